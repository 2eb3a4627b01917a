"""A series as the models get it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._backtest.regressors import aligned_regressors
from forepool._data.season import longer_seasons
from forepool._data.series import Panel, Series
from forepool._notes import Notes
from forepool._types import Floats, Ints


@dataclass(frozen=True)
class Case:
    """A series with its origins: all that a forecast job needs to know of it."""

    id: str
    domain: str
    role: str
    ds: NDArray[Any]  # reaches as far as the last origin's forecasts, which may be beyond `y`
    y: Floats
    frequency: str  # empty without dates
    seasons: Floats  # a row an origin: the shortest season's length, then any longer ones, and zeros
    regressors: Floats  # a row for each of `ds`
    horizon: int
    starts: Ints  # at each origin, the models see y[start:end] and forecast from the cutoff on
    ends: Ints
    cutoffs: Ints
    scheme: str = ""  # in a comparison of schemes, where a series has a case for each
    labels: NDArray[np.str_] = field(default_factory=lambda: np.array([], str))  # as text: the cutoff and the steps
    regressor_names: NDArray[np.str_] = field(default_factory=lambda: np.array([], str))
    regressor_starts: Ints = field(default_factory=lambda: np.array([], np.int64))  # of each one's record
    rowless: Ints = field(default_factory=lambda: np.array([], np.int64))  # future periods with no row of regressors
    clock: NDArray[Any] = field(default_factory=lambda: np.array([], "M8[s]"))  # `ds` in local time, if it is in UTC
    notes: Notes = ()
    level: str = ""  # in a hierarchy
    keys: NDArray[np.str_] = field(default_factory=lambda: np.array([], str))  # its labels there; "" if summed over
    parts: NDArray[np.str_] = field(default_factory=lambda: np.array([], str))  # an aggregate's, if events need them
    planned: int = 0  # the origins of a forecast's backtest, were the series long enough
    # If the rows cover a part of a period that is forecast, by step:
    booked: Floats = field(default_factory=lambda: np.empty(0))
    open_shares: Floats = field(default_factory=lambda: np.empty(0))  # of the period's sum, which are still to come

    @classmethod
    def of(cls, series: Series, panel: Panel, bounds: Ints, horizon: int, may_start_late: bool = False) -> "Case":
        """`bounds` come from an `OriginPlan`."""
        own, (starts, ends, cutoffs) = (series.id, series.domain, series.role, series.ds, series.y), bounds
        seasons, (regressors, firsts) = (
            _seasons(panel, len(series.y) - ends),
            aligned_regressors(series, panel, may_start_late),
        )
        return cls(*own, panel.frequency, seasons, regressors, horizon, starts, ends, cutoffs, regressor_starts=firsts)

    @property
    def is_aggregate(self) -> bool:
        return self.level not in ("", "series")

    @property
    def period(self) -> int:
        """The shortest season, at the last origin."""
        return int(self.seasons[-1, 0])


def common_time(case: Case, ds: NDArray[Any]) -> Ints:
    """A time that compares across series: the date, or without dates the distance from the series' end."""
    return ds.astype(np.int64) if case.frequency else np.searchsorted(case.ds, ds) - len(case.y)


def origin_times(case: Case) -> Ints:
    """Of the last value that each origin sees."""
    return common_time(case, case.ds[case.ends - 1])


def _seasons(panel: Panel, unseen: Ints) -> Floats:
    """At origins that have yet to see so many values."""
    if not panel.detector:
        return np.tile(np.array([panel.season_length, *panel.longer_seasons], float), (len(unseen), 1))
    periods = map(panel.detector.without_last, unseen.tolist())
    return np.array([(period, *longer_seasons("", period), 0)[:2] for period in periods], float)
