"""The base forecasts of all rows of a hierarchy at their shared origins, and what each origin knows of their errors."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from forepool._reconcile.new_parts import are_new
from forepool._types import Bools, Floats, Ints

_ROUGH_ERROR = 0.5  # as a share of the forecast, for a row that has no error yet


class KnownErrors(NamedTuple):
    variances: Floats  # by row: the mean square over all origins and steps
    by_origin: Floats  # row, earlier origin: the sum of its errors over the root of their count, or zero


@dataclass(frozen=True)
class BaseForecasts:
    ages: Ints  # the periods from each origin to the last one: falling, down to 0
    forecasts: Floats  # origin, row, step; NaN where a row is too young for a backtest
    actuals: Floats  # row, period: from the one before the first origin's forecasts to the last; NaN where unknown
    lives: Ints = field(default_factory=lambda: np.zeros(1, np.int64))  # by row: the periods since its first sale

    def at(self, origin: int) -> Floats:
        """A row without a forecast continues its last value, or is zero before it has one."""
        seen = self.actuals[:, : self._first_period(origin)]
        latest = seen[np.arange(len(seen)), -1 - np.isnan(seen[:, ::-1]).argmin(axis=1)]
        return np.where(np.isnan(self.forecasts[origin]), np.nan_to_num(latest)[:, None], self.forecasts[origin])

    @property
    def dates_known(self) -> Ints:
        """By origin: the dates for which it knows an error."""
        return np.append(0, np.minimum(-np.diff(self.ages), self.forecasts.shape[2]).cumsum())

    def new_rows(self, origin: int) -> Bools:
        lives = np.broadcast_to(self.lives - self.ages[origin], len(self.actuals))
        return are_new(lives, lives[0])

    def outcomes(self, origin: int) -> Floats:
        """By row, for the steps that have passed by the last origin. NaN also where the row had no forecast."""
        actuals = self.actuals[:, self._first_period(origin) :][:, : self.forecasts.shape[2]]
        return np.where(np.isnan(self.forecasts[origin, :, : actuals.shape[1]]), np.nan, actuals)

    def learnt_at(self, origin: int) -> Ints:
        """For each step of its `outcomes`, the first origin that knows it."""
        steps = np.arange(1, min(self.ages[origin], self.forecasts.shape[2]) + 1)
        return np.searchsorted(-self.ages, steps - self.ages[origin])

    def known_errors(self) -> Iterator[KnownErrors]:
        """At each origin in turn."""
        origins, rows, _ = self.forecasts.shape
        squares, (sums, counts) = np.zeros(rows), np.zeros((2, origins, rows))
        learnt = list(map(self.learnt_at, range(origins)))
        for now in range(origins):
            for earlier in range(now):
                if len(steps := np.flatnonzero(learnt[earlier] == now)):
                    errors = self.actuals[:, self._first_period(earlier) + steps] - self.forecasts[earlier][:, steps]
                    sums[earlier] += np.nansum(errors, axis=1)
                    counts[earlier] += np.isfinite(errors).sum(axis=1)
                    squares += np.nansum(errors**2, axis=1)
            count, rough = counts.sum(axis=0), np.mean((_ROUGH_ERROR * self.at(now)) ** 2, axis=1)
            variances = np.where(count > 0, squares / count.clip(1), rough)
            yield KnownErrors(variances, (sums[:now] / np.sqrt(counts[:now].clip(1))).T)

    def _first_period(self, origin: int) -> int:
        return 1 + int(self.ages[0] - self.ages[origin])
