"""Reads what the forecast stages made of each series."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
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


def read_panel(inputs: Any) -> list[Backtest]:
    """A shard's `backtests`, which know the `absent` models. Those must not take every observation with them."""
    absent = tuple(json.loads(Path(inputs.absent).read_bytes()))
    return [replace(series, absent=absent) for series in read_records(inputs.backtests, Backtest)]
