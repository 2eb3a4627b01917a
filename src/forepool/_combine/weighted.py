"""Weighted means: equal weights, and weights inverse to the squared errors (Bates and Granger, 1969)."""

import numpy as np

from forepool._types import Bools, Floats, Ints


def sweep_mean(errors: Floats, train: Bools, targets: Ints, members: Bools) -> Floats:
    return errors[targets] @ members.T / members.sum(axis=1)


def sweep_msew(errors: Floats, train: Bools, targets: Ints, members: Bools) -> Floats:
    squares = train @ errors**2
    weights = 1 / np.where(squares > 0, squares, 1)
    combined = (weights * errors[targets]) @ members.T / (weights @ members.T)
    return prefer_perfect(combined, errors, train, targets, members)


def prefer_perfect(combined: Floats, errors: Floats, train: Bools, targets: Ints, members: Bools) -> Floats:
    """Members with no training error take all the weight, in equal shares."""
    perfect = ~(train @ (errors != 0))
    if not perfect.any():
        return combined
    counts = perfect.astype(float) @ members.T
    return np.where(counts > 0, (perfect * errors[targets]) @ members.T / np.maximum(counts, 1), combined)
