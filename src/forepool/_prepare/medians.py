"""A decomposition by medians, which a few wild values do not move."""

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._types import Floats


@kernel
def robust_remainder(z: Floats, period: int, reach: int) -> Floats:
    """What is left of `z` without its moving median over `reach` either way, and each season's median. NaN stays."""
    season = np.zeros(period)
    for sweep in range(2 * (period > 1)):
        rest = _less_moving_median(z, season, reach if sweep else max(reach, period // 2))
        for t in range(len(z)):
            rest[t] += season[t % period]
        _season_medians(rest, season)
    return _less_moving_median(z, season, reach)


@helper
def _less_moving_median(z: Floats, season: Floats, reach: int) -> Floats:
    n, size = len(z), 0
    adjusted, rest, window = np.empty(n), np.empty(n), np.empty(2 * reach + 2)
    for t in range(n):
        adjusted[t] = z[t] - season[t % len(season)]
    for t in range(-reach, n):
        if t + reach < n:
            size = _insert(window, size, adjusted[t + reach])
        if t > reach:
            size = _remove(window, size, adjusted[t - reach - 1])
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
def _middle(ordered: Floats, size: int) -> float:
    return (ordered[(size - 1) // 2] + ordered[size // 2]) / 2 if size else np.nan
