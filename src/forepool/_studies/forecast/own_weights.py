"""The weights of the user's own forecasts, from their record beside the models' combination.

For each weight on a grid, the record gives the loss that the blend would have had. With errors of unknown scale, a mean
loss L over n outcomes has the likelihood L^-n if it is absolute (Laplace), and L^(-n/2) if it is squared (normal). The
weight is the smaller of the two posterior means: by absolute errors alone, a forecast of zero would win a slow item,
and by squared errors alone, one that is always too high would win an item with peaks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forepool._studies.forecast.running_sums import RunningSums, on_grid
from forepool._studies.forecast.series_forecast import SeriesForecast
from forepool._types import Bools, Floats, Ints

WEIGHTS = np.linspace(0, 1, 21)
_PRIOR = np.append(0.75, np.full(20, 0.25 / 20))  # most likely it adds nothing
_LEAST_RECORD, _LEAST_WEIGHT = 3, 0.02
_BORROWED = 6  # the outcomes that nearby distances count for at most, and so do the other series
_LARGEST_ERROR = 20  # in units of the series' usual change, so that one series cannot drown the others
_ONE_SIDED = 0.5  # the mean error over the mean absolute error
_INDEPENDENT = 0.5  # what an outcome counts for, since neighbouring ones err together
_WILD = 6  # times the largest value so far


@dataclass(frozen=True)
class OwnForecasts:
    """The user's forecasts of one series, at the origins of its backtest and at its end."""

    id: str
    members: Ints  # those that forecast it
    values: Floats  # member, origin, step; NaN where there is none
    scale: Floats  # of MASE, at each origin
    has_cutoffs: bool


