"""Forecast a frame in this process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from forepool._backtest.origins import Case
from forepool._backtest.rolling import roll_case
from forepool._backtest.table import Backtest, Likelihoods, assemble
from forepool._data.read import series_from_frame
from forepool._errors import InputError
from forepool._forecast import stages
from forepool._forecast.recipe import Recipe
from forepool._forecast.results import ACCURACY_COLUMNS, WEIGHT_COLUMNS, Results, total_scores
from forepool._intake.load import panel_intake
from forepool._intake.panels import narrowed
from forepool._settings import Settings
from forepool._workflow.configure import configure


@dataclass(frozen=True)
class ForecastResult:
    """The tables that `forepool forecast` writes under these names."""

    forecasts: pd.DataFrame
    model_forecasts: pd.DataFrame
    weights: pd.DataFrame
    series: pd.DataFrame
    accuracy: pd.DataFrame


def forecast(
    frame: pd.DataFrame,
    *,
    horizon: int,
    levels: Sequence[float] = (80, 95),
    settings: Mapping[str, Any] | None = None,
) -> ForecastResult:
    """Backtest the models, choose members and weights, and forecast with intervals, as `forepool forecast` does.

    Args:
        frame: Series in any layout that a file may have. An index of dates counts as a column.
        horizon: How many steps to forecast.
        levels: The intervals' levels, in percent.
        settings: What `--set` would change, such as `{"models": ["ETS", "THETA"], "windows.test": 6}`.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"frame should be a pandas DataFrame, but is a {type(frame).__name__}")
    changes = {"horizon": horizon, "forecast.levels": list(levels)} | dict(settings or {})
    given = configure("forecast", None, [], None, changes)
    given.check_study()
    panel = narrowed(series_from_frame(frame, given.data), given)
    intake = panel_intake([panel], given)
    resolved = given.model_copy(update={"season_length": given.season_length or panel.season_length})
    recipe = Recipe(**resolved.recipe())

    backtests = [_backtest(case, resolved) for case in intake.records if isinstance(case, Case)]
    tallies = stages.tally_references(backtests, recipe)
    if recipe.auto_picks_method:
        tallies |= stages.try_weightings(backtests, recipe, tallies)
    outlooks, errors = stages.look_ahead(backtests, recipe, tallies)
    results = Results(recipe.models, resolved.forecast.levels, errors)

    def forecasts(of_models: bool) -> pd.DataFrame:
        table = pd.DataFrame(row for one in outlooks for row in results.forecast_rows(one, of_models))
        if backtests[0][0].ds.dtype.kind != "M":
            return table.astype({"ds": np.int64})
        zone = panel.calendar.zone or ("UTC" if panel.calendar.offsets else "")
        dates = pd.to_datetime(table["ds"], format="ISO8601", utc=bool(zone) and panel.calendar.has_times)
        return table.assign(ds=dates.dt.tz_convert(zone) if dates.dt.tz else dates)

    notes = {one.id: one.note for one in outlooks}
    listed = [(one.id, one.domain, one.role, notes.get(one.id, one.note)) for one in intake.series]
    return ForecastResult(
        forecasts(of_models=False).drop(columns="model"),
        forecasts(of_models=True),
        pd.DataFrame((row for one in outlooks for row in results.weight_rows(one)), columns=WEIGHT_COLUMNS),
        pd.DataFrame(listed, columns=["unique_id", "domain", "role", "note"]),
        pd.DataFrame(results.accuracy_rows(total_scores(outlooks)), columns=ACCURACY_COLUMNS),
    )


def _backtest(case: Case, settings: Settings) -> tuple[Case, Backtest, Likelihoods]:
    fits = [roll_case(settings.model_spec(name), case, settings.seed) for name in settings.models]
    return case, assemble(case, [model.values for model in fits]), Likelihoods.of(fits)
