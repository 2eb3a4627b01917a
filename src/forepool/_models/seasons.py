"""Classical seasonal adjustment, in two ways: all or nothing by a test, or shrunk by the evidence."""

import math
from typing import NamedTuple

from forepool._compiled.kernel import helper, kernel
from forepool._compiled.linalg import add_up
from forepool._models.autocorrelation import autocovariances
from forepool._models.decompose import seasonal_indices, shrunk_indices
from forepool._types import Floats

_AGREEMENT = 0.7  # a correlation
_NORMAL_95 = 1.6448536269514722


@kernel
def has_season(y: Floats, period: int) -> bool:
    """Whether the autocorrelation at the seasonal lag differs from zero at the 10% level."""
    n = len(y)
    if period < 2 or n <= 2 * period:
        return False
    covariances = autocovariances(y, period)
    squares = covariances[0] ** 2
    for lag in range(1, period):
        squares += 2 * covariances[lag] ** 2
    return abs(covariances[period]) > _NORMAL_95 * math.sqrt(squares / n)


@helper
def last_cycles_agree(y: Floats, period: int) -> bool:
    """Whether the last two have one shape. With few cycles of a smooth season, `has_season` has little power."""
    before, last = y[-2 * period : -period], y[-period:]
    mean, rise = add_up(before) / period, (add_up(last) - add_up(before)) / period
    products = squares = 0.0
    for t in range(period):
        line = mean + rise * (t / (period - 1) - 0.5)
        first, second = before[t] - line, last[t] - line - rise
        products, squares = products + first * second, squares + first * first + second * second
    return 2 * products > _AGREEMENT * squares


class SeasonalIndices(NamedTuple):
    indices: Floats  # by position in the cycle; empty without a season
    multiplicative: bool = False

    @classmethod
    def tested(cls, y: Floats, period: int) -> "SeasonalIndices":
        if not has_season(y, period):
            return cls(y[:0])
        multiplicative = bool(y.min() > 0)  # ratios mean nothing around zero
        return cls(seasonal_indices(y, period, multiplicative), multiplicative)

    @classmethod
    def shrunk(cls, y: Floats, period: int) -> "SeasonalIndices":
        if not 1 < period < len(y) / 2:
            return cls(y[:0])
        multiplicative = bool(y.min() > 0)
        indices = shrunk_indices(y, period, multiplicative)
        return cls(y[:0]) if (indices == indices[0]).all() else cls(indices, multiplicative)

    @property
    def kind(self) -> str:
        return f"{'multiplicative' if self.multiplicative else 'additive' if len(self.indices) else 'no'} season"

    def remove(self, y: Floats) -> Floats:
        if not len(self.indices):
            return y
        indices = self._at(0, len(y))
        return y / indices if self.multiplicative else y - indices

    def restore(self, values: Floats, start: int) -> Floats:
        """Put the seasons back into the values from time `start` on."""
        if not len(self.indices):
            return values
        indices = self._at(start, len(values))
        return values * indices if self.multiplicative else values + indices

    def _at(self, start: int, count: int) -> Floats:
        first = start % len(self.indices)
        return self.indices[None].repeat((first + count) // len(self.indices) + 1, 0).ravel()[first : first + count]
