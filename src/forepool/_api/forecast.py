"""Forecast a frame, with the local runner."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from forepool._api.inputs import check_counts, plain
from forepool._api.own_types import OwnTypes
from forepool._data.calendar import Calendar
from forepool._data.columns import IGNORED
from forepool._data.read import series_from_frame
from forepool._errors import InputError
from forepool._report.csv_files import Rows
from forepool._run.configure import configure
from forepool._run.local import LocalRun
from forepool._studies.forecast.notes import notices_from
from forepool._studies.forecast.study import ForecastStudy
from forepool._studies.registry import study_of
from forepool._studies.shared.panels import narrowed


@dataclass(frozen=True)
class ForecastResult:
    """The tables that `forepool forecast` writes under these names, and the `notices` that came as warnings."""

    forecasts: pd.DataFrame
    model_forecasts: pd.DataFrame
    weights: pd.DataFrame
    series: pd.DataFrame
    accuracy: pd.DataFrame
    notices: list[str] = field(default_factory=list)


def forecast(
    frame: pd.DataFrame,
    *,
    horizon: int,
    levels: Sequence[float] | float = (80, 95),
    quantiles: Sequence[float] | float = (),
    settings: Mapping[str, Any] | None = None,
    cores: int = 1,
    keep_types: bool = False,
) -> ForecastResult:
    """Backtest the models, choose members and weights, and forecast with intervals, as `forepool forecast` does.

    Args:
        frame: Series in any layout that a file may have. An index of dates counts as a column.
        horizon: How many steps to forecast.
        levels: The intervals' levels, in percent.
        quantiles: Quantiles to add: `[0.1, 0.5, 0.975]` gives the columns `q-10`, `q-50` and `q-97.5`.
        settings: What `--set` would change, such as `{"models": ["ETS", "THETA"], "windows.test": 6}`.
        cores: The most processes to work in. It changes no result.
        keep_types: Return ids and dates in the frame's own types and time zone, and not as text and plain dates.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"frame should be a pandas DataFrame, but is a {type(frame).__name__}")
    check_counts(1, cores=cores)
    if not isinstance(settings, Mapping | None) or not all(isinstance(key, str) for key in settings or {}):
        raise InputError(f"settings should be a dict from names to values, but is {settings!r}")
    if not isinstance(keep_types, bool | np.bool_):
        raise InputError(f"keep_types should be True or False, but is {keep_types!r}")
    asked = {"horizon": horizon, "forecast.levels": levels, "forecast.quantiles": quantiles}
    changes = plain(asked | dict(settings or {}))
    study = study_of(configure("forecast", None, [], None, changes))
    if not isinstance(study, ForecastStudy):
        raise InputError("setting study: this function makes a forecast; `forepool run` has the other studies")
    panel = narrowed(series_from_frame(frame, study.settings.data), study.settings)
    run = LocalRun.of(study, study.take_in([panel]), int(cores))
    with run.outputs_beside("forecasts") as tables:
        forecasts, by_model = (
            _dated(_frame(tables[name]), panel.calendar) for name in ("forecasts", "model_forecasts")
        )
        weights, series, accuracy = (_frame(tables[name]) for name in ("weights", "series", "accuracy"))
    notices = [note for note in panel.notes if note.startswith(IGNORED)]
    notices += run.graph.study.notices() + notices_from(series["unique_id"], series["note"])
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    if keep_types:
        results = (forecasts, by_model, weights, series, accuracy)
        forecasts, by_model, weights, series, accuracy = map(OwnTypes(frame, panel).restore, results)
    return ForecastResult(forecasts, by_model, weights, series, accuracy, notices)


def _frame(table: Rows) -> pd.DataFrame:
    return pd.DataFrame(list(table.rows), columns=list(table.columns) or None)


def _dated(table: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """With dates in place of their text."""
    if calendar.unit in ("position", "year"):
        return table.astype({"ds": np.int64})
    zone = calendar.zone or ("UTC" if calendar.offsets else "")
    dates = pd.to_datetime(table["ds"], format="ISO8601", utc=bool(zone) and calendar.has_times)
    return table.assign(ds=dates.dt.tz_convert(zone) if dates.dt.tz else dates)
