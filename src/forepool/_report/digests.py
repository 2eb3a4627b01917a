"""What a report needs of the results that have many rows for each series. Each is read a chunk at a time."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import pandas as pd


class Weights(NamedTuple):
    by_model: pd.DataFrame  # `total`, the `series` that it is a member for, and those that give it a `weighted` place
    sizes: pd.Series  # each series' number of members


def digest_weights(chunks: Iterable[pd.DataFrame]) -> Weights:
    by_model, sizes = [], []
    for chunk in chunks:
        members = chunk[chunk["model"] != "intercept"]
        by_model.append(members.groupby("model")["weight"].agg(total="sum", series="size", weighted="count"))
        sizes.append(members["unique_id"].value_counts())
    return Weights(pd.concat(by_model).groupby(level=0).sum(), pd.concat(sizes).groupby(level=0).sum())


def digest_failures(chunks: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The number of `fits` for each `cause` and `model`."""
    counts = pd.concat(chunk.groupby(["cause", "model"]).size() for chunk in chunks)
    return counts.groupby(level=["cause", "model"]).sum().reset_index(name="fits")


DIGESTS: dict[str, Callable[[Iterable[pd.DataFrame]], Any]] = {"weights": digest_weights, "failures": digest_failures}