@dataclass(frozen=True)
class Record:
    """Its sums have the axes member, origin and step. The last has a count, the member's errors with their signs, and
    the blend's absolute and then squared errors on the grid.
    """

    one: SeriesForecast
    own: OwnForecasts

    def evidence(self) -> Iterator[RunningSums]:
        for member, sums in zip(self.own.members.tolist(), self._news, strict=True):
            yield RunningSums(str(member), self._times, sums)

    def odds(self, pooled: dict[str, RunningSums]) -> Floats:
        """Each member's weight over that of the models, by origin and step, from the outcomes known by then."""
        sums = self._news.cumsum(axis=1)
        others = np.stack([pooled[str(member)].until(self._times) for member in self.own.members.tolist()]) - sums
        evidence = _evidence(sums) + _evidence(_nearby(sums) - sums, _BORROWED) + _evidence(others, _BORROWED)
        posterior = _PRIOR * np.exp(_INDEPENDENT * (evidence - evidence.max(axis=-1, keepdims=True)))
        weights = ((posterior * WEIGHTS).sum(axis=-1) / posterior.sum(axis=-1)).min(axis=-1).clip(max=0.999)
        is_fit = self._has_record & ~_leans(sums, others) & (weights >= _LEAST_WEIGHT)
        weights = self._stretched(np.where(is_fit, weights, 0))
        weights[:, -1][self.is_wild] = 0
        return np.where(np.isnan(self.own.values), 0, weights / (1 - weights))

    @property
    def is_wild(self) -> Bools:
        """By member and step: probably a slip, or another unit."""
        largest = np.nanmax(np.abs(self.one.history))
        return (np.abs(self.own.values[:, -1]) > _WILD * largest) & (largest > 0)

    @property
    def lacks_record(self) -> Bools:
        """By member and step, for the forecasts of the future."""
        return np.isfinite(self.own.values[:, -1]) & (self._stretched(self._has_record.astype(float))[:, -1] == 0)

    def spreads(self) -> tuple[Floats, Floats]:
        """By member and step: the root mean squared error to expect, and the number of outcomes behind it."""
        values = self.own.values
        sizes = np.sqrt(values) if np.nanmin(values, initial=1) > 0 else np.ones_like(values)
        squares = ((self.one.past_actuals - values[:, :-1]) / sizes[:, :-1]) ** 2
        sums = np.stack([np.nansum(squares, axis=1), np.isfinite(squares).sum(axis=1)], axis=-1)[:, None]
        sums = np.where(sums[..., 1:] >= 2 * _BORROWED, sums, _nearby(sums))
        total, count = np.moveaxis(self._stretched(sums)[:, 0], -1, 0)
        return np.sqrt(total / np.where(count > 0, count, np.nan)) * sizes[:, -1], count

    def offsetting(self, weights: Floats) -> Floats:
        """By step: the error of the blend over the weighted errors of its parts, for the member that counts most."""
        steps, leader = np.arange(weights.shape[1]), weights.argmax(axis=0)
        roots = np.sqrt(
            self._stretched(_nearby(self._news.sum(axis=1, keepdims=True)))[leader, 0, steps, -len(WEIGHTS) :]
        )
        place = np.abs(weights.sum(axis=0)[:, None] - WEIGHTS).argmin(axis=1)
        parts = (1 - WEIGHTS[place]) * roots[:, 0] + WEIGHTS[place] * roots[:, -1]
        return np.divide(roots[steps, place], parts, out=np.ones(len(steps)), where=parts > 0).clip(max=1)

    @cached_property
    def _news(self) -> Floats:
        """The sums of the outcomes that become known at each origin."""
        one, values = self.one, self.own.values[:, :-1]
        scale = np.where(self.own.scale > 0, self.own.scale, np.nan)[:-1, None, None]
        errors = (one.past_actuals - one.past_forecasts)[..., None] - WEIGHTS * (values - one.past_forecasts)[..., None]
        errors = (errors / scale).clip(-_LARGEST_ERROR, _LARGEST_ERROR)
        losses = np.concatenate([np.isfinite(errors[..., :1]), errors[..., -1:], np.abs(errors), errors**2], axis=-1)
        cutoffs, steps = -np.append(one.past_ages, 0), np.arange(values.shape[2])
        first_known = np.searchsorted(cutoffs, cutoffs[:-1, None] + steps + 1).clip(max=len(cutoffs) - 1)
        news = np.zeros((len(values), len(cutoffs), *losses.shape[2:]))
        np.add.at(news, (np.arange(len(values))[:, None, None], first_known, steps), on_grid(np.nan_to_num(losses)))
        return news

    @cached_property
    def _has_record(self) -> Bools:
        counts = self._news[..., :1].cumsum(axis=1)
        return ((counts > 0) & (_nearby(counts) >= _LEAST_RECORD))[..., 0]

    @property
    def _times(self) -> Ints:
        return np.append(self.one.past_times, self.one.end)

    def _stretched(self, by_step: Floats) -> Floats:
        """Without cutoffs, only the first step has a record, and at the last origin it stands for all."""
        if not self.own.has_cutoffs:
            by_step[:, -1] = by_step[:, -1, :1]
        return by_step


def shares(odds: Floats) -> Floats:
    """The weights of several members together. This is the best blend where their errors are independent."""
    return odds / (1 + odds.sum(axis=0))


def blend(models: Floats, own: Floats, weights: Floats) -> Floats:
    """The first axis of `own` and `weights` is the member."""
    return (1 - weights.sum(axis=0)) * models + (weights * np.nan_to_num(own)).sum(axis=0)


def _leans(sums: Floats, others: Floats) -> Bools:
    """Whether it is worse than the models, and errs to one side, here or overall. It would hand on its bias."""
    here, overall = (np.abs(one[..., 1]) > _ONE_SIDED * one[..., 1 + len(WEIGHTS)] for one in (sums, sums + others))
    return (sums[..., 1 + len(WEIGHTS)] > sums[..., 2]) & (here | overall)


def _evidence(sums: Floats, most: float = np.inf) -> Floats:
    """The log-likelihood, with the last axes for the two losses and the grid."""
    losses = sums[..., 2:].reshape(*sums.shape[:-1], 2, len(WEIGHTS))
    return -sums[..., :1, None].clip(max=most) * np.log(losses.clip(1e-9)) / [[1], [2]]


def _nearby(sums: Floats) -> Floats:
    """Added up over the steps that are more than half and less than twice as far ahead."""
    steps = np.arange(1, sums.shape[2] + 1)
    running = np.concatenate([np.zeros_like(sums[:, :, :1]), sums.cumsum(axis=2)], axis=2)
    return running[:, :, (2 * steps - 1).clip(max=len(steps))] - running[:, :, steps // 2]
