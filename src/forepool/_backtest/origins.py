"""Where each series is cut for a backtest."""

from dataclasses import dataclass, field
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from forepool._backtest.regressors import aligned_regressors
from forepool._backtest.schemes import Origins
from forepool._data.series import Panel, Series
from forepool._types import Floats, Ints

MIN_HISTORY = 8  # observations before the first origin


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
    def of(cls, series: Series, panel: Panel, origins: Origins) -> "Case":
        own = (series.id, series.domain, series.role, series.ds, series.y, panel.frequency, panel.season_length)
        longer = np.array(panel.longer_seasons, float)
        return cls(*own, longer, aligned_regressors(series, panel), origins.horizon, *origins[:3])


class Fold(NamedTuple):
    """The origins of a series, by number, behind one entry in a contingency table and the forecast that follows."""

    validate: list[int]  # their errors select a model, as does the BIC at the first of the next
    evaluate: list[int]  # their errors name the correct model
    target: int


def rolling_origins(window: int, evaluate: int, outer: int) -> Origins:
    """Those of a double rolling window, in order of time, so that no warm start looks ahead."""
    inner = [(start + window, start) for start in range(outer + evaluate - 1)]
    cutoffs, starts = np.array(sorted(inner + [(start + window + evaluate, start) for start in range(outer)])).T
    return Origins(starts, cutoffs, cutoffs, 1)


def folds(case: Case, evaluate: int) -> list[Fold]:
    """Those of `rolling_origins`, or with `evaluate` 0 the one fold of a holdout's three origins."""
    if not evaluate:
        return [Fold([0], [1], 2)]
    lengths = case.cutoffs - case.starts
    inner, outer = (np.flatnonzero(lengths == length).tolist() for length in (lengths.min(), lengths.max()))
    return [Fold([], inner[i : i + evaluate], target) for i, target in enumerate(outer)]


def last_cutoffs(length: int, origins: int, horizon: int, step: int = 1) -> Ints:
    """The last origins whose forecasts all have actuals."""
    return length - horizon - step * np.arange(origins)[::-1]


def forecast_cutoffs(length: int, period: int, horizon: int, train: int, test: int, step: int | None = None) -> Ints:
    """The origins of a backtest, then the end of the series.

    They are spaced so that the `test` origins span the horizon. For a short series they move closer together, and
    then get fewer, so that the first still has a third of the series and, if there are three cycles, two of them.
    """
    first = max(MIN_HISTORY, length // 3, 2 * period + 1 if length > 3 * period else 0)
    room = max(length - first, 0)
    step = step or max(min(ceil(horizon / test), 2 * room // (train + test)), 1)
    return length - step * np.arange(min(train + test, room // step), -1, -1)


def shown_history(length: int, period: int, horizon: int) -> int:
    """How many of the latest observations a chart shows before a forecast."""
    return min(length, max(4 * horizon, 4 * period, 60), 400)
