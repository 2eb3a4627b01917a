"""Everything that the forecast of one series comes to."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from forepool._backtest.case import Case, common_time
from forepool._backtest.rolling import roll_case
from forepool._backtest.table import Backtest, Likelihoods
from forepool._models.simple import SeasonalNaive
from forepool._studies.forecast.choose import combine
from forepool._studies.forecast.design import ForecastDesign
from forepool._studies.forecast.notes import series_note
from forepool._studies.forecast.running_sums import RunningSums
from forepool._studies.forecast.screen import MIN_ORIGINS, Screened
from forepool._studies.step import Arrays
from forepool._types import Bools, Floats, Ints


@dataclass(frozen=True)
class SeriesForecast:
    """A column is a forecaster: the combination, then each model."""

    id: str
    note: str
    history: Floats  # the part that a chart shows
    labels: NDArray[np.str_]  # the dates of that part and of the forecast
    end: int  # the last observation's `common_time`
    forecasts: Floats  # a row a step; NaN for a model that failed or exploded
    limits: Floats  # the lowest and the highest value at each step
    members: Bools  # by model
    weights: Floats  # the mean over the steps
    end_weights: Floats  # at the first and the last step
    intercept: float
    scores: Floats  # step; count and sums of MASE and sMAPE; forecaster, with seasonal naive last
    unfit: Ints  # where `history` has a shock, or a value that the user ignores
    # The combination's backtest, a row for each origin before the last:
    past_times: Ints  # the `common_time` of the origin
    past_ages: Ints  # the periods from the origin to the last one
    past_forecasts: Floats  # a column a step
    past_actuals: Floats  # NaN where missing or still to come
    is_count: bool  # all its values are whole numbers, and none is negative
    # Once predicted:
    values: Floats = field(default_factory=lambda: np.empty(0))  # forecaster; step; forecast, bounds and quantiles
    distribution: Floats = field(default_factory=lambda: np.empty(0))  # the combination's: step; its quantile at GRID
    distribution_scores: Floats = field(default_factory=lambda: np.empty(0))  # step; count, pinball and hits by level
    # Once reconciled:
    depth: int = 0  # the number of its level, from the total down
    place: NDArray[np.str_] = field(default_factory=lambda: np.array([], str))  # that level's name, then its keys
    totals: Floats = field(default_factory=lambda: np.empty(0))  # each total over time; forecast, bounds and quantiles


def forecast_series(
    case: Case,
    series: Backtest,
    screened: Screened,
    likelihoods: Likelihoods,
    design: ForecastDesign,
    evidence: dict[str, RunningSums],
    trees: Arrays | None = None,
) -> SeriesForecast:
    combination = combine(case, screened, likelihoods, design, evidence, trees)
    origins, horizon = combination.forecasts.shape
    actual = series.y.reshape(origins, horizon, 1)
    forecasts = np.dstack([combination.forecasts, screened.series.forecasts.reshape(origins, horizon, -1)])
    compared = np.dstack([forecasts, _seasonal_naive(case)])
    compared[:, :, 1:-1][:, :, design.among(design.on_top)] = np.nan  # its few origins would be all that is scored
    scores = _scores(scored_actuals(series, horizon, design)[:, :, None], compared, series.scale.reshape(actual.shape))
    end = int(common_time(case, series.cutoff[-1:])[0])
    return SeriesForecast(
        case.id,
        series_note(case, series, screened, combination, design),
        case.y[horizon - len(case.labels) :],
        case.labels,
        end,
        _tidied(forecasts[-1]),
        screened.limits[-1],
        combination.members[-1],
        combination.weights[-1],
        combination.end_weights,
        combination.intercept,
        scores,
        screened.prepared.unfit_at(origins - 1) - (len(case.ds) - len(case.labels)),
        common_time(case, series.cutoff[::horizon])[:-1],
        case.cutoffs[-1] - case.cutoffs[:-1],
        forecasts[:-1, :, 0],
        actual[:-1, :, 0],
        bool(np.nanmin(case.y) >= 0 and not np.nansum(case.y % 1)),
    )


def _tidied(forecasts: Floats) -> Floats:
    """Whole numbers without rounding error, which would put them outside the whole bounds of a count."""
    return np.where(np.abs(forecasts - forecasts.round()) < 1e-14 * np.abs(forecasts), forecasts.round(), forecasts)


def first_scored(origins: int) -> int:
    """Early origins knew too little to speak for the last one."""
    return min(max(origins // 3, MIN_ORIGINS), origins - 1)


def scored_actuals(series: Backtest, horizon: int, design: ForecastDesign) -> Floats:
    """By origin and step. Each step has its own latest origins, as the last ones know only their first steps."""
    actual = series.y.reshape(-1, horizon)
    known = np.isfinite(actual) & (np.arange(len(actual)) >= first_scored(len(actual)))[:, None]
    return np.where(known & (known[::-1].cumsum(axis=0)[::-1] <= design.plan.test), actual, np.nan)


def _seasonal_naive(case: Case) -> Floats:
    """The benchmark goes by the shortest season, and by all the history under any scheme."""
    plain = replace(case, seasons=case.seasons[:, :1], starts=0 * case.starts, ends=case.cutoffs)
    return roll_case({"module": SeasonalNaive.__module__, "attribute": "SeasonalNaive", "options": {}}, plain, 0).values


def _scores(actual: Floats, forecasts: Floats, scale: Floats) -> Floats:
    """Sums over the origins, of the observations that every forecaster has."""
    errors, sizes = np.abs(actual - forecasts), np.abs(actual) + np.abs(forecasts)
    present = np.isfinite(errors).any(axis=(0, 1))  # one that always failed must not take the others with it
    usable = np.isfinite(errors[:, :, present]).all(axis=2, keepdims=True) & (scale > 0) & present
    parts = (np.ones_like(errors), errors / np.where(usable, scale, 1), 200 * errors / np.where(sizes > 0, sizes, 1))
    return np.stack([np.where(usable, part, 0).sum(axis=0) for part in parts], axis=1)
