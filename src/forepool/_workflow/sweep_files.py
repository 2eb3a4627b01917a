"""The stored forms of the sweep's summaries and the strategies' outcomes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._select.apply import Outcomes
from forepool._select.summary import Summary
from forepool._workflow.store import File


def write_summary(path: File, summary: Summary) -> None:
    arrays: dict[str, Any] = {}
    for part, sums in vars(summary).items():
        arrays |= {f"{part}.keys": list(sums), part: list(sums.values())}
    np.savez(path, **arrays)


def read_summary(paths: Iterable[File]) -> Summary:
    """The merged summaries of all the files."""
    merged = Summary()
    for path in paths:
        with np.load(path) as arrays:
            parts = {part: zip(arrays[f"{part}.keys"].tolist(), arrays[part], strict=True) for part in vars(merged)}
            merged.merge(Summary(**{part: dict(pairs) for part, pairs in parts.items()}))
    return merged


def write_outcomes(path: File, outcomes: Outcomes, strategies: list[str]) -> None:
    """An array for each strategy and k, so that a comparison reads only its own candidates."""
    arrays: dict[str, Any] = {"ids": np.array(outcomes.ids, str), "domains": np.array(outcomes.domains, str)}
    for i, strategy in enumerate(strategies):
        for j in range(outcomes.losses.shape[2]):
            arrays[f"{strategy}/{j + 2}"] = outcomes.losses[:, i, j]
    np.savez(path, models=outcomes.models, **arrays)


def read_array(path: File, name: str) -> NDArray[Any]:
    with np.load(path) as arrays:
        return arrays[name]
