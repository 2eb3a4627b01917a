"""Reads result tables back, for figures and reports."""

from typing import Any

import pandas as pd

_TEXT = ("unique_id", "domain", "role", "note", "model", "candidate", "subset", "strategy", "method", "mark", "cause")


def read_tables(inputs: Any) -> dict[str, pd.DataFrame]:
    """A job's CSV inputs by name. Text stays text, even where it looks like a number or a missing value."""
    paths = {name: path for name, path in inputs.items() if isinstance(path, str) and path.endswith(".csv")}
    options: dict[str, Any] = {"keep_default_na": False, "na_values": {"p_mcs": [""]}}
    return {name: pd.read_csv(path, dtype=dict.fromkeys(_TEXT, str), **options) for name, path in paths.items()}
