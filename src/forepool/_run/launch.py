"""Starts Snakemake, and shows its progress."""

import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from forepool._files import replacing
from forepool._folder import STATE
from forepool._receipts import lost_receipts, refusal, state_of, write_receipt
from forepool._run import slurm
from forepool._run.bundle import PROFILES, ROOT
from forepool._run.executor import with_executor
from forepool._run.failures import RESUME, Failure, explain
from forepool._run.lock import claimed
from forepool._run.plan import make_plan
from forepool._run.process import supervised
from forepool._run.progress import showing_progress
from forepool._studies.study import Study

_LOG = "logs/snakemake.log"
# With one of these Snakemake runs no job, and what it prints is what the user asked for.
_QUERY = re.compile(
    r"-[a-zF]*n[a-zF]*|-[lSDh]|--(dry.*|lint|list.*|.*summary|.*dag|.*graph|report|help|version|unlock)(=.*)?"
)
_STEPS = re.compile(r"(\d+) of (\d+) steps")
_TOTAL = re.compile(r"total\s+(\d+)$")
_STARTED = re.compile(r"\s*(?:local)?rule (\w+):")


def launch(study: Study[Any], cores: str, extra: list[str]) -> int | None:
    """Run the workflow. Gives the exit status of a query or a failure, and nothing if there are results to show."""
    out = study.settings.out.absolute()
    try:
        command = _command(out, cores, extra)
        with claimed(out, by_force="--unlock" in extra):
            _hand_over(study, out)
            if any(map(_QUERY.fullmatch, extra)):
                with supervised(command) as process:
                    return status if (status := process.wait()) in (0, 2) else 1
            status, jobs = _run_with_progress(command, out)
            if status:
                return _shown(explain(out, out / _LOG, status, list(study.all_stages())))
    except KeyboardInterrupt:
        print(f"Interrupted. {RESUME}", file=sys.stderr)
        return 1
    print(f"Done: {jobs} jobs." if jobs else "Nothing to be done: everything is up to date.")
    return None


def _command(out: Path, cores: str, extra: list[str]) -> list[str]:
    executor, extra = with_executor(extra)
    if executor == "slurm":
        slurm.check_slurm()
    # -P, or a file such as calendar.py in the working folder would replace Python's own.
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(ROOT / "workflow" / "Snakefile")]
    command += ["--configfile", str(out / STATE / "settings.json"), "--directory", str(out)]
    # On a cluster, this machine's cores say nothing about those of a job.
    command += ["--cores", "1" if cores == "all" and executor != "local" else cores]
    return [*command, "--workflow-profile", str(PROFILES / "default"), *extra]


def _hand_over(study: Study[Any], out: Path) -> None:
    """Leave the plan and the settings where the Snakefile reads them."""
    for notice in study.with_facts(make_plan(study).facts).notices():
        print(f"Notice: {notice}", file=sys.stderr)
    with replacing(out / STATE / "settings.json") as file:
        file.write_text(study.settings.model_copy(update={"out": out}).model_dump_json(), encoding="utf-8")


def _shown(failure: Failure) -> int:
    print(f"Error: {failure.cause}\nLog: {failure.log}", file=sys.stderr)
    return failure.status


def _run_with_progress(command: list[str], out: Path) -> tuple[int, int]:
    with (
        _new_log(out).open("w", encoding="utf-8", buffering=1) as log,
        showing_progress() as progress,
        supervised(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace") as process,
    ):
        for line in process.stdout or ():
            log.write(line)
            if started := _STARTED.match(line):
                progress.start(started[1])
            elif planned := _TOTAL.match(line):
                progress.plan(int(planned[1]))
            elif steps := _STEPS.match(line):
                progress.plan(int(steps[2]))
                progress.advance(int(steps[1]) - progress.done)
            elif line.startswith("Notice: "):
                print(line, end="", file=sys.stderr)
            elif run := slurm.RUN_ID.match(line):
                slurm.remember_run(out, run[1])
    return process.returncode, progress.done


def _new_log(out: Path) -> Path:
    if state_of(out, _LOG) == "foreign" and not lost_receipts(out):
        raise refusal(out, [_LOG])
    with replacing(out / _LOG) as empty:
        empty.touch()
        write_receipt(out, _LOG, empty)
    return out / _LOG
