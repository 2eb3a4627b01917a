"""Reads what the forecast stages made of each series."""

from collections.abc import Iterator
from typing import Any

from forepool._backtest.origins import Case
from forepool._backtest.table import Backtest, Likelihoods
from forepool._workflow.store import read_records


def read_backtests(inputs: Any) -> Iterator[tuple[Case, Backtest, Likelihoods]]:
    """From a job's inputs `series`, `backtests` and `likelihoods`: one shard's files, or all, a shard at a time."""
    paths = (inputs.series, inputs.backtests, inputs.likelihoods)
    for cases, backtests, likelihoods in [paths] if isinstance(paths[0], str) else zip(*paths, strict=True):
        records = read_records(cases, Case), read_records(backtests, Backtest), read_records(likelihoods, Likelihoods)
        yield from zip(*records, strict=True)
