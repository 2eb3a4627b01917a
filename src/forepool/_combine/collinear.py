"""Finds the members that the others determine exactly."""

from typing import Literal

import numpy as np

from forepool._types import Floats, Ints

# The combinations that a method can form: any weights, any weights and an intercept, weights that sum to one,
# or those and an intercept.
Design = Literal["free", "intercept", "sum_to_one", "sum_to_one_intercept"]

_ROUNDING = 1e-10  # a remainder below this share of the forecasts' size is rounding error


def triangular_factor(columns: Floats) -> Floats:
    """The R of QR. Its diagonal holds what is left of each column once the earlier ones are taken out."""
    return np.asarray(np.linalg.qr(columns, mode="r"))


def independent_members(forecasts: Floats, losses: Floats, design: Design) -> Ints:
    """The columns to keep. Members enter by accuracy, so of a collinear group the least accurate stays out."""
    order = np.argsort(losses, kind="stable")
    columns = forecasts[:, order]
    limits = _ROUNDING * np.linalg.norm(columns, axis=0)
    first = int(design.startswith("sum_to_one"))
    if first:  # such weights can only add differences to the best member
        columns, limits = columns - columns[:, :1], np.maximum(limits, limits[0])
    if design.endswith("intercept"):
        columns = columns - columns.mean(axis=0)

    kept = np.arange(first, len(order))
    while len(kept):
        remainders = np.abs(triangular_factor(columns[:, kept]).diagonal())
        spanned = np.flatnonzero(remainders <= limits[kept])
        if not len(spanned):
            break
        kept = np.delete(kept, spanned[0])
    return np.sort(np.concatenate([order[:first], order[kept]]))
