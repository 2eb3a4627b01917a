"""The steps of a forecast, from the base forecasts to the result tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from forepool._backtest.case import Case
from forepool._backtest.table import Backtest, Likelihoods
from forepool._intervals import calibration as calibrated
from forepool._intervals.columns import GRID, column_shares
from forepool._prepare.prepared import Prepared
from forepool._report.csv_files import CsvFile, Rows
from forepool._spool import spooled
from forepool._studies.forecast.auto import AutoChoice, grounds, informed_origins
from forepool._studies.forecast.base_rates import count_base_rates
from forepool._studies.forecast.design import ForecastDesign
from forepool._studies.forecast.own_members import with_own_members
from forepool._studies.forecast.own_weights import OwnForecasts
from forepool._studies.forecast.references import sum_losses
from forepool._studies.forecast.running_sums import RunningSums, by_group, merge
from forepool._studies.forecast.screen import screen
from forepool._studies.forecast.series_forecast import SeriesForecast, forecast_series
from forepool._studies.forecast.tables import ACCURACY_COLUMNS, WEIGHT_COLUMNS, ForecastTables, total_scores
from forepool._studies.step import each

Sums = list[RunningSums]


def score_members(
    cases: list[Case],
    backtests: list[Backtest],
    likelihoods: list[Likelihoods],
    prepared: list[Prepared],
    design: dict[str, Any],
) -> Sums:
    """What one shard's series say about each model, by date."""
    chosen = ForecastDesign(**design)

    def scores(case: Case, series: Backtest, fits: Likelihoods, own: Prepared) -> Sums:
        if chosen.sweep.combiner.needs_references:
            return [count_base_rates(case, series, fits, chosen)]
        if chosen.auto_picks_members:
            return AutoChoice(case, screen(case, series, own, chosen), chosen, {}).profile_sums()
        return [sum_losses(case, series, own, chosen)]

    return merge(each(map(scores, cases, backtests, likelihoods, prepared)))


def pool_member_scores(by_member: Sequence[Sums]) -> Sums:
    return merge(each(by_member))


def score_weightings(
    cases: list[Case], backtests: list[Backtest], prepared: list[Prepared], member_scores: Sums, design: dict[str, Any]
) -> Sums:
    """Backtest each weighting of `auto`. The weights rest on all series, so this takes a second pass."""
    chosen, evidence = ForecastDesign(**design), by_group(member_scores)
    return merge(
        AutoChoice(case, screen(case, series, own, chosen), chosen, evidence).differential_sums()
        for case, series, own in zip(cases, backtests, prepared, strict=True)
    )


def pool_weighting_scores(by_weighting: Sequence[Sums]) -> Sums:
    return merge(each(by_weighting))


def explain_auto(member_scores: Sums, weighting_scores: Sums | None, design: dict[str, Any]) -> dict[str, Any]:
    """What the choices of `auto` rest on, for the report."""
    return grounds(ForecastDesign(**design), by_group(member_scores, weighting_scores))


def combine(
    cases: list[Case],
    backtests: list[Backtest],
    likelihoods: list[Likelihoods],
    prepared: list[Prepared],
    member_scores: Sums,
    weighting_scores: Sums | None,
    design: dict[str, Any],
) -> dict[str, Any]:
    """Choose members and weights for one shard's series, and count the backtest errors that follow."""
    chosen, evidence = ForecastDesign(**design), by_group(member_scores, weighting_scores)
    combined, histograms = [], []
    for case, series, fits, own in zip(cases, backtests, likelihoods, prepared, strict=True):
        screened = screen(case, series, own, chosen, informed_origins(case, series, evidence))
        one, histogram = forecast_series(case, series, screened, fits, chosen, evidence)
        combined.append(one)
        histograms.append(histogram)
    return {"combined": combined, "errors": merge(histograms)}


def calibrate(errors: Sequence[Sums]) -> Sums:
    """The histogram of all series' errors, by the time that each series ends."""
    return merge(each(errors))


def predict(
    combined: list[SeriesForecast],
    calibration: Sums,
    own: list[OwnForecasts] | None,
    own_scores: Sums | None,
    levels: list[float],
    quantiles: list[float],
    own_members: list[str],
) -> list[SeriesForecast]:
    """Add the distribution, its bounds and quantiles, and then the user's own forecasts."""
    shares = np.append(column_shares(levels, quantiles), GRID)

    def predicted(one: SeriesForecast) -> SeriesForecast:
        histogram = calibration[0].until(np.array([one.end]))[0]  # series that end later have no say
        found = calibrated.quantiles(one.forecasts, one.spreads, histogram, shares, one.limits)
        values = np.dstack([one.forecasts.T, found[:, :, : -len(GRID)]])
        return replace(one, values=values, distribution=found[0, :, -len(GRID) :])

    by_models = list(map(predicted, combined))
    return with_own_members(by_models, own or [], own_scores or [], own_members, column_shares(levels, quantiles))


def write_forecasts(
    listed: CsvFile,
    predicted: Sequence[list[SeriesForecast]],
    models: list[str],
    levels: list[float],
    quantiles: list[float],
    places: list[str],
) -> dict[str, Any]:
    tables = ForecastTables(models, levels, quantiles, places)
    forecasts = spooled(each(predicted), key=lambda one: (one.depth, one.id))
    notes, scores = {one.id: one.note for one in forecasts}, total_scores(forecasts)
    by_series = ({"unique_id": one.id} | row for one in forecasts for row in tables.accuracy_rows(one.scores))
    return {
        "series": Rows(row | {"note": notes.get(row["unique_id"], row["note"])} for row in listed),
        "forecasts": Rows(each(map(tables.forecast_rows, forecasts)), ["unique_id", "ds", *tables.columns, *places]),
        "model_forecasts": Rows(each(tables.forecast_rows(one, of_models=True) for one in forecasts)),
        "weights": Rows(each(map(tables.weight_rows, forecasts)), WEIGHT_COLUMNS),
        "accuracy": Rows(tables.accuracy_rows(scores), ACCURACY_COLUMNS),
        "steps": Rows(tables.step_rows(scores), ["step", *ACCURACY_COLUMNS]),
        "series_accuracy": Rows(by_series, ["unique_id", *ACCURACY_COLUMNS]),
    }
