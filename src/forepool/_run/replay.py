"""The step that runs a whole forecast, as one window of a replay."""

import tempfile
from functools import lru_cache
from pathlib import Path
from typing import Any

from forepool._backtest.case import Case
from forepool._backtest.shared_fits import SharedFits
from forepool._report.evaluate.replayed import Replayed
from forepool._run.job import Job
from forepool._run.local import LocalRun
from forepool._run.store import Stored
from forepool._studies.registry import STUDIES, validate
from forepool._studies.step import each, together


def replay(cases: Stored, window: str, settings: dict[str, Any], given: dict[str, Any]) -> list[Replayed]:
    """The `cases` have all values. `given` are the inputs that have no file. No table or page is made on the way."""
    study: Any = STUDIES[settings["study"]](validate(settings), **given)
    forecast, intake = study.window(window)
    graph, outcomes = LocalRun.of(forecast, intake, 1).graph, {case.id: (case.ds, case.y) for case in each(cases)}
    layout = forecast.with_facts(intake.facts).layout
    fits = _fits_of_run(cases.paths[0], cases.paths[0].stat().st_mtime_ns)
    if window == "1":  # which is made last
        _fits_of_run.cache_clear()
    with tempfile.TemporaryDirectory(prefix="forepool-") as scratch:
        for job in each(map(graph.jobs, graph.steps_up_to("delivered", "summed"))):
            _sharing(job, fits, intake.records).run(Path(scratch))

        def stored(name: str) -> Stored:
            return Stored([Path(scratch, path) for path in graph.paths(name)])

        totals = {one.id: one for one in each(stored("summed"))}
        return [
            Replayed.of(case, traits, delivered, benchmarks, totals.get(case.id), outcomes[case.id], layout)
            for case, traits, delivered, benchmarks in together(
                *map(stored, ("cases", "traits", "delivered", "benchmarks"))
            )
        ]


@lru_cache(maxsize=1)
def _fits_of_run(cases: Path, written: int) -> SharedFits:
    """For the windows that this process makes. The file of the cases tells one run from another."""
    return SharedFits()


def _sharing(job: Job, fits: SharedFits, cases: list[Case]) -> Job:
    if job.name != "forecast":
        return job
    spec = fits.spec(job.offered["spec"], cases, job.offered["warm_starts"])
    return job._replace(offered={**job.offered, "spec": spec})
