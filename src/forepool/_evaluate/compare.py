"""Compares candidates on the same observations: MASE, its rank, and the Model Confidence Set."""

from typing import Any

import numpy as np

from forepool._evaluate.mcs import MIN_ROWS, Losses, column_means, first_identical, mcs_p_values, sidak

Row = dict[str, Any]


def compare(losses: Losses, names: list[str], column: str, **mcs: int) -> list[Row]:
    """A row a candidate, named in `column`. Candidates with the same losses share the mean of their ranks."""
    means = column_means(losses)
    if not (present := np.isfinite(means)).all():  # a model that never gave a forecast
        rows = iter(compare(losses[:, present], np.array(names)[present].tolist(), column, **mcs))
        empty = dict.fromkeys(("mase", "rank", "p_mcs"), np.nan)
        return [next(rows) if has else {column: name} | empty for name, has in zip(names, present, strict=True)]
    mase = means[first_identical(losses)]
    ranks = (mase[:, None] > mase).sum(axis=1) + ((mase[:, None] == mase).sum(axis=1) + 1) / 2
    p_values = mcs_p_values(losses, **mcs) if len(losses) >= MIN_ROWS else np.full(len(names), np.nan)
    results = zip(names, mase.tolist(), ranks.tolist(), p_values.tolist(), strict=True)
    return [{column: name, "mase": score, "rank": rank, "p_mcs": p} for name, score, rank, p in results]


def mark(p_value: float, tests: int) -> str:
    """** in the 75% confidence set and * in the 95% set, with Šidák's adjustment for a family of tests."""
    return "**" if p_value > sidak(0.25, tests) else "*" if p_value > sidak(0.05, tests) else ""
