"""Runs Snakemake so that it, and its jobs, stop when the launcher does."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

LIFELINE = "FOREPOOL_LIFELINE"  # a pipe's descriptor, which tells Snakemake of the launcher's death, even by kill -9
USERS_FOLDER = "FOREPOOL_USERS_FOLDER"  # under `python -m forepool`, a user's model may import from the working folder


@contextmanager
def supervised(command: list[str], **streams: Any) -> Iterator[subprocess.Popen[str]]:
    """The process, in a group of its own. After a signal to stop, it winds down and `KeyboardInterrupt` follows."""
    theirs, ours = os.pipe()
    interrupted = False

    def send(number: int) -> None:
        with suppress(NameError, ProcessLookupError, PermissionError):  # the group has not begun, or has ended
            os.killpg(process.pid, number)

    def stop(*_: Any) -> None:
        nonlocal interrupted
        send(signal.SIGKILL if interrupted else signal.SIGINT)  # on SIGINT Snakemake cancels its cluster jobs
        interrupted = True

    def suspend(*_: Any) -> None:
        send(signal.SIGSTOP)
        os.kill(os.getpid(), signal.SIGSTOP)
        send(signal.SIGCONT)

    handlers = {signal.SIGINT: stop, signal.SIGTERM: stop, signal.SIGTSTP: suspend}
    # First, or the process would inherit that a shell's background jobs ignore SIGINT.
    before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    environment = os.environ | {LIFELINE: str(theirs)}
    if (folder := str(Path.cwd())) in sys.path:
        environment[USERS_FOLDER] = folder
    process = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, env=environment, pass_fds=[theirs], process_group=0, **streams
    )
    try:
        yield process
        process.wait()
    finally:
        send(signal.SIGKILL)
        process.wait()
        for number, handler in before.items():
            signal.signal(number, handler)
        os.close(theirs)
        os.close(ours)
    if interrupted:
        raise KeyboardInterrupt
