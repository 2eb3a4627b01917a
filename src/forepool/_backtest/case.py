"""A series as the models get it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._backtest.regressors import aligned_regressors
from forepool._data.series import Panel, Series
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
    period: int
    longer_seasons: Floats
    regressors: Floats  # a row for each of `ds`
    horizon: int
    starts: Ints  # at each origin, the models see y[start:end] and forecast from the cutoff on
    ends: Ints
    cutoffs: Ints
    scheme: str = ""  # in a comparison of schemes, where a series has a case for each
    labels: NDArray[np.str_] = field(default_factory=lambda: np.array([], str))  # the last of `ds`, as text

    @classmethod
    def of(cls, series: Series, panel: Panel, bounds: Ints, horizon: int) -> "Case":
        """`bounds` come from an `OriginPlan`."""
        own = (series.id, series.domain, series.role, series.ds, series.y, panel.frequency, panel.season_length)
        longer, (starts, ends, cutoffs) = np.array(panel.longer_seasons, float), bounds
        return cls(*own, longer, aligned_regressors(series, panel), horizon, starts, ends, cutoffs)
