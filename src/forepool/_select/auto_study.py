"""The strategy `auto` in the subset study, where separate reference series teach it."""

from typing import Any

import numpy as np

from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans
from forepool._select import auto
from forepool._select.evidence import Evidence
from forepool._select.lessons import AutoLesson
from forepool._select.registry import AUTO
from forepool._select.sweep import Sweep
from forepool._types import Floats, Ints


def learn_auto(sample: list[Backtest], sweep: Sweep, spans: Spans) -> AutoLesson:
    """Pool the reference series' last profiles, and then try each weighting on their selection windows."""
    pools: dict[str, Floats] = {}
    for series in sample:
        (profile,) = auto.profiles(series, sweep.model_errors(series), series.last_rows(1)[:1], spans.train)
        pools[series.domain] = pools.get(series.domain, 0) + profile
    ballots = auto.NO_BALLOTS
    for series in sample:
        rows = series.scored_rows(spans.select)
        errors = _errors(series, rows, sweep, pools, list(auto.WEIGHTINGS))
        ballots = ballots + auto.ballots(errors, np.ones((1, len(rows)), bool))[0]
    return AutoLesson(pools, ballots)


def auto_forecasts(by_method: dict[str, Evidence]) -> dict[str, Floats]:
    evidence = next(iter(by_method.values()))  # it has weightings of its own, so any method's will do
    series, rows, (pools, ballots) = evidence.series, evidence.rows, evidence.lessons.auto
    errors = _errors(series, rows, evidence.sweep, pools, [auto.Verdict.of(ballots).weighting])
    return {AUTO: series.y[rows] - errors[:, 0]}


def grounds(models: list[str], lesson: AutoLesson) -> dict[str, Any]:
    return auto.grounds(models, sum(lesson.pools.values(), np.zeros((len(models) + 1, len(models)))), lesson.ballots)


def _errors(series: Backtest, rows: Ints, sweep: Sweep, pools: dict[str, Floats], weightings: list[str]) -> Floats:
    """The combination's, by row and weighting."""
    errors = sweep.model_errors(series)
    own = auto.profiles(series, errors, rows, sweep.train)
    nothing = np.zeros(own.shape[1:])
    expected = auto.expected_profiles(own, pools.get(series.domain, nothing), sum(pools.values(), nothing))
    combined = np.empty((len(rows), len(weightings)))
    for i, (row, known) in enumerate(zip(rows, series.known(rows, sweep.train), strict=True)):
        eligible = np.isfinite(errors[row])
        if known.any() and (perfect := eligible & ~errors[known].any(axis=0)).any():
            combined[i] = errors[row, perfect].mean()
        else:
            weights = [auto.weigh(expected[i], weighting, eligible, len(eligible)) for weighting in weightings]
            combined[i] = np.array(weights) @ np.nan_to_num(errors[row])
    return combined
