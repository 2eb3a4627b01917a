"""The season length of series that have no dates, from their values."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from forepool._types import Floats

_MOST_SERIES, _MOST_VALUES, _LONGEST_SEASON = 100, 1500, 366
_MIN_VALUES, _MIN_CYCLES = 12, 3
_STRIDES = 12  # in a typical series' length
_MIN_Z = 4.5  # high, since every length is tried
_MIN_SHARE = 0.25
_MIN_VOTES, _MIN_SHARE_OF_MANY = 4, 0.05  # chance hardly ever gives several series the same length
# Without dates, a season of 24 is taken for hours.
_LONGER_SEASONS = {("hourly", 24): (168,), ("", 24): (168,), ("daily", 7): (365.25,)}


def longer_seasons(frequency: str, period: int) -> tuple[float, ...]:
    """Those that go with the shortest season, unless the user names others."""
    return _LONGER_SEASONS.get((frequency, period), ())


class SeasonDetector:
    """Finds the season in a sample of the series, from all their values or as an earlier origin would have."""

    def __init__(self, series: Sequence[Floats]) -> None:
        usable = [y for y in series if len(y) >= _MIN_VALUES]
        self._sample = usable[:: -(-len(usable) // _MOST_SERIES) or 1]
        # A search takes time, so neighbouring origins share that of the earliest.
        self._stride = max(int(np.median([len(y) for y in self._sample] or 0)) // _STRIDES, 1)
        self._found: dict[int, int] = {}

    def without_last(self, count: int) -> int:
        count = -(-count // self._stride) * self._stride
        if count not in self._found:
            pasts = [y[: len(y) - count][-_MOST_VALUES:] for y in self._sample if len(y) - count >= _MIN_VALUES]
            self._found[count] = _common_season([_strongest_season(y) for y in pasts])
        return self._found[count]


def _common_season(votes: list[int]) -> int:
    """The length that most series show, if a quarter of them do, or at least four and a twentieth; otherwise 1."""
    for length, count in Counter(sorted(vote for vote in votes if vote > 1)).most_common(1):
        if count >= _MIN_SHARE * len(votes) or count >= max(_MIN_VOTES, _MIN_SHARE_OF_MANY * len(votes)):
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

    lengths = range(2, min(_LONGEST_SEASON, (len(times) + 1) // _MIN_CYCLES) + 1)
    left = {length: unexplained(length) for length in (1, *lengths)}

    def evidence(length: int, against: int) -> float:
        """The cube root of an F ratio is close to normal, which puts all lengths on one scale."""
        used, free = length - against, len(times) - length - 2
        root = (max(left[against] / left[length] - 1, 0) * free / used) ** (1 / 3)
        used_variance, free_variance = 2 / (9 * used), 2 / (9 * free)
        return ((1 - free_variance) * root - (1 - used_variance)) / (used_variance + root**2 * free_variance) ** 0.5

    best = max(lengths, key=lambda length: evidence(length, 1))
    # A multiple of the season fits as well as the season, so a length must beat each of its divisors.
    return next((part for part in range(1, best) if best % part == 0 and evidence(best, part) < _MIN_Z), best)
