"""Whether some numbers are the total of others."""

import numpy as np

from forepool._types import Floats

_SLACK = 0.01  # of a total, for parts that were rounded


def adds_up(total: Floats, parts: Floats, is_labelled: bool = False) -> bool:
    """`parts` has a row a part. Without a label that says so, the total must be as exact as its decimals allow."""
    known = ~np.isnan(total) & ~np.isnan(parts).all(axis=0)
    total, parts = total[known], parts[:, known]
    if np.count_nonzero(total) < (1 if is_labelled else 3):
        return False
    rounding = _last_place(np.r_[total[:50], parts[:20, :50].ravel()]) * (len(parts) + 1) / 2
    size = np.nansum(np.abs(parts), axis=0)
    if is_labelled:
        slack = np.maximum(_SLACK * size, np.minimum(rounding, 10 * _SLACK * size))
    else:
        slack = np.minimum(_SLACK * size, rounding * (len(parts) > 1)) + 1e-9 * size
    return bool((np.abs(np.nansum(parts, axis=0) - total) <= slack).all())


def _last_place(numbers: Floats) -> float:
    numbers = numbers[np.abs(numbers) < 1e15]
    return next((10.0**-places for places in range(7) if np.allclose(numbers, numbers.round(places), 1e-13, 0)), 0)
