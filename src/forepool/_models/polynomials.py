"""Root checks for lag polynomials."""

from forepool._compiled.kernel import helper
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
