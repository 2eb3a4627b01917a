"""Changes to Snakemake's behaviour that it has no setting for.

They rest on its internals, so `pyproject.toml` admits one minor version. `tests/test_repairs.py` shows each at work.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache, wraps
from typing import Any

from snakemake.dag import DAG
from snakemake.jobs import GroupJob
from snakemake.logging import logger
from snakemake.persistence import PersistenceBase
from snakemake.resources import GroupResources

from forepool._run.job_start import EXPECTED_SECONDS
from forepool._run.needs import group_runtime

_MOST_CHECKED_JOBS = 300
_DEFAULT_RATE = (100, 1)  # jobs, and seconds


@cache
def repair_snakemake() -> None:
    DAG.update_needrun = _ignoring_ancient_inputs(DAG.update_needrun)
    DAG.validate_group = _only_when_small(DAG.validate_group)
    DAG._check_groups = _only_when_small(DAG._check_groups)
    GroupJob.log_error = _with_its_cause(GroupJob.log_error)
    PersistenceBase.finished = _only_in_the_main_process(PersistenceBase.finished)
    GroupResources.basic_layered = _with_one_time_limit(GroupResources.basic_layered)
    around_deciding_what_runs(_without_default_rate_limit)


def around_deciding_what_runs(context: Callable[[Any], AbstractContextManager[None]]) -> None:
    """Enter `context` with the DAG, once. Snakemake's own hook, `onstart`, comes too late to add jobs."""
    update_needrun = DAG.update_needrun

    async def once(dag: Any, *arguments: Any, **options: Any) -> Any:
        DAG.update_needrun = update_needrun
        with context(dag):
            return await update_needrun(dag, *arguments, **options)

    DAG.update_needrun = once


def _ignoring_ancient_inputs(update_needrun: Any) -> Any:
    """An `ancient` input must neither rerun its readers nor hide them.

    Snakemake reruns them if it is missing, so a run killed while writing the shards would lose every fit. And it stops
    checking all that lies downstream of a job that must run, so past such an input changed data would keep old results.
    """

    @wraps(update_needrun)
    async def repaired(dag: Any, *arguments: Any, **options: Any) -> Any:
        depending = dag.depending
        dag.depending = defaultdict(dict)
        for job, readers in depending.items():
            dag.depending[job] = {one: files for one, files in readers.items() if not all(f.is_ancient for f in files)}
        try:
            return await update_needrun(dag, *arguments, **options)
        finally:
            dag.depending = depending

    return repaired


def _only_when_small(check: Any) -> Any:
    """The search for cycles among groups takes hours with many shards, and finds no more than it does with few."""
    return lambda dag, *arguments: check(dag, *arguments) if len(dag.jobs) <= _MOST_CHECKED_JOBS else None


def _with_its_cause(log_error: Any) -> Any:
    """Snakemake drops the scheduler's message when a group fails."""

    def repaired(group: Any, msg: str | None = None, **options: Any) -> None:
        if msg:
            logger.error(msg)
        log_error(group, msg, **options)

    return repaired


def _only_in_the_main_process(finished: Any) -> Any:
    """Only it records how a file was made. A cluster job that outlives it must leave its outputs marked incomplete."""

    async def repaired(persistence: Any, job: Any) -> None:
        if persistence.dag.workflow.is_main_process:
            await finished(persistence, job)

    return repaired


def _with_one_time_limit(add_up: Any) -> Any:
    """Snakemake adds up the runtimes in a group: a user's four hours for each fit, and a whole minute for any step."""

    def repaired(toposorted_jobs: list[list[Any]], **options: Any) -> Any:
        resources = add_up(toposorted_jobs, **options)
        resources.pop(EXPECTED_SECONDS, None)
        jobs = [job for level in toposorted_jobs for job in level]
        if any(job.resources.get(EXPECTED_SECONDS) is None for job in jobs):  # a host workflow's group
            return resources
        by_rule = jobs[0].dag.workflow.resource_settings.overwrite_resources
        given = [job.resources.runtime for job in jobs if "runtime" in by_rule.get(job.rule.name, ())]
        return resources | {"runtime": max(given) if given else group_runtime(jobs)}

    return repaired


@contextmanager
def _without_default_rate_limit(dag: Any) -> Iterator[None]:
    """Under a limit each round of scheduling sets a timer for another, so each job adds a round a second for good."""
    settings = dag.workflow.scheduling_settings  # none for a query
    if settings and (rate := settings.max_jobs_per_timespan) and (rate.max_jobs, rate.timespan) == _DEFAULT_RATE:
        settings.max_jobs_per_timespan = None
    yield
