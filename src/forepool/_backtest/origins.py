"""Where each series is cut for a backtest."""

from dataclasses import dataclass, field
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
    cutoffs: Ints  # how many observations the models see at each origin
    labels: NDArray[np.str_] = field(default_factory=lambda: np.array([], str))  # the last of `ds`, as text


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
