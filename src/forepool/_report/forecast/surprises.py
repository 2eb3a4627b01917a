"""The tests behind the review list. Each raises a false alarm on at most one series in a hundred, if errors are normal.

A series takes five of them, so one that holds no surprise is listed at most one time in twenty.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, pdtr, stdtrit

from forepool._report.forecast.delivered import SeriesForecast
from forepool._report.forecast.measures import average, row_means, whole_seasons
from forepool._types import Floats, Ints

FALSE_ALARMS = 0.01
_NORMAL_LIMIT = float(ndtri(1 - FALSE_ALARMS / 2))
_LEAST_ERRORS, _LEAST_RUN = 5, 6  # to judge another error by; misses to one side
_PLAIN_CYCLES, _PLAIN_OCCASIONS = 4, 40  # that a plain forecast averages, and that it is tried on


class Expected(NamedTuple):
    """The mean of the latest values, beside its forecast and the range that holds it but for a false alarm."""

    actual: float
    forecast: float
    low: float
    high: float

    @property
    def is_missed(self) -> bool:
        return not self.low <= self.actual <= self.high


class _Occasions(NamedTuple):
    """A row for each stretch of periods. The last is the one in question, and the others ended before it began."""

    periods: Ints
    forecasts: Floats
    overlap: float  # how many of them share each period's surprise


def expected_of_latest(series: SeriesForecast, last: int, length: int, season: int) -> Expected | None:
    """For the `length` periods up to the `last`: a prediction interval from the errors on earlier such stretches.

    The forecasts are the backtest's if it reaches so far, and else plain ones.
    """
    occasions = _in_the_backtest(series, last, length)
    expected = occasions and _prediction_interval(series, occasions)
    return expected or _prediction_interval(series, _plain(series, last, length, season))


def widened(actual: float, forecast: float, low: float, high: float, level: float) -> Expected:
    """From an interval of this level, in percent."""
    stretch = max(_NORMAL_LIMIT / float(ndtri(0.5 + level / 200)), 1)
    below, above = stretch * max(forecast - low, 0), stretch * max(high - forecast, 0)
    return Expected(actual, forecast, forecast - below, forecast + above)


def is_a_likely_count(series: SeriesForecast, period: int, tried: int) -> bool:
    """Whether Poisson counts would give so low a value in one of so many periods, as a slow seller's zero."""
    if not series.is_count:
        return False
    before = series.past_base[:period]
    level = average(before[np.isfinite(before)][-_PLAIN_OCCASIONS:])
    (mean,), count = series.with_effects(np.array([level]), np.array([period])), series.history[period]
    return bool(count < mean and tried * pdtr(count, mean) > FALSE_ALARMS)


def biased_run(series: SeriesForecast) -> Floats:
    """The latest errors one step ahead, if they all lie to one side and their mean is no chance. Otherwise none.

    It takes the median too to make each side an even chance: a slow part's zeros all lie below its mean.
    """
    actuals = series.past_actuals[:, 0]
    errors, sides = series.past_forecasts[:, 0] - actuals, np.sign(series.past_medians - actuals)
    counts = np.isfinite(errors) & (errors != 0)  # a closed period has no error
    errors, sides = errors[counts], np.where(sides == np.sign(errors), sides, np.nan)[counts]
    run = errors[int(np.flatnonzero(sides != sides[-1:]).max(initial=-1)) + 1 :]
    is_biased = len(run) >= _LEAST_RUN and abs(run.mean()) > _NORMAL_LIMIT * np.sqrt(np.mean(errors**2) / len(run))
    return run if is_biased else run[:0]


def loses_to_naive(series: SeriesForecast) -> bool:
    """A one-sided paired t-test on the origins' absolute errors, over the steps that no later origin shares."""
    steps = slice(_spacing(series))
    ours, naive = (
        np.abs(means - series.past_actuals)[:, steps] for means in (series.past_forecasts, series.past_naive)
    )
    excess = row_means((ours - naive)[series.past_scored.any(axis=1)])
    if (count := len(excess := excess[np.isfinite(excess)])) < _LEAST_ERRORS:
        return False
    return bool(excess.mean() > stdtrit(count - 1, 1 - FALSE_ALARMS) * excess.std(ddof=1) / np.sqrt(count))


