"""Keeps the optimiser where TBATS is stable: where the eigenvalues of F - gw' are below R's 1.01.

The likelihood often improves beyond that limit, and computing eigenvalues at each step would cost far more than
the fit. They are the roots of 1 + H(z), where H is the sum of the components' transfer functions.
"""

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._compiled.lanes import Lanes, LanesArray, spread
from forepool._types import Floats

MAX_EIGENVALUE = 1.01
_SQUARINGS = 30
_SOFT_LIMIT = 0.009  # the excess over 1 at which the barrier costs one unit of deviance


@kernel
def is_stable(w: Floats, transition: Floats, g: Floats) -> bool:
    """Whether old observations fade from the forecasts: whether the powers of (F - gw') / 1.01 vanish."""
    size = len(w)
    power = np.empty((size, size))
    for i in range(size):
        for j in range(size):
            power[i, j] = (transition[i, j] - g[i] * w[j]) / MAX_EIGENVALUE
    for _ in range(_SQUARINGS):
        square, norm = np.zeros((size, size)), 0.0
        for i in range(size):
            for k in range(size):
                factor = power[i, k]
                norm += factor * factor
                for j in range(size):
                    square[i, j] += factor * power[k, j]
        if not 1 <= norm < 1e100:  # no eigenvalue exceeds a norm
            return norm < 1
        power = square
    return False


@helper
def trend_is_stable(alpha: float, beta: float, phi: float) -> bool:
    """The Jury test on the two eigenvalues of the level and trend alone."""
    trace, determinant = (1 - alpha + phi * (1 - beta)) / MAX_EIGENVALUE, phi * (1 - alpha) / MAX_EIGENVALUE**2
    return abs(trace) < 1 + determinant < 2


@helper
def season_barrier(alpha: Lanes, beta: Lanes, phi: Lanes, gammas: LanesArray, rotations: Floats) -> Lanes:
    """A residual, in standard deviations, that rises steeply as a harmonic's eigenvalue nears the limit.

    Each harmonic is a pole p of H on the unit circle, with the residue r. Its root is near p - r / (1 + the rest).
    """
    barrier = spread(0.0)
    for j in range(len(rotations)):
        cosine, sine, at = rotations[j, 0], rotations[j, 1], 2 * int(rotations[j, 2])
        real, imaginary = _divide(phi * beta * cosine, phi * beta * sine, cosine - phi, spread(sine))
        real, imaginary = _divide(alpha + real, imaginary, spread(cosine - 1), spread(sine))
        for k in range(len(rotations)):
            if rotations[k, 0] != cosine:
                first, second = gammas[2 * int(rotations[k, 2])], gammas[2 * int(rotations[k, 2]) + 1]
                turned, nearness = second * rotations[k, 1] - first * rotations[k, 0], 0.5 / (cosine - rotations[k, 0])
                real += (first + turned * cosine) * nearness
                imaginary -= turned * sine * nearness
        first, second = gammas[at], spread(0.0)  # a season of 2 has one real pole, the others a conjugate pair
        if sine > 1e-9:
            first, second = gammas[at] * 0.5, gammas[at + 1] * 0.5
            real, imaginary = real + second * (0.5 / sine), imaginary - first * (0.5 / sine)
        real, imaginary = _divide(first, -second, 1 + real, imaginary)
        excess = ((cosine - real) * (cosine - real) + (sine - imaginary) * (sine - imaginary) - 1) / 2
        share = (excess + abs(excess)) * (0.5 / _SOFT_LIMIT)
        barrier += share * share * share * share
    return barrier


@helper
def _divide(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> tuple[Lanes, Lanes]:
    """(a + bi) / (c + di)."""
    scale = 1 / (c * c + d * d)
    return (a * c + b * d) * scale, (b * c - a * d) * scale
