"""A decomposition by medians, which a few wild values do not move."""

import numpy as np
from numba import uint64

from forepool._compiled.kernel import helper, kernel
from forepool._types import Floats

_COUNTED = 128  # among so few values, counting is quicker than halving


@kernel
def robust_remainder(z: Floats, period: int, reach: int) -> Floats:
    """What is left of `z` without its moving median over `reach` either way, and each season's median. NaN stays."""
    season = np.zeros(period)
    for sweep in range(2 * (period > 1)):
        rest = _less_moving_median(z, season, reach if sweep else max(reach, period // 2))
        for place in range(period):
            for t in range(place, len(z), period):
                rest[t] += season[place]
        _season_medians(rest, season)
    return _less_moving_median(z, season, reach)


@helper
def _less_moving_median(z: Floats, season: Floats, reach: int) -> Floats:
    n, size = len(z), 0
    adjusted, rest, window = np.empty(n), np.empty(n), np.empty(2 * reach + 2)
    for place in range(len(season)):
        for t in range(place, n, len(season)):
            adjusted[t] = z[t] - season[place]
    for t in range(-reach, n):
        coming, going = (
            adjusted[t + reach] if t + reach < n else np.nan,
            adjusted[t - reach - 1] if t > reach else np.nan,
        )
        if coming == coming and going == going:
            _replace(window, size, going, coming)
        else:
            size = _remove(window, _insert(window, size, coming), going)
        if t >= 0:
            rest[t] = adjusted[t] - _middle(window, size)
    return rest


@helper
def _season_medians(rest: Floats, season: Floats) -> None:
    """Of two middle values, the one nearer zero: a peak in one of two years is no season. Nor is a lone value."""
    window = np.empty(len(rest) // len(season) + 2)
    for place in range(len(season)):
        size = 0
        for t in range(place, len(rest), len(season)):
            size = _insert(window, size, rest[t])
        if size % 2 == 0:
            size = _insert(window, size, 0.0)
        season[place] = _middle(window, size) if size > 1 else 0.0


@helper
def _insert(ordered: Floats, size: int, value: float) -> int:
    if value != value:
        return size
    at = size
    while at and ordered[at - 1] > value:
        ordered[at] = ordered[at - 1]
        at -= 1
    ordered[at] = value
    return size + 1


@helper
def _remove(ordered: Floats, size: int, value: float) -> int:
    if value != value:
        return size
    for at in range(size - 1):
        if ordered[at] >= value:
            ordered[at] = ordered[at + 1]
    return size - 1


@helper
def _replace(ordered: Floats, size: int, old: float, new: float) -> None:
    """Only the values between the two move."""
    at, place, left = 0, 0, size
    while left > _COUNTED:  # halving, for both at once and with no branch
        half = left // 2
        at += half * (ordered[uint64(at + half - 1)] < old)
        place += half * (ordered[uint64(place + half - 1)] < new)
        left -= half
    near_old, near_new = ordered[at:], ordered[place:]
    for i in range(left):
        at += near_old[i] < old
        place += near_new[i] < new
    place -= place > at
    above, below = ordered[at : place + 1], ordered[place : at + 1]
    for i in range(len(above) - 1):
        above[i] = above[i + 1]
    for i in range(len(below) - 1, 0, -1):
        below[uint64(i)] = below[uint64(i - 1)]
    ordered[place] = new


@helper
def _middle(ordered: Floats, size: int) -> float:
    return (ordered[(size - 1) // 2] + ordered[size // 2]) / 2 if size else np.nan