def revision_by_chance(series: SeriesForecast, passed: int) -> float:
    """How far the mean forecast may move in so many periods. NaN if the backtest cannot say.

    A revision varies less than the error of the forecast that it revises, and less than the error on those periods.
    """
    errors = series.past_forecasts - series.past_actuals
    was_known = np.arange(errors.shape[1]) < (series.past_ages - passed)[:, None]
    errors = np.where(was_known, errors, np.nan)
    of_periods, of_means = errors[:, min(passed, errors.shape[1]) - 1], row_means(errors)
    if (count := int(np.isfinite(of_periods).sum())) < _LEAST_ERRORS:
        return np.nan
    return float(stdtrit(count, 1 - FALSE_ALARMS / 2) * np.sqrt(min(average(of_periods**2), average(of_means**2))))


def _in_the_backtest(series: SeriesForecast, last: int, length: int) -> _Occasions | None:
    starts, first = len(series.history) - series.past_ages, last + 1 - length
    if not len(reaching := np.flatnonzero((starts <= first) & (last < starts + series.horizon))):
        return None
    steps = np.arange(first, last + 1) - starts[reaching[-1]]
    origins = np.append(np.flatnonzero(starts + steps[-1] < first), reaching[-1])
    overlap = max((steps[-1] + 1) / _spacing(series), 1)
    return _Occasions(starts[origins, None] + steps, series.past_forecasts[origins][:, steps], overlap)


def _plain(series: SeriesForecast, last: int, length: int, season: int) -> _Occasions:
    """The same periods of the cycles before, moved by how far the periods just before were from theirs."""
    cycle = season if last >= 3 * season else 1
    lags = whole_seasons(length, cycle) * np.arange(1, _PLAIN_CYCLES + 1)
    # Days and hours are compared with their like, as some vary more than others.
    stride = lags[0] if series.periods.is_daily_or_finer else length
    firsts = last + 1 - length - stride * np.arange(_PLAIN_OCCASIONS, -1, -1)
    firsts = firsts[firsts >= 0, None]
    periods, before = firsts + np.arange(length), firsts - 1 - np.arange(_PLAIN_CYCLES * length)

    def base(at: Ints) -> Floats:
        return np.where(at >= 0, series.past_base[at.clip(0)], np.nan)

    def usual(at: Ints) -> Floats:
        return row_means(base(at[..., None] - lags))

    forecasts = usual(periods) + row_means(base(before) - usual(before))[:, None]
    return _Occasions(periods, series.with_effects(forecasts, periods), 1)


def _prediction_interval(series: SeriesForecast, occasions: _Occasions) -> Expected | None:
    """It is no narrower than the worst earlier error, which keeps false alarms rare where errors are not normal."""
    actuals = series.ordinary[occasions.periods]
    is_known = np.isfinite(actuals + occasions.forecasts)
    counts = is_known.sum(axis=1)
    if not len(counts) or not counts[-1]:
        return None
    actuals, forecasts = (
        row_means(np.where(is_known, part, np.nan))[2 * counts >= counts[-1]] for part in (actuals, occasions.forecasts)
    )
    if (freedom := (len(actuals) - 1) / occasions.overlap) < _LEAST_ERRORS:
        return None
    errors = _at_the_last_level(actuals - forecasts, forecasts)[:-1]
    half = max(stdtrit(freedom, 1 - FALSE_ALARMS / 2) * np.sqrt(np.mean(errors**2)), np.abs(errors).max())
    return Expected(float(actuals[-1]), float(forecasts[-1]), forecasts[-1] - half, forecasts[-1] + half)


def _at_the_last_level(errors: Floats, forecasts: Floats) -> Floats:
    """Errors are even, or grow with the root of the level, or with the level: whichever the earlier ones fit best."""
    if not (forecasts > 0).all():
        return errors
    scales = (forecasts / forecasts[-1]) ** np.array([[0], [0.5], [1]])
    spreads = np.mean((errors / scales)[:, :-1] ** 2, axis=1) * np.exp(2 * np.log(scales[:, :-1]).mean(axis=1))
    return errors / scales[spreads.argmin()]


def _spacing(series: SeriesForecast) -> int:
    """The periods from one origin to the next."""
    ages = series.past_ages
    return int(ages[-2] - ages[-1]) if len(ages) > 1 else series.horizon
