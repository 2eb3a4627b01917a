"""What a model sees of a series at an origin."""

import numpy as np

from forepool._backtest.case import Case
from forepool._models.base import Extras, History
from forepool._prepare.prepared import Prepared


def history_at(case: Case, prepared: Prepared | None, origin: int, end: int | None = None) -> History:
    """With another `end`, the values up to there as they were understood at the origin, and no steps ahead.

    The periods that the stage skips are cut out, and a step that falls on one takes the step before.
    """
    start, cutoff, horizon = int(case.starts[origin]), int(case.cutoffs[origin]), case.horizon
    if end is None:
        end = int(case.ends[origin])
    else:
        start, cutoff, horizon = min(start, end - 1), end, 0
    y, kept, seasons = case.y[:end], np.ones(cutoff + horizon, bool), case.seasons[origin]
    if prepared and not prepared.changes_nothing:
        seasons, cleaned = prepared.seasons[prepared.states[origin]], prepared.cleaned(y, origin)
        if not np.isnan(cleaned).all():  # or all of it is closed or ignored
            y, kept = cleaned, ~prepared.skipped[prepared.states[origin], : len(kept)]
    known = np.flatnonzero(y == y)
    kept[: known[min(int(known.searchsorted(start)), len(known) - 1)]] = False
    steps = np.maximum(kept[end:].cumsum() - 1, 0)[cutoff - end :]
    if horizon and not kept[end:].any():
        kept[end] = True
    periods, seasons = np.flatnonzero(kept), tuple(filter(None, seasons.tolist()))
    extras = Extras(case.ds[periods], case.regressors.take(periods, axis=0))
    return History(y[kept[:end]], extras, seasons, steps, case.id, case.domain)
