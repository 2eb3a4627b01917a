"""What the launcher does for SLURM beyond passing the profile on."""

import re
import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

from forepool._errors import InputError
from forepool._folder import SLURM_RUN

RUN_ID = re.compile(r"SLURM run ID: (\S+)")  # the name of all of a run's jobs
_EXECUTOR = "snakemake-executor-plugin-slurm>=2.8,<2.9"
_PATIENCE = 120  # seconds for cancelled jobs to end


def check_slurm() -> None:
    """Without these, Snakemake prints its whole usage or waits for ever."""
    if not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError(f"a run on SLURM needs its executor: pip install '{_EXECUTOR}'")
    if not shutil.which("sbatch"):
        raise InputError("a run on SLURM needs SLURM's commands, and sbatch is not on the PATH")
    answer = _ask("sinfo", "--noheader")
    if answer.returncode:
        raise OSError(f"SLURM does not answer: {(answer.stderr.strip() or 'sinfo failed').splitlines()[-1]}")


def remember_run(out: Path, name: str) -> None:
    (out / SLURM_RUN).write_text(name, encoding="utf-8")


def cancel_leftovers(out: Path) -> None:
    """End the jobs of a run that was killed. They would write into the folder behind the next run's back.

    Only for a run that has claimed the folder, which shows that the other is over, and that is about to write.
    """
    note = out / SLURM_RUN
    if not (note.exists() and shutil.which("squeue")):
        return
    name = note.read_text(encoding="utf-8")
    if (has_jobs := bool(name) and _has_jobs(name)) is None:
        return  # the note stays for a day when SLURM answers
    if has_jobs:
        print("Notice: cancelling the SLURM jobs that an interrupted run left.", file=sys.stderr)
        _ask("scancel", "--name", name)
        deadline = time.monotonic() + _PATIENCE
        while _has_jobs(name) is not False:
            if time.monotonic() > deadline:
                raise InputError(f"the SLURM jobs named {name} have not ended yet. Try again when they have.")
            time.sleep(2)
    note.unlink()


def _has_jobs(name: str) -> bool | None:
    """None if SLURM does not answer."""
    answer = _ask("squeue", "--noheader", "--name", name)
    return None if answer.returncode else bool(answer.stdout.strip())


def _ask(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, check=False)
