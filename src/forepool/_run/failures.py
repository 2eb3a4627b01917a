"""Finds the cause of a failed run in its logs."""

import re
import shutil
from pathlib import Path
from typing import NamedTuple

from forepool._folder import LOCK
from forepool._run.slurm_states import PREEMPTED
from forepool._run.snakemake_job import BAD_INPUT, FINISHED

RESUME = "The same command resumes the run."
_JOB_LOG = re.compile(r"\blogs/\S+\.log")
_REFUSED = re.compile(r"sbatch failed\. The error message was '(.*?)'\.\n", re.DOTALL)
_UNSENT = re.compile(r"Job submission failed with exception: (.*?)For further error details", re.DOTALL)
_TRACEBACK = re.compile(r"^Traceback \(most recent call last\):\n(?:[ \t].*\n)+(.+)", re.MULTILINE)
_CRASH = re.compile(r"died with <Signals\.(SIG(?:SEGV|BUS|ILL|ABRT|FPE))")
_ENDED = re.compile(r"SLURM-job '(\d+)' failed.*?status is: '(\w+)'")
_NO_TARGET = re.compile(r"No rule to produce (\S+)|Target rules may not contain wildcards")
_USAGE = re.compile(r"snakemake: error: (.*)")
_FULL = 2**20  # bytes free


class Failure(NamedTuple):
    cause: str
    log: Path
    status: int = 1


def explain(out: Path, log: Path, status: int, stages: list[str]) -> Failure:
    """From Snakemake's exit status and log, and the logs of the jobs that it names as failed."""
    text = log.read_text(encoding="utf-8", errors="replace")
    if status == 2 and (stated := re.search(r"^Error: (.*)", text, re.MULTILINE | re.DOTALL)):
        return Failure(stated[1].strip(), log, 2)
    if usage := _USAGE.search(text):
        return Failure(f"Snakemake: {usage[1]}", log, 2)
    if _NO_TARGET.search(text):
        return Failure(f"that is no stage or file of this study. The stages: {', '.join(stages)}.", log, 2)
    if "No space left on device" in text or shutil.disk_usage(out).free < _FULL:
        return Failure(f"the disk of {out} is full. {RESUME}", log)
    if refused := _REFUSED.findall(text):
        return Failure(f"SLURM refused a job: {' '.join(refused[-1].replace('sbatch: error: ', '').split())}", log)
    if unsent := _UNSENT.findall(text):
        return Failure(_why_unsent(" ".join(unsent[-1].split())), log)

    failed = (line for line in text.splitlines() if "check log file" in line)
    job_logs = [out / name for line in failed for name in _JOB_LOG.findall(line)]
    for path in reversed(job_logs):
        # A group names all its jobs: some finished, and some never started and have an earlier run's log.
        if (last := _last_line(path, since=(out / LOCK).stat().st_mtime)) and FINISHED not in last:
            return Failure(f"a job failed: {last.removeprefix(BAD_INPUT)}", path, 2 if BAD_INPUT in last else 1)
    if ended := _ENDED.findall(text):
        job, state = ended[-1]
        state = "PREEMPTED" if f"job {job} {PREEMPTED}" in text else state
        path = next((out / ".snakemake" / "slurm_logs").rglob(f"{job}.log"), log)
        cause = state == "FAILED" and _failure_without_log(path.read_text(encoding="utf-8", errors="replace"))
        return Failure(cause or f"the SLURM job {job} ended as {state}, on its last attempt. {RESUME}", path)
    if job_logs and (cause := _failure_without_log(text)):
        return Failure(cause, log)
    if job_logs or status < 0:
        return Failure(f"a job was stopped from outside, perhaps for lack of memory. {RESUME}", log)
    return Failure("\n".join(["the workflow stopped.", *text.splitlines()[-6:]]), log)


def _why_unsent(message: str) -> str:
    if "'sshare' reported" in message:
        return "slurm_account cannot be checked, as SLURM's accounting is off or does not answer. Leave it out."
    return f"a job could not be sent to SLURM: {message}"


def _failure_without_log(text: str) -> str | None:
    """Of a job that could not write its own: memory is not to blame for these."""
    if raised := _TRACEBACK.search(text):
        return f"a job could not start: {raised[1]}"
    if crash := _CRASH.search(text):
        return f"a job crashed with {crash[1]}."
    return None


def _last_line(path: Path, since: float) -> str:
    if not path.is_file() or path.stat().st_mtime < since:
        return ""
    return path.read_text(encoding="utf-8", errors="replace").strip().rpartition("\n")[2]
