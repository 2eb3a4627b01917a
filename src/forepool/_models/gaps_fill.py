"""Fills the gaps in a history, from that history alone."""

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._types import Floats


@kernel
def fill_gaps(y: Floats, period: int) -> Floats:
    """Straight lines through the seasonally adjusted values. `y` starts with a value, and may end with a gap."""
    filled, low, high = np.empty(len(y)), y[0], y[0]
    _interpolate(y, np.zeros(1), filled)
    if period > 1 and len(y) > 2 * period:
        for _ in range(2):  # the second round corrects the trend for the first guess at the gaps
            _interpolate(y, _season(y, filled, period), filled)
    for value in y:
        if value == value:
            low, high = min(low, value), max(high, value)
    for t in range(len(y)):
        filled[t] = min(max(filled[t], low), high)  # a guess beyond them could make a positive series negative
    return filled


@helper
def _interpolate(y: Floats, season: Floats, filled: Floats) -> None:
    period, last = len(season), 0
    for t in range(len(y)):
        if y[t] != y[t]:
            filled[t] = y[last] - season[last % period] + season[t % period]
            continue
        if t > last + 1:
            rise = y[t] - season[t % period] - (y[last] - season[last % period])
            for between in range(last + 1, t):
                filled[between] += rise * (between - last) / (t - last)
        filled[t], last = y[t], t


@helper
def _season(y: Floats, filled: Floats, period: int) -> Floats:
    """The mean distance from the trend, which is a cycle's centred moving average."""
    sums, counts, half, window = np.zeros(period), np.zeros(period), period // 2, 0.0
    for t in range(2 * half):
        window += filled[t]
    place = half
    for t in range(half, len(y) - half):
        window += filled[t + half]
        if y[t] == y[t]:
            ends = 0.0 if period % 2 else (filled[t - half] + filled[t + half]) / 2
            sums[place] += y[t] - (window - ends) / period
            counts[place] += 1
        window -= filled[t - half]
        place = place + 1 if place + 1 < period else 0
    for place in range(period):
        sums[place] /= max(counts[place], 1)
    return sums
