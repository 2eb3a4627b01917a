"""Admits one run at a time to an output folder.

The system's lock is not enough: some file systems have none, and on others it holds for one host only. So a run also
keeps a file that names it, and the next run takes over only with evidence that this one is dead.
"""

import json
import os
import re
import shutil
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TextIO

from filelock import lock_descriptor

from forepool._errors import InputError
from forepool._folder import LOCK, SLURM_RUN, STATE, check_format

_HOLDER = STATE / "holder"  # there while a run lasts, which renews its date. Not `LOCK`, which Windows would not show.
_SNAKEMAKES_LOCKS = Path(".snakemake", "locks")
_BEAT_SECONDS, _SILENT_MINUTES = 10, 10
_CLOCK_SLACK = 5  # seconds
_FIRST_RELEASE = re.compile(r"process (\d+) on (\S+), since ([\d-]+ [\d:]+)\n")  # all that it wrote, in `LOCK`
_TIME = "%Y-%m-%d %H:%M:%S"


class Holder(NamedTuple):
    pid: int
    host: str
    since: float
    folder: str

    def __str__(self) -> str:
        return f"process {self.pid} on {self.host}, since {time.strftime(_TIME, time.localtime(self.since))}"

    def is_running(self) -> bool:
        """On this host. A process that started later has only inherited the number."""
        import psutil  # only after a run was killed

        try:
            process = psutil.Process(self.pid)
            is_older = process.create_time() <= self.since + _CLOCK_SLACK
            return is_older and self.pid != os.getpid() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False
        except psutil.AccessDenied:
            return True

    def has_another_folder(self, out: Path) -> bool:
        """Then `out` is a copy. A path that leads nowhere may be another host's name for `out`."""
        with suppress(OSError):
            return not out.samefile(self.folder)
        return False


@contextmanager
def claimed(out: Path, by_force: bool = False) -> Iterator[None]:
    """`by_force` takes the user's word that a run on another host has ended."""
    check_format(out)
    (out / STATE).mkdir(parents=True, exist_ok=True)
    with (out / LOCK).open("a+", encoding="utf-8") as lock:
        if _is_locked(lock):
            raise _refusal(out, _holder(out))
        _clear_dead_run(out, lock, by_force)
        with _holding(out) as holder:
            shutil.rmtree(out / _SNAKEMAKES_LOCKS, ignore_errors=True)
            lock.truncate(0)
            print(f"{holder} ({holder.since})", file=lock, flush=True)
            yield


def _is_locked(lock: TextIO) -> bool:
    """If not, it is ours until the file is closed, or the file system has no locks."""
    with suppress(OSError):
        return not lock_descriptor(lock.fileno(), blocking=False)
    return False


def _clear_dead_run(out: Path, lock: TextIO, by_force: bool) -> None:
    """Refuses unless the run that left its traces, if any, is over."""
    has_beat = (out / _HOLDER).exists()
    holder = _holder(out) if has_beat else _unfinished_first_release(out, lock)
    if holder and holder.has_another_folder(out):
        (out / SLURM_RUN).unlink(missing_ok=True)  # those jobs are the original's
    elif holder and holder.host == socket.gethostname():
        if holder.is_running():
            raise _refusal(out, holder)
    elif by_force:
        pass
    elif has_beat and (silence := _silence(out)) < 60 * _SILENT_MINUTES:
        advice = f"It was alive {silence:.0f} s ago. If it has ended since, delete {out / _HOLDER}"
        raise _refusal(out, holder, f"{advice}, or wait until it has been silent for {_SILENT_MINUTES} minutes.")
    elif holder and not has_beat:
        raise _refusal(out, holder, f"If it has ended, delete {out / _SNAKEMAKES_LOCKS}.")
    if has_beat:
        (out / _HOLDER).unlink(missing_ok=True)


def _holder(out: Path) -> Holder | None:
    try:
        return Holder(**json.loads((out / _HOLDER).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def _unfinished_first_release(out: Path, lock: TextIO) -> Holder | None:
    """It kept no `_HOLDER`, but Snakemake's locks outlast only a run that did not end."""
    lock.seek(0)
    if (named := _FIRST_RELEASE.fullmatch(lock.read())) and any((out / _SNAKEMAKES_LOCKS).glob("*")):
        return Holder(int(named[1]), named[2], time.mktime(time.strptime(named[3], _TIME)), str(out))
    return None


def _silence(out: Path) -> float:
    """The seconds since the last beat, by the file system's clock, as those of two hosts may differ."""
    with tempfile.TemporaryFile(dir=out / STATE) as now:
        return max(os.fstat(now.fileno()).st_mtime - (out / _HOLDER).stat().st_mtime, 0)


@contextmanager
def _holding(out: Path) -> Iterator[Holder]:
    holder, ended = Holder(os.getpid(), socket.gethostname(), time.time(), str(out.resolve())), threading.Event()
    try:
        file = (out / _HOLDER).open("x", encoding="utf-8")
    except FileExistsError:
        raise _refusal(out, _holder(out)) from None
    heart = threading.Thread(target=_beat, args=[out, holder, ended], daemon=True)
    heart.start()
    try:
        with file:
            json.dump(holder._asdict(), file)
        yield holder
    finally:
        ended.set()
        heart.join()
        if _holder(out) in (holder, None):
            (out / _HOLDER).unlink(missing_ok=True)


def _beat(out: Path, holder: Holder, ended: threading.Event) -> None:
    while not ended.wait(_BEAT_SECONDS):
        with suppress(OSError):  # a file server's hiccup
            if not (out / _HOLDER).exists() or _holder(out) not in (holder, None):
                # Without tidying up, which would remove the other run's files.
                print(f"Error: {out} was unlocked or taken over by another run, so this one stops.", file=sys.stderr)
                os._exit(1)
            os.utime(out / _HOLDER)


def _refusal(out: Path, holder: Holder | None, way_out: str = "") -> InputError:
    who = f" ({holder})" if holder else ""
    return InputError(f"another run is using {out}{who}. Wait for it, or choose another --out. {way_out}".strip())
