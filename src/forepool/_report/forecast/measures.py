"""What one series' forecast and backtest come to, in a figure each. NaN where there is nothing to go by."""

import numpy as np

from forepool._report.forecast.delivered import SeriesForecast
from forepool._types import Floats


def average(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else np.nan


def row_means(values: Floats) -> Floats:
    """Along the last axis, of the values that are there."""
    is_known = np.isfinite(values)
    counts = is_known.sum(axis=-1)
    return np.where(is_known, values, 0).sum(axis=-1) / np.where(counts > 0, counts, np.nan)


def ratio(value: float, base: float) -> float:
    return value / base if base > 0 else np.nan


def size(one: SeriesForecast) -> float:
    """The mean absolute forecast."""
    return average(np.abs(one.values[0, :, 0]))


def change(one: SeriesForecast, lag: int) -> float:
    """Of the forecasts against the values `lag` periods before them, as a share of those."""
    before = one.history[-lag:][: one.values.shape[1]] if lag <= len(one.history) else np.empty(0)
    return ratio(average(one.values[0, : len(before), 0] - before), average(np.abs(before)))


def whole_seasons(horizon: int, season: int) -> int:
    """The least lag that keeps the season, and at which every step has a past value."""
    return -(-horizon // season) * season


def typical_miss(one: SeriesForecast) -> tuple[float, float]:
    """The mean absolute error and the mean absolute value, where the backtest is scored."""
    actuals = one.past_actuals[one.past_scored]
    return average(np.abs(actuals - one.past_forecasts[one.past_scored])), average(np.abs(actuals))


def tested_span(one: SeriesForecast) -> list[int]:
    """The first and the last period on which the backtest is scored, if there are any."""
    origins, steps = np.nonzero(one.past_scored)
    periods = len(one.history) - one.past_ages[origins] + steps
    return [int(periods.min()), int(periods.max())] if len(periods) else []


def against_naive(one: SeriesForecast) -> float:
    """The combination's MASE over the seasonal naive forecast's, as tables/accuracy_by_series.csv has them."""
    scores = one.scores.points[one.scores.points[:, 0, 0] > 0][:, :, [0, -1]]
    return ratio(*(average(scores[:, 1, j] / scores[:, 0, 0]) for j in (0, 1)))
