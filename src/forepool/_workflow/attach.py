"""What the Snakefile does before its rules, whoever started Snakemake."""

import atexit
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from forepool._errors import InputError
from forepool._settings import Settings
from forepool._workflow.audit import audit
from forepool._workflow.folder import claim
from forepool._workflow.needs import Needs
from forepool._workflow.plan import Plan, make_plan, source_files, stored_plan
from forepool._workflow.process import LIFELINE
from forepool._workflow.reasons import summary
from forepool._workflow.repairs import around_deciding_what_runs, repair_snakemake


@contextmanager
def exit_on_bad_input() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def attach(workflow: Any, settings: Settings) -> Plan:
    """Every cluster job parses the Snakefile too, and takes the plan that the run began with."""
    repair_snakemake()
    if not workflow.is_main_process:
        return stored_plan(settings.out)
    around_deciding_what_runs(lambda dag: _audited(dag, settings))
    if lifeline := os.environ.pop(LIFELINE, None):  # the launcher has the lock, and has planned
        threading.Thread(target=_die_with_launcher, args=[int(lifeline)], daemon=True).start()
        return stored_plan(settings.out)
    claim(settings.out.absolute())
    return make_plan(settings)


def size_groups(needs: Needs) -> None:
    """Where the user set no `--group-components`. Snakemake has its settings for groups only after the Snakefile."""

    @contextmanager
    def sized(dag: Any) -> Iterator[None]:
        if not dag.workflow.local_exec:
            groups = dag.workflow.group_settings
            groups.group_components = needs.group_sizes() | dict(groups.group_components)
        yield

    around_deciding_what_runs(sized)


@contextmanager
def _audited(dag: Any, settings: Settings) -> Iterator[None]:
    workflow = dag.workflow
    with exit_on_bad_input():
        causes = audit(dag, source_files(settings), repair=workflow.executor_plugin is not None and not workflow.dryrun)
    dag.forcefiles.update(causes)
    yield
    if workflow.dryrun:
        atexit.register(print, summary(dag, causes))  # below Snakemake's long list of jobs


def _die_with_launcher(lifeline: int) -> None:
    os.read(lifeline, 1)  # returns when the launcher's end closes
    os.killpg(0, signal.SIGKILL)
