"""The optimal trimmed mean (Svensson, 2019, section 2.1.2) of many subsets at once."""

import numpy as np

from forepool._combine.base import SAME
from forepool._compiled.kernel import kernel
from forepool._types import Bools, Floats, Ints


def sweep_otm(errors: Floats, train: Bools, targets: Ints, members: Bools) -> Floats:
    # A trimmed mean of errors is the error of the trimmed mean, so each row is sorted once for all subsets.
    order = np.argsort(errors, axis=1)
    combined = np.empty((len(targets), len(members)))
    weights = np.ascontiguousarray(train.T, dtype=float)
    _best_trims(np.take_along_axis(errors, order, axis=1), order, weights, targets, members, combined)
    return combined


@kernel
def _best_trims(ranked: Floats, order: Ints, train: Floats, targets: Ints, members: Bools, out: Floats) -> None:
    """`train` has a column a target here, so that the innermost loop runs over neighbours in memory."""
    rows, models = ranked.shape
    chosen, means = np.empty(models + 1), np.empty((models // 2 + 1, rows))
    squares, best = np.empty(len(targets)), np.empty(len(targets))
    for subset in range(len(members)):
        k = 0
        for row in range(rows):
            k = 0
            for place in range(models):
                chosen[k] = ranked[row, place]
                k += members[subset, order[row, place]]
            kept = 0.0
            for trim in range((k - 1) // 2, -1, -1):  # from the median outwards
                kept += chosen[trim] + (chosen[k - 1 - trim] if k - 1 > 2 * trim else 0.0)
                means[trim, row] = kept / (k - 2 * trim)
        for trim in range((k + 1) // 2):
            squares[:] = 0.0
            for row in range(rows):
                square = means[trim, row] ** 2
                for i in range(len(targets)):
                    squares[i] += square * train[row, i]
            for i in range(len(targets)):
                if trim == 0 or squares[i] < best[i] * SAME:
                    best[i], out[i, subset] = squares[i], means[trim, targets[i]]
