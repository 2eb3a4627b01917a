"""A history without gaps, as every model needs it."""

import numpy as np

from forepool._types import Floats


def filled(y: Floats, period: int) -> Floats:
    if not np.isnan(y).any():
        return y
    from forepool._models.gaps_fill import fill_gaps  # some jobs do without the compiler

    return fill_gaps(y, period)
