"""What a figure for a file or a notebook shows of a series: its latest values, its forecast and its members."""

from typing import Any

import numpy as np

from forepool._report.forecast.delivered import SeriesForecast

Sketch = dict[str, Any]


def recent_periods(horizon: int, season: int) -> int:
    """How many of the latest values a chart shows before a forecast."""
    return min(max(4 * horizon, 4 * season, 60), 400)


def sketch(series: SeriesForecast, season: int) -> Sketch:
    first = max(series.last + 1 - recent_periods(series.horizon, season), 0)
    return {
        "id": series.id,
        "dates": [series.label(time) for time in range(first, len(series.clock))],
        "history": series.history[first:].tolist(),
        "unfit": (series.unfit[series.unfit >= first] - first).tolist(),
        "values": series.values[0].T.tolist(),
        "members": series.values[1 + np.flatnonzero(series.members), :, 0].tolist(),
    }
