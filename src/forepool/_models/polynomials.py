"""Lag polynomials: root checks, a parametrisation that keeps the roots outside the unit circle, and filters."""

from numba import uint64

from forepool._compiled.kernel import helper
from forepool._compiled.lanes import Lanes, LanesArray
from forepool._types import Floats


@helper
def roots_beyond(coefficients: Floats, radius: float) -> bool:
    """Whether every root of 1 - c[0] z - c[1] z^2 - ... has a modulus above `radius`.

    The Schur-Cohn test: step the order down, and check each partial autocorrelation. Overwrites its input.
    """
    c, power = coefficients, 1.0
    for i in range(len(c)):
        power *= radius
        c[i] *= power
    for order in range(len(c) - 1, -1, -1):
        partial = c[order]
        if not abs(partial) < 1:
            return False
        scale = 1 / (1 - partial * partial)
        for i in range((order + 1) // 2):
            j = order - 1 - i
            c[i], c[j] = (c[i] + partial * c[j]) * scale, (c[j] + partial * c[i]) * scale
    return True


@helper
def from_partials(partials: LanesArray, coefficients: LanesArray) -> None:
    """The c of 1 - c[0] z - c[1] z^2 - ... that has these partial autocorrelations (Durbin-Levinson).

    Its roots lie outside the unit circle exactly when they are all within (-1, 1), which is a box.
    """
    for order in range(len(partials)):
        raise_order(coefficients, order, partials[order])


@helper
def raise_order(c: LanesArray, order: int, partial: Lanes) -> None:
    for i in range((order + 1) // 2):
        j = order - 1 - i
        c[i], c[j] = c[i] - partial * c[j], c[j] - partial * c[i]
    c[order] = partial


@helper
def apply_lags(x: LanesArray, c: LanesArray, step: int) -> None:
    """Multiply the series `x` in place by 1 - c[0] B^step - c[1] B^(2 step) - ..., with zeros before it."""
    for t in range(len(x) - 1 if len(c) else 0, step - 1, -1):
        value, earlier = x[uint64(t)], t - step
        for i in range(len(c)):
            if earlier < 0:
                break
            value -= c[i] * x[uint64(earlier)]
            earlier -= step
        x[uint64(t)] = value


@helper
def undo_lags(x: LanesArray, c: LanesArray, step: int) -> None:
    """The inverse of `apply_lags`."""
    for t in range(step, len(x) if len(c) else 0):
        value = x[t]
        for i in range(len(c) - 1, -1, -1):
            if t >= (i + 1) * step:
                value += c[i] * x[t - (i + 1) * step]
        x[t] = value
