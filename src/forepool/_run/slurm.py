"""What the launcher does for SLURM beyond passing the profile on."""

import re
import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

from forepool._errors import InputError
from forepool._run.folder import STATE

RUN_ID = re.compile(r"SLURM run ID: (\S+)")  # the name of all of a run's jobs
_UNFINISHED = STATE / "slurm-run"
_PATIENCE = 120  # seconds for cancelled jobs to end


def check_slurm() -> None:
    """Without these, Snakemake prints its whole usage or waits for ever."""
    if not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("--profile slurm needs the SLURM executor: pip install snakemake-executor-plugin-slurm")
    if not shutil.which("sbatch"):
        raise InputError("--profile slurm needs SLURM's commands, and sbatch is not on the PATH")
    answer = _ask("sinfo", "--noheader")
    if answer.returncode:
        raise OSError(f"SLURM does not answer: {(answer.stderr.strip() or 'sinfo failed').splitlines()[-1]}")


def remember_run(out: Path, name: str) -> None:
    (out / _UNFINISHED).write_text(name, encoding="utf-8")


def cancel_leftovers(out: Path) -> None:
    """End the jobs of a run that was killed. They would write into the folder behind the next run's back."""
    note = out / _UNFINISHED
    if not (note.exists() and shutil.which("squeue")):
        return
    if (name := note.read_text(encoding="utf-8")) and _has_jobs(name):
        print("Notice: cancelling the SLURM jobs that an interrupted run left.", file=sys.stderr)
        _ask("scancel", "--name", name)
        deadline = time.monotonic() + _PATIENCE
        while _has_jobs(name):
            if time.monotonic() > deadline:
                raise OSError(f"the SLURM jobs named {name} have not ended yet. Try again when they have.")
            time.sleep(2)
    note.unlink()


def _has_jobs(name: str) -> bool:
    return bool(_ask("squeue", "--noheader", "--name", name).stdout.strip())


def _ask(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, check=False)
