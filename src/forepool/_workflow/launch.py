"""Starts Snakemake, shows its progress, and explains a failure."""

import re
import subprocess
import sys
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from forepool._settings import Settings
from forepool._workflow.bundle import ROOT
from forepool._workflow.job import BAD_INPUT
from forepool._workflow.plan import make_plan
from forepool._workflow.store import replacing

# With one of these Snakemake runs no job, and what it prints is what the user asked for.
_QUERY = re.compile(
    r"-[a-z]*n[a-z]*|-[lSDh]|--(dry-?run|lint|list.*|.*summary|.*dag|.*graph|report|help|version|unlock)(=.*)?"
)
_STEPS = re.compile(r"(\d+) of (\d+) steps")
_TOTAL = re.compile(r"total\s+(\d+)$")
_STARTED = re.compile(r"(?:local)?rule (\w+):")
_FAILED_LOG = re.compile(r"\s+log: (\S+?),? .*check log file")


def launch(settings: Settings, cores: str, extra: list[str]) -> int:
    """Run the workflow, and return the exit status."""
    for notice in make_plan(settings).notices(settings):
        print(f"Notice: {notice}", file=sys.stderr)
    out = settings.out.absolute()
    config = out / "work" / "settings.json"
    with replacing(config) as temporary:
        temporary.write_text(settings.model_copy(update={"out": out}).model_dump_json(), encoding="utf-8")
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    command += ["--configfile", str(config), "--directory", str(out)]
    command += ["--workflow-profile", str(ROOT / "workflow" / "profiles" / "default"), "--cores", cores, *extra]
    if any(map(_QUERY.fullmatch, extra)):
        return min(abs(subprocess.run(command, check=False).returncode), 1)

    log = out / "logs" / "snakemake.log"
    log.parent.mkdir(exist_ok=True)
    status, jobs = _run_with_progress(command, log)
    if status:
        return _explain_failure(out, log)
    print(f"Done: {jobs} jobs." if jobs else "Nothing to be done: everything is up to date.")
    for label, name in [("Forecasts", "forecasts.csv")] * (settings.study == "forecast") + [("Report", "report.html")]:
        if (out / name).exists():
            print(f"{label}: {settings.out / name}")
    return 0


def _run_with_progress(command: list[str], log: Path) -> tuple[int, int]:
    console = Console(stderr=True)
    columns = (TextColumn("{task.description:<20}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    done, rule = 0, "planning"
    with (
        log.open("w", encoding="utf-8", buffering=1) as file,
        Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process,
    ):
        task = progress.add_task(rule, total=None)
        for line in process.stdout or ():
            file.write(line)
            if started := _STARTED.match(line):
                rule = started[1].replace("_", " ")
                progress.update(task, description=rule)
            elif planned := _TOTAL.match(line):
                progress.update(task, total=int(planned[1]))
            elif steps := _STEPS.match(line):
                before, done, total = done, int(steps[1]), int(steps[2])
                progress.update(task, completed=done)
                if not console.is_terminal and 10 * done // total > 10 * before // total:
                    print(f"{done} of {total} jobs ({100 * done // total}%)", file=sys.stderr, flush=True)
    return process.returncode, done


def _explain_failure(out: Path, log: Path) -> int:
    lines = log.read_text(encoding="utf-8").splitlines()
    job_logs = [out / match[1] for match in map(_FAILED_LOG.match, lines) if match]
    if not job_logs or not job_logs[0].is_file():
        print("Error: the workflow stopped.", *lines[-12:], f"Log: {log}", sep="\n", file=sys.stderr)
        return 1
    text = job_logs[0].read_text(encoding="utf-8", errors="replace").strip()
    cause = text.splitlines()[-1] if text else "it was stopped from outside"
    print(f"Error: a job failed: {cause.removeprefix(BAD_INPUT)}\nLog: {job_logs[0]}", file=sys.stderr)
    return 2 if cause.startswith(BAD_INPUT) else 1
