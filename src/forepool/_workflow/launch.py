"""Starts Snakemake, and shows its progress."""

import re
import subprocess
import sys
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from forepool._files import replacing
from forepool._settings import Settings
from forepool._workflow import slurm
from forepool._workflow.bundle import PROFILES, ROOT
from forepool._workflow.failures import RESUME, explain
from forepool._workflow.folder import STATE, claim
from forepool._workflow.plan import make_plan
from forepool._workflow.process import supervised
from forepool._workflow.receipts import lost_receipts, refusal, state_of, write_receipt
from forepool._workflow.stages import stages_of

_LOG = "logs/snakemake.log"
# With one of these Snakemake runs no job, and what it prints is what the user asked for.
_QUERY = re.compile(
    r"-[a-z]*n[a-z]*|-[lSDh]|--(dry-?run|lint|list.*|.*summary|.*dag|.*graph|report|help|version|unlock)(=.*)?"
)
_STEPS = re.compile(r"(\d+) of (\d+) steps")
_TOTAL = re.compile(r"total\s+(\d+)$")
_STARTED = re.compile(r"\s*(?:local)?rule (\w+):")


def launch(settings: Settings, cores: str, extra: list[str]) -> int:
    """Run the workflow, and return the exit status."""
    out, is_query = settings.out.absolute(), any(map(_QUERY.fullmatch, extra))
    command = _command(out, cores, extra)
    try:
        if str(PROFILES / "slurm") in command:
            slurm.check_slurm()
        claim(out)
        slurm.cancel_leftovers(out)
        for notice in make_plan(settings).notices(settings):
            print(f"Notice: {notice}", file=sys.stderr)
        with replacing(out / STATE / "settings.json") as file:
            file.write_text(settings.model_copy(update={"out": out}).model_dump_json(), encoding="utf-8")
        if is_query:
            with supervised(command) as process:
                return status if (status := process.wait()) in (0, 2) else 1
        status, jobs = _run_with_progress(command, out)
    except KeyboardInterrupt:
        print(f"Interrupted. {RESUME}", file=sys.stderr)
        return 1
    if status:
        failure = explain(out, out / _LOG, status, stages_of(settings.study))
        print(f"Error: {failure.cause}\nLog: {failure.log}", file=sys.stderr)
        return failure.status
    print(f"Done: {jobs} jobs." if jobs else "Nothing to be done: everything is up to date.")
    for label, name in [("Forecasts", "forecasts.csv")] * (settings.study == "forecast") + [("Report", "report.html")]:
        if (out / name).exists():
            print(f"{label}: {settings.out / name}")
    return 0


def _command(out: Path, cores: str, extra: list[str]) -> list[str]:
    extra = [part for one in extra for part in (one.split("=", 1) if one.startswith("--profile=") else [one])]
    for i in range(1, len(extra)):
        if extra[i - 1 : i + 1] == ["--profile", "slurm"]:
            extra[i] = str(PROFILES / "slurm")
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    command += ["--configfile", str(out / STATE / "settings.json"), "--directory", str(out)]
    # On a cluster, this machine's cores say nothing about those of a job.
    command += ["--cores", "1" if cores == "all" and str(PROFILES / "slurm") in extra else cores]
    return [*command, "--workflow-profile", str(PROFILES / "default"), *extra]


def _run_with_progress(command: list[str], out: Path) -> tuple[int, int]:
    console = Console(stderr=True)
    columns = (TextColumn("{task.description:<20}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    done = 0
    with (
        _new_log(out).open("w", encoding="utf-8", buffering=1) as log,
        Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress,
        supervised(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace") as process,
    ):
        task = progress.add_task("planning", total=None)
        for line in process.stdout or ():
            log.write(line)
            if started := _STARTED.match(line):
                progress.update(task, description=started[1].replace("_", " "))
            elif planned := _TOTAL.match(line):
                progress.update(task, total=int(planned[1]))
            elif steps := _STEPS.match(line):
                before, done, total = done, int(steps[1]), int(steps[2])
                progress.update(task, completed=done)
                if not console.is_terminal and 10 * done // total > 10 * before // total:
                    print(f"{done} of {total} jobs ({100 * done // total}%)", file=sys.stderr, flush=True)
            elif line.startswith("Notice: "):
                print(line, end="", file=sys.stderr)
            elif run := slurm.RUN_ID.match(line):
                slurm.remember_run(out, run[1])
    return process.returncode, done


def _new_log(out: Path) -> Path:
    if state_of(out, _LOG) == "foreign" and not lost_receipts(out):
        raise refusal(out, [_LOG])
    with replacing(out / _LOG) as empty:
        empty.touch()
        write_receipt(out, _LOG, empty)
    return out / _LOG
