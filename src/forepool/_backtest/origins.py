"""Where each series is cut for a backtest."""

from dataclasses import dataclass, field
from math import ceil
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from forepool._types import Floats, Ints

if TYPE_CHECKING:
    from forepool._data.series import Panel, Series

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
    horizon: int
    starts: Ints  # at each origin, the models see y[start:cutoff]
    cutoffs: Ints
    labels: NDArray[np.str_] = field(default_factory=lambda: np.array([], str))  # the last of `ds`, as text

    @classmethod
    def of(cls, series: "Series", panel: "Panel", horizon: int, cutoffs: Ints, starts: Ints | None = None) -> "Case":
        """Without `starts`, the window expands."""
        own = (series.id, series.domain, series.role, series.ds, series.y)
        return cls(
            *own, panel.frequency, panel.season_length, horizon, 0 * cutoffs if starts is None else starts, cutoffs
        )


class Fold(NamedTuple):
    """The origins of a series, by number, behind one entry in a contingency table and the forecast that follows."""

    validate: list[int]  # their errors select a model, as does the BIC at the first of the next
    evaluate: list[int]  # their errors name the correct model
    target: int


def rolling_origins(window: int, evaluate: int, outer: int) -> tuple[Ints, Ints]:
    """The starts and cutoffs of a double rolling window, in order of time, so that no warm start looks ahead."""
    inner = [(start + window, start) for start in range(outer + evaluate - 1)]
    cutoffs, starts = np.array(sorted(inner + [(start + window + evaluate, start) for start in range(outer)])).T
    return starts, cutoffs


def folds(case: Case, evaluate: int) -> list[Fold]:
    """Those of `rolling_origins`, or with `evaluate` 0 the one fold of a holdout's three origins."""
    if not evaluate:
        return [Fold([0], [1], 2)]
    lengths = case.cutoffs - case.starts
    inner, outer = (np.flatnonzero(lengths == length).tolist() for length in (lengths.min(), lengths.max()))
    return [Fold([], inner[i : i + evaluate], target) for i, target in enumerate(outer)]


def last_cutoffs(length: int, origins: int, horizon: int) -> Ints:
    """The last origins whose forecasts all have actuals."""
    return np.arange(length - horizon - origins, length - horizon) + 1


def forecast_cutoffs(length: int, period: int, horizon: int, train: int, test: int) -> Ints:
    """The origins of a backtest, then the end of the series.

    They are spaced so that the `test` origins span the horizon. For a short series they move closer together, and
    then get fewer, so that the first still has a third of the series and, if there are three cycles, two of them.
    """
    first = max(MIN_HISTORY, length // 3, 2 * period + 1 if length > 3 * period else 0)
    room = max(length - first, 0)
    step = max(min(ceil(horizon / test), 2 * room // (train + test)), 1)
    return length - step * np.arange(min(train + test, room // step), -1, -1)


def shown_history(length: int, period: int, horizon: int) -> int:
    """How many of the latest observations a chart shows before a forecast."""
    return min(length, max(4 * horizon, 4 * period, 60), 400)
