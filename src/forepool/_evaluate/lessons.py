"""Draws the lessons from a sample of reference series. Among them is a test, which is why this is not in `_select`."""

from dataclasses import replace

import numpy as np

from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans
from forepool._evaluate.mcs import MIN_ROWS, mcs_p_values
from forepool._select.auto_study import learn_auto
from forepool._select.clusters import find_clusters
from forepool._select.lessons import Lessons
from forepool._select.registry import AUTO, CLUSTERED_BY
from forepool._select.summary import mean_losses
from forepool._select.sweep import Sweep
from forepool._types import Floats

_LEVEL = 0.25


def learn(
    sample: list[Backtest], sweep: Sweep, spans: Spans, reference: dict[str, Floats], strategies: list[str], **mcs: int
) -> Lessons:
    """Only what `strategies` need."""
    if not sample:
        return Lessons(size=len(sweep.subsets.models))
    clusters = {by: find_clusters(sample, sweep, spans, by) for name, by in CLUSTERED_BY.items() if name in strategies}
    lessons = Lessons(clusters, _tested_size(sample, sweep, spans, reference, mcs) if "mcs-size" in strategies else 0)
    return replace(lessons, auto=learn_auto(sample, sweep, spans)) if AUTO in strategies else lessons


def _tested_size(
    sample: list[Backtest], sweep: Sweep, spans: Spans, reference: dict[str, Floats], mcs: dict[str, int]
) -> int:
    """The largest k whose best subset is in the 75% confidence set."""
    best = sweep.subsets.best_members(mean_losses(*reference.values())[None], context="")[0]
    losses = np.concatenate([sweep.losses(series, series.scored_rows(spans.select), best) for series in sample])
    if len(losses) < MIN_ROWS:
        return len(sweep.subsets.models)
    return 2 + int(np.flatnonzero(mcs_p_values(losses, **mcs) >= _LEVEL)[-1])
