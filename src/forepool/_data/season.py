"""The season length of series that have no dates, from their values."""

from collections import Counter

import numpy as np

from forepool._data.series import Series
from forepool._types import Floats

_MOST_SERIES, _MOST_VALUES, _LONGEST_SEASON = 50, 1500, 366
_MIN_CYCLES = 3
_MIN_Z = 4.5  # high, since every length is tried
_MIN_SHARE = 0.25


def detect_season(series: list[Series]) -> int:
    """The length that most series show, if at least a quarter of them do; otherwise 1."""
    usable = [one.y[-_MOST_VALUES:] for one in series if len(one.y) >= 12]
    votes = [_strongest_season(y) for y in usable[:: -(-len(usable) // _MOST_SERIES) or 1]]
    for length, count in Counter(sorted(vote for vote in votes if vote > 1)).most_common(1):
        if count >= _MIN_SHARE * len(votes):
            return length
    return 1


def _strongest_season(y: Floats) -> int:
    """An F test of seasonal means at each length. The previous value and a trend absorb walks and drifts."""
    y = np.log(y) if np.nanmin(y) > 0 else y
    times = np.flatnonzero(np.isfinite(y[1:] + y[:-1]))
    if len(times) < 11 or not (spread := np.nanstd(y)):
        return 1
    y = (y - np.nanmean(y)) / spread
    variables = np.array([y[times + 1], y[times], times / len(y)])

    def unexplained(length: int) -> float:
        phase = times % length
        counts = np.maximum(np.bincount(phase), 1)
        centred = np.array([row - (np.bincount(phase, row) / counts)[phase] for row in variables])
        products = centred @ centred.T
        slopes = np.linalg.solve(products[1:, 1:] + 1e-9 * np.eye(2), products[1:, 0])
        return max(float(products[0, 0] - slopes @ products[1:, 0]), 1e-7)

    lengths = np.arange(2, min(_LONGEST_SEASON, (len(times) + 1) // _MIN_CYCLES) + 1)
    left = np.array([unexplained(length) for length in lengths])
    used, free = lengths - 1, len(times) - lengths - 2
    root = np.cbrt(np.maximum(unexplained(1) / left - 1, 0) * free / used)
    # The cube root of an F ratio is close to normal, which puts all lengths on one scale.
    z = ((1 - 2 / (9 * free)) * root - (1 - 2 / (9 * used))) / np.sqrt(2 / (9 * used) + root**2 * 2 / (9 * free))
    return int(lengths[z.argmax()]) if z.max() > _MIN_Z else 1
