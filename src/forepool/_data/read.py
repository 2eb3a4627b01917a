"""Reads a clean long table: `unique_id, ds, y`, with optional `domain` and `role`."""

from pathlib import Path

import numpy as np
import pandas as pd

from forepool._data.series import EVALUATION, NO_DOMAIN, REFERENCE, Panel, Series
from forepool._errors import InputError

_SEASON_BY_DAYS = {1: 7, 7: 52, 30: 12, 31: 12, 91: 4, 92: 4}


def read_series(path: Path) -> Panel:
    is_parquet = path.suffix.lower() == ".parquet"
    table = pd.read_parquet(path) if is_parquet else pd.read_csv(path, dtype=str, keep_default_na=False)
    if missing := [name for name in ("unique_id", "ds", "y") if name not in table]:
        raise InputError(f"{path.name} has no column {', '.join(missing)}")
    try:
        table["y"] = table["y"].astype(float)
        ds = table["ds"].astype(str)
        table["ds"] = ds.astype(int) if ds.str.isdigit().all() else pd.to_datetime(ds, format="ISO8601")
    except ValueError as error:
        raise InputError(f"{path.name}: {error}") from None
    if table.duplicated(["unique_id", "ds"]).any():
        raise InputError(f"{path.name} repeats a date within a series")
    series = []
    for name, rows in table.sort_values("ds").groupby(table["unique_id"].astype(str)):
        first = rows.iloc[0]
        if (role := first.get("role", "")) not in ("", REFERENCE, EVALUATION):
            raise InputError(f"{path.name}: series '{name}' has the unknown role '{role}'")
        domain = str(first.get("domain", NO_DOMAIN))
        series.append(Series(str(name), rows["ds"].to_numpy(), rows["y"].to_numpy(), domain, role))
    if series[0].ds.dtype.kind != "M":
        return Panel(series, 1)
    days = np.median(np.diff(series[0].ds) / np.timedelta64(1, "D"))
    return Panel(series, _SEASON_BY_DAYS.get(int(days), 1))
