"""What the report shows of each series."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from forepool._ensemble.forecasts import NEVER, Forecasts
from forepool._report.combine.timeline import TimeAxis
from forepool._report.viewer.by_cutoff import MOST_NUMBERS, chart_by_cutoff

_LEAST_NUMBERS = 300  # for a series, which decides how many have a chart


def chart_series(predicted: Sequence[list[Forecasts]], timeline: dict[str, Any], levels: list[float]) -> dict[str, Any]:
    """The largest series first. A table that is too large for the page loses its early cutoffs."""
    sizes = sorted((-float(np.nanmean(np.abs(table.means))), table.id) for table in chain.from_iterable(predicted))
    places = {name: place for place, (_, name) in enumerate(sizes[: MOST_NUMBERS // _LEAST_NUMBERS])}
    charts = [
        chart(table, TimeAxis(**timeline), levels, MOST_NUMBERS // len(places))
        for table in chain.from_iterable(predicted)
        if table.id in places
    ]
    return {
        "series": sorted((one for one in charts if one["paths"]), key=lambda one: places[one["id"]]),
        "intervals": [level for level, _ in intervals(levels)],
    }


def intervals(levels: list[float]) -> list[tuple[float, list[int]]]:
    """The central ones nearest to 50% and to 95%: each level in percent, and the places of its bounds."""
    central = {
        round(100 - 200 * low, 4): [levels.index(low), levels.index(high)]
        for low in levels
        if low < 0.5 and (high := round(1 - low, 6)) in levels
    }
    nearest = {min(central, key=lambda level: abs(level - wanted)) for wanted in (50, 95) if central}
    return [(level, central[level]) for level in sorted(nearest)]


def chart(table: Forecasts, timeline: TimeAxis, levels: list[float], room: int = MOST_NUMBERS) -> dict[str, Any]:
    bounds = [place for _, pair in intervals(levels) for place in pair]
    table = table.at(slice(-max(room // (table.horizon * (5 + len(bounds))), 1), None))
    values = np.dstack([table.means, table.quantiles[:, :, 0][:, :, bounds]]) if bounds else table.means
    times = np.unique(table.targets[table.targets < NEVER])
    outcomes, known = np.full(len(times), np.nan), np.isfinite(table.outcomes)
    outcomes[times.searchsorted(table.targets[known])] = table.outcomes[known]
    is_made = np.isfinite(table.means[:, :, 0])
    cutoffs = timeline.text(table.origins)[is_made.nonzero()[0]].tolist()
    places = times.searchsorted(table.targets[is_made])
    return chart_by_cutoff(table.id, timeline.text(times).tolist(), outcomes, cutoffs, places, values[is_made])
