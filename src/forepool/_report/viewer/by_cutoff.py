"""A series' outcomes and its forecasts from each cutoff, as "cutoffs.js" draws them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from forepool._report.decimals import decimals_of, rounded, rounded_past
from forepool._types import Floats, Ints

MOST_NUMBERS = 3_000_000  # in the page, which then has about 20 MB


def chart_by_cutoff(
    name: str, dates: list[str], outcomes: Floats, cutoffs: Sequence[str], times: Ints, values: Floats
) -> dict[str, Any]:
    """The last three have a row a forecast, by cutoff: the place of its date, and it with its intervals' bounds.

    Each of the `paths` has a cutoff, those places, and a list for the forecast, for each bound, and for their decimals.
    """
    misses = np.abs(values[:, 0] - outcomes[times])
    usual_miss = misses[np.isfinite(misses)].mean() if np.isfinite(misses).any() else 0
    bounds = values[:, 1:3] if values.shape[1] > 1 else np.nan
    around = values[:, :1] + np.where(np.isnan(bounds), [-usual_miss, usual_miss], bounds - values[:, :1])
    decimals = decimals_of(np.column_stack([values[:, 0], around]))
    columns = [*rounded(values.T, decimals), decimals.tolist()]
    starts = [row for row, cutoff in enumerate(cutoffs) if not row or cutoff != cutoffs[row - 1]]
    paths = [
        [cutoffs[start], times[start:stop].tolist(), [column[start:stop] for column in columns]]
        for start, stop in zip(starts, [*starts[1:], len(times)], strict=False)
    ]
    return {"id": name, "dates": dates, "outcomes": rounded_past(outcomes, decimals.max(initial=0)), "paths": paths}
