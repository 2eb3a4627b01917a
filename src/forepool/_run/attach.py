"""What the Snakefile does before its rules, whoever started Snakemake."""

import atexit
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from forepool._errors import InputError
from forepool._run.audit import audit
from forepool._run.lock import claimed
from forepool._run.needs import Needs
from forepool._run.plan import Plan, make_plan, stored_plan
from forepool._run.process import LIFELINE, USERS_FOLDER
from forepool._run.reasons import summary
from forepool._run.receipts import is_cached
from forepool._run.repairs import around_deciding_what_runs, repair_snakemake
from forepool._run.slurm import cancel_leftovers
from forepool._studies.study import Study

_CAUSES = {
    "damaged": "a file is damaged",
    "changed": "a result was changed from outside",
    "local": "the local runner made it",
}


@contextmanager
def exit_on_bad_input() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def put_users_files_last() -> None:
    """On the import path, here and in the jobs, so that a calendar.py of theirs does not replace Python's own."""
    os.environ["PYTHONSAFEPATH"] = "1"  # -P for cluster jobs, which start as `python -m snakemake` in the output folder
    if folder := os.environ.get(USERS_FOLDER):
        sys.path.append(folder)


def attach(workflow: Any, study: Study[Any]) -> Plan:
    """Every cluster job parses the Snakefile too, and takes the plan that the run began with."""
    repair_snakemake()
    if not workflow.is_main_process:
        return stored_plan(study.settings.out)
    around_deciding_what_runs(lambda dag: _audited(dag, study))
    if lifeline := os.environ.pop(LIFELINE, None):  # the launcher has the lock, and has planned
        threading.Thread(target=_die_with_launcher, args=[int(lifeline)], daemon=True).start()
        return stored_plan(study.settings.out)
    _claim_until_exit(study.settings.out.absolute())
    return make_plan(study)


def size_groups(needs: Needs) -> None:
    """Where the user set no `--group-components`. Snakemake has its settings for groups only after the Snakefile."""

    @contextmanager
    def sized(dag: Any) -> Iterator[None]:
        if not dag.workflow.local_exec:
            groups = dag.workflow.group_settings
            groups.group_components = needs.group_sizes() | dict(groups.group_components)
        yield

    around_deciding_what_runs(sized)


@cache
def _claim_until_exit(out: Path) -> None:
    stack = ExitStack()
    stack.enter_context(claimed(out, by_force="--unlock" in sys.argv))
    atexit.register(stack.close)


@contextmanager
def _audited(dag: Any, study: Study[Any]) -> Iterator[None]:
    workflow, outputs = dag.workflow, {str(file): job for job in dag.jobs for file in job.output}
    logs = [str(file) for job in dag.jobs for file in (*job.log, job.benchmark) if file]
    with exit_on_bad_input():
        repair = workflow.executor_plugin is not None and not workflow.dryrun
        if repair:  # only Snakemake knows every way to ask for a dry run
            cancel_leftovers(Path.cwd())
            study.before_replacing_results(Path.cwd())
        states = audit(Path.cwd(), outputs, study.source_files(), logs, repair)
    if repair and "changed" in states.values():  # Snakemake may remember a file that has just been set aside
        workflow.iocache.clear()
    causes = {}
    for name, state in states.items():
        if state in _CAUSES:
            causes[name] = _CAUSES[state]
        elif state == "missing" and not is_cached(name):
            causes[name] = "a result is missing"
        elif state == "whole" and not workflow.persistence.has_metadata(outputs[name]):
            causes[name] = "there is no record of how it was made"
    dag.forcefiles.update(causes)
    yield
    if workflow.dryrun:
        atexit.register(print, summary(dag, causes))  # below Snakemake's long list of jobs


def _die_with_launcher(lifeline: int) -> None:
    os.read(lifeline, 1)  # returns when the launcher's end closes
    os.killpg(0, signal.SIGKILL)
