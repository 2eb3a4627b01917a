"""The test of Diebold and Mariano (1995), with the small-sample correction of Harvey, Leybourne and Newbold (1997)."""

from typing import NamedTuple

import numpy as np

from forepool._errors import InputError
from forepool._evaluate.mcs import MIN_ROWS, first_identical
from forepool._types import Floats


class Significance(NamedTuple):
    statistic: float  # negative if the first forecast has the lower losses
    p_value: float  # two-sided


def equal_accuracy(first: Floats, second: Floats, horizon: int) -> Significance:
    from scipy.special import stdtr

    n, needed = len(first), max(MIN_ROWS, 2 * horizon)
    if n < needed:
        raise InputError(f"the Diebold-Mariano test at horizon {horizon} needs at least {needed} rows, and has {n}")
    if not np.isfinite([first, second]).all():
        raise InputError("the Diebold-Mariano test needs both losses in every row")
    if first_identical(np.column_stack([first, second]))[1] == 0:
        return Significance(0.0, 1.0)
    mean, lags = (first - second).mean(), np.arange(1, horizon)
    centred = first - second - mean
    products = np.array([centred[lag:] @ centred[:-lag] for lag in lags])
    variance = centred @ centred + 2 * products.sum()
    if variance <= 0:  # Bartlett's weights cannot give a negative variance
        variance = centred @ centred + 2 * products @ (1 - lags / horizon)
    with np.errstate(divide="ignore"):  # losses that differ by a constant
        statistic = mean * np.sqrt((n - horizon) * (n - horizon + 1) / variance)
    return Significance(float(statistic), float(2 * stdtr(n - 1, -abs(statistic))))
