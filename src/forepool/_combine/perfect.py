"""The rule for a member without error: it takes all the weight, in equal shares with any others like it."""

import numpy as np

from forepool._types import Bools, Floats, Ints


def perfect_members(errors: Floats, windows: Bools) -> Bools:
    """For each window over the rows of `errors`, the members with no error in it. A missing forecast is an error."""
    return ~(windows @ (errors != 0)) & windows.any(axis=-1, keepdims=True)


def prefer_perfect(combined: Floats, errors: Floats, train: Bools, targets: Ints, members: Bools) -> Floats:
    """The rule for a sweep's kernel, which has `combined` all subsets at once."""
    perfect = perfect_members(errors, train) | ~train.any(axis=1, keepdims=True)  # with nothing to learn from, the mean
    if not perfect.any():
        return combined
    counts = perfect.astype(float) @ members.T
    return np.where(counts > 0, (perfect * errors[targets]) @ members.T / np.maximum(counts, 1), combined)
