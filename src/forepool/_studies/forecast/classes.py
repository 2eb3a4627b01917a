"""Sorts series into classes that are forecast alike, by two features of the history before their first origin."""

import numpy as np

from forepool._backtest.case import Case

_LATEST, _LAG = 400, 3  # the values that count; the lag where there is no season


def classes_of(case: Case) -> list[str]:
    """A wide class, by the change over a cycle against that over a period, and a narrow one, also by the noise."""
    y = case.y[: case.ends[0]][-_LATEST:]
    period = int(case.seasons[0, 0])
    lag = period if 1 < period < len(y) - _LAG else _LAG
    with np.errstate(all="ignore"):
        sizes = (np.abs(values[values == values]) for values in (y[lag:] - y[:-lag], y[1:] - y[:-1], y))
        cycle, step, level = (own.sum() / len(own) for own in sizes)
        # The nudge keeps a ratio of exactly 1 in its class, whatever the units.
        persistence, noise = np.floor(np.log2([cycle / step, min(cycle, step) / level]) / (1, 1.5) + 1e-6)
    wide = f"persistence {persistence.clip(-3, 2):g}"
    return [wide, f"{wide}, noise {noise.clip(-5, 0):g}"]
