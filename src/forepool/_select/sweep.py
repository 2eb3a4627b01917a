"""Combines every subset of a series' base forecasts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forepool._backtest.table import Backtest
from forepool._combine.registry import METHODS, UNTRAINED
from forepool._combine.weighted import sweep_mean
from forepool._select.subsets import Subsets
from forepool._types import Bools, Floats, Ints

_ROUNDING = 1e-12  # an error below this share of the actual counts as none


@dataclass(frozen=True)
class Sweep:
    subsets: Subsets
    method: str
    train: int  # origins in the rolling training window

    def model_errors(self, series: Backtest) -> Floats:
        errors = series.y[:, None] - series.forecasts[:, self.subsets.columns]
        return np.where(np.abs(errors) <= _ROUNDING * np.abs(series.y[:, None]), 0.0, errors)

    def errors(self, series: Backtest, rows: Ints) -> Floats:
        """The error of each subset's combination at each of `rows`.

        A member takes no part in a row if its fit failed there, or in the training window. A subset that is
        left without a trained member takes the mean of the forecasts that it has.
        """
        errors, members = self.model_errors(series), self.subsets.members
        train = series.known(rows, 0 if self.method in UNTRAINED else self.train)
        missing = np.isnan(errors)
        errors[missing] = 0
        method: Callable[[Floats, Bools, Ints, Bools], Floats] = METHODS[self.method].load()
        failures = np.stack([missing[rows], missing[rows] | train @ missing], axis=1)
        if not failures.any():
            return method(errors, train, rows, members)

        combined = np.full((len(rows), len(members)), np.nan)
        for pattern in np.unique(failures, axis=0):
            alike = np.flatnonzero((failures == pattern).all(axis=(1, 2)))
            for combine, absent in zip((sweep_mean, method), pattern, strict=True):
                remaining = members & ~absent
                some = remaining.any(axis=1)
                combined[np.ix_(alike, some)] = combine(errors, train[alike], rows[alike], remaining[some])
        return combined

    def losses(self, series: Backtest, rows: Ints) -> Floats:
        return series.scaled(self.errors(series, rows), rows)
