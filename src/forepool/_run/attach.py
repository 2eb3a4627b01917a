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
from forepool._folder import INCOMPLETE, LOCK, MANIFEST, mark_incomplete
from forepool._receipts import is_cached, snakemake_writer
from forepool._run.audit import audit, make_way
from forepool._run.fork_server import serve_until_exit
from forepool._run.graph import Graph
from forepool._run.lock import claimed
from forepool._run.moving_in import move_in
from forepool._run.needs import Needs
from forepool._run.plan import Plan, make_plan, stored_plan
from forepool._run.process import LIFELINE
from forepool._run.reasons import summary
from forepool._run.repairs import around_deciding_what_runs, repair_snakemake
from forepool._run.saved_settings import save_settings
from forepool._run.slurm import cancel_leftovers
from forepool._run.slurm_states import repair_slurm_executor
from forepool._studies.study import Study

_CAUSES = {
    "damaged": "a file is damaged",
    "changed": "a result was changed from outside",
    "unverified": "there is no record of how it was made",
    "elsewhere": "another runner made it",
}


@contextmanager
def exit_on_bad_input() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


def attach(workflow: Any, study: Study[Any], out_prefix: str) -> Plan:
    """Every cluster job parses the Snakefile too, and takes the plan that the run began with."""
    repair_snakemake()
    repair_slurm_executor(study.settings.out / LOCK)
    if not workflow.is_main_process:
        return stored_plan(study.settings.out)
    around_deciding_what_runs(lambda dag: _audited(dag, stored_plan(study.settings.out).graph(study), out_prefix))
    if lifeline := os.environ.pop(LIFELINE, None):  # the launcher has the lock, and has planned
        threading.Thread(target=_die_with_launcher, args=[int(lifeline)], daemon=True).start()
        return stored_plan(study.settings.out)
    _claim_until_exit(study.settings.out)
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
def _audited(dag: Any, graph: Graph, out_prefix: str) -> Iterator[None]:
    workflow, out = dag.workflow, graph.asked.out
    if not (jobs := [job for job in dag.jobs if job.rule.params.get("out_prefix") == out_prefix]):
        yield  # a host workflow needs none of our files
        return
    outputs = {str(file).removeprefix(out_prefix): job for job in jobs for file in job.output}
    logs = [str(file).removeprefix(out_prefix) for job in jobs for file in (*job.log, job.benchmark) if file]
    with exit_on_bad_input():
        repair = workflow.executor_plugin is not None and not workflow.dryrun
        if repair:  # only Snakemake knows every way to ask for a dry run
            cancel_leftovers(out)
            try:
                were_waiting = move_in(out, graph.inputs)
            except OSError as error:
                raise InputError(str(error)) from None
        states = audit(out, graph, outputs, logs, snakemake_writer(out))
        if repair:
            graph.study.before_replacing_results(out)
            make_way(out, graph, states)
            if were_waiting or {"changed", "unverified"} & set(states.values()):
                # Snakemake may remember a file that has just moved. After `clear` it would take all others for missing.
                workflow.iocache.deactivate()
    causes = {}
    if MANIFEST in outputs and (out / INCOMPLETE).exists():
        causes[out_prefix + MANIFEST] = "the last run did not make all results"
    for name, state in states.items():
        if state in _CAUSES:
            causes[out_prefix + name] = _CAUSES[state]
        elif state == "missing" and not is_cached(name):
            causes[out_prefix + name] = "a result is missing"
        elif state == "whole" and not workflow.persistence.has_metadata(outputs[name]):
            causes[out_prefix + name] = "there is no record of how it was made"
    dag.forcefiles.update(causes)
    yield
    if repair:
        due = set(dag.needrun_jobs())
        if any(job in due and not is_cached(name) for name, job in outputs.items()):
            mark_incomplete(out)  # until the manifest is written
        save_settings(out, graph.asked)
        if workflow.local_exec:
            serve_until_exit([job for job in jobs if job in due])
    if workflow.dryrun:
        atexit.register(print, summary(dag, jobs, causes))  # below Snakemake's long list of jobs


def _die_with_launcher(lifeline: int) -> None:
    os.read(lifeline, 1)  # returns when the launcher's end closes
    os.killpg(0, signal.SIGKILL)
