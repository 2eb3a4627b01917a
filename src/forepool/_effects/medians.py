"""A decomposition by medians, which a few wild values do not move."""

import numpy as np
from numba import uint64

from forepool._compiled.kernel import helper, kernel
from forepool._types import Floats, Ints

_NONE, _LOWEST = 2**63 - 1, 1 - 2**63  # the key of NaN, and one below all others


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
    """From one window to the next, the median moves by a value at most, which one pass without a branch finds."""
    n, adjusted, rest = len(z), np.empty(len(z)), np.full(len(z), np.nan)
    for place in range(len(season)):
        for t in range(place, n, len(season)):
            adjusted[t] = z[t] - season[place]
    (keys, time), middle, size, up_to_middle = _keys(adjusted), _LOWEST, 0, 0
    for t in range(-reach, n):
        new, old = keys[t + reach] if t + reach < n else _NONE, keys[t - reach - 1] if t > reach else _NONE
        size += int(new != _NONE) - int(old != _NONE)
        up_to_middle += int(new <= middle) - int(old <= middle)
        if t < 0 or keys[t] == _NONE:
            continue
        start, stop = max(t - reach, 0), min(t + reach + 1, n)
        while up_to_middle < (size + 1) // 2:
            middle, up_to_middle = _above(keys, start, stop, middle), up_to_middle + 1
        if middle & time < start:  # it has left the window
            middle = _below(keys, start, stop, middle)
        while up_to_middle > (size + 1) // 2:
            middle, up_to_middle = _below(keys, start, stop, middle), up_to_middle - 1
        upper = middle if size % 2 else _above(keys, start, stop, middle)
        rest[t] = adjusted[t] - (adjusted[middle & time] + adjusted[upper & time]) / 2
    return rest


@helper
def _keys(values: Floats) -> tuple[Ints, int]:
    """Whole numbers in the values' order, and a mask. The time takes their last bits, so no two are equal."""
    keys, bits, time = np.empty(len(values), np.int64), values.view(np.int64), 1
    while time < len(values):
        time = 2 * time + 1
    for t in range(len(values)):
        ordered = bits[t] if bits[t] >= 0 else bits[t] ^ _NONE
        keys[t] = ordered & ~time | t if values[t] == values[t] else _NONE
    return keys, time


@helper
def _above(keys: Ints, start: int, stop: int, key: int) -> int:
    nearest = _NONE
    for t in range(uint64(start), uint64(stop)):
        nearest = min(nearest, keys[t] if keys[t] > key else _NONE)
    return nearest


@helper
def _below(keys: Ints, start: int, stop: int, key: int) -> int:
    nearest = _LOWEST
    for t in range(uint64(start), uint64(stop)):
        nearest = max(nearest, keys[t] if keys[t] < key else _LOWEST)
    return nearest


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
        season[place] = window[size // 2] if size > 1 else 0.0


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
