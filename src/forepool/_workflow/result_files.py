"""Reads result tables back, for figures and reports."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from forepool._data.spreadsheet import original_text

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
    return {
        name: _read_csv(path) if path.suffix == ".csv" else json.loads(path.read_bytes())
        for name, path in paths.items()
    }


def _read_csv(path: Path) -> pd.DataFrame:
    """Text stays text, even where it looks like a number or a missing value."""
    gaps = {name: [""] for name in _NUMBERS}
    table = pd.read_csv(path, dtype=dict.fromkeys(_TEXT, str), keep_default_na=False, na_values=gaps)
    return table.assign(**{name: table[name].map(original_text).astype(str) for name in _TEXT if name in table})
