"""Reads result tables back, for figures and reports."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from forepool._data.spreadsheet import original_text
from forepool._report.digests import DIGESTS

_CHUNK_ROWS = 500_000
_TEXT = (
    "unique_id",
    "frequency",
    "domain",
    "role",
    "note",
    "model",
    "candidate",
    "subset",
    "strategy",
    "method",
    "mark",
    "cause",
)
_NUMBERS = (
    "p_mcs",
    "rank",
    "weight",
    "msis",
    "coverage",
    "width",
    "mae",
    "mape",
    "mase",
    "mse",
    "rmse",
    "smape",
    "single",
    "ensemble",
    "ratio",
)


def read_tables(inputs: Any) -> dict[str, Any]:
    """A job's CSV and JSON inputs by name."""
    paths = {name: Path(path) for name, path in inputs.items() if isinstance(path, str)}
    tables = {}
    for name, path in paths.items():
        if path.suffix == ".csv":
            tables[name] = DIGESTS.get(name, partial(pd.concat, ignore_index=True))(_chunks(path))
        else:
            tables[name] = json.loads(path.read_bytes())
    return tables


def _chunks(path: Path) -> Iterator[pd.DataFrame]:
    """Text stays text, even where it looks like a number or a missing value."""
    types, gaps = dict.fromkeys(_TEXT, str), {name: [""] for name in _NUMBERS}
    with pd.read_csv(path, dtype=types, keep_default_na=False, na_values=gaps, chunksize=_CHUNK_ROWS) as reader:
        for chunk in reader:
            yield chunk.assign(**{name: chunk[name].map(original_text).astype(str) for name in _TEXT if name in chunk})
