"""Estimates what regressors and events do to a series, beside its moving level and its season."""

from typing import NamedTuple

import numpy as np

from forepool._prepare.medians import robust_remainder
from forepool._types import Bools, Floats, Ints

_STEPS = 8  # of Newton's method, at most
_WIDE = 4.0  # the prior variance of an effect on the log scale, before the evidence narrows it
_FLOOR = 0.1**2  # added to a variance in the pool, so that no series outweighs the rest
_NEIGHBOURS = 3  # weeks either way
_LEAST_POOL = 3  # series
POOL_SUMS = 5  # the columns of `Estimates.pool_sums`


class Estimates(NamedTuple):
    """The likelihood of the log effects, as a normal one."""

    values: Floats
    information: Floats  # a matrix
    squares: float = 0.0  # the sum of the squared errors

    @property
    def variances(self) -> Floats:
        return np.diag(np.linalg.inv(self.information + np.eye(len(self.values)) / _WIDE))

    def pool_sums(self) -> Floats:
        """A row an effect: this series' terms in the sums from which `shrunk` takes the panel's mean and spread."""
        variances = self.variances
        counts = variances < _WIDE / 4
        terms = [variances + _FLOOR, np.ones_like(variances), self.values, self.values**2, variances]
        return np.column_stack(terms) * (counts / (variances + _FLOOR))[:, None]

    def shrunk(self, pool: Floats, doubt: Floats) -> Floats:
        """The posterior means. The prior is the panel's spread (as in a random-effects meta-analysis), or zero.

        It widens for an effect whose squared distance from the prior's mean is over `doubt` times its variance.
        """
        count, weight, total, squares, noise = pool.T
        is_pooled = count > _LEAST_POOL - 0.5
        weight = np.where(is_pooled, weight, np.inf)
        mean, unsure = total / weight, noise / weight / np.maximum(count, 1)
        spread = np.maximum(squares / weight - mean**2 - noise / weight, 0)
        mean *= np.maximum(1 - doubt * (unsure + spread / np.maximum(count, 1)) / np.maximum(mean**2, 1e-18), 0)
        prior = np.maximum(spread + unsure, (self.values - mean) ** 2 - doubt * self.variances)
        gain = prior[:, None] * self.information
        return mean + np.linalg.solve(gain + np.eye(len(mean)), gain @ (self.values - mean))


def estimate(y: Floats, columns: Floats, places: Ints, reach: int) -> Estimates:
    """Quasi-Poisson regression of `y`, which is not negative and has NaN where it does not count.

    Its mean is a moving level, over `reach` periods either way, x an index for each of the season's `places` x the
    exponential of the columns' effects. So zeros count as they are, and the effects are those on the mean.
    """
    known, count = ~np.isnan(y), columns.shape[1]
    values, information = np.zeros(count), np.zeros((count, count))
    varies: Bools = np.ptp(columns[known], axis=0) > 0 if known.any() else np.zeros(count, bool)
    if not varies.any() or not np.nansum(y):
        return Estimates(values, information)
    unit = float(np.nanmean(y))
    y, x = np.nan_to_num(y / unit), columns[:, varies]
    in_place = (places == np.unique(places)[:, None]).astype(float)
    slopes, season, identity = np.zeros(x.shape[1]), known.astype(float), np.eye(x.shape[1])
    free = known.sum() * (1 - 1 / (2 * reach + 1)) - len(in_place) - np.linalg.matrix_rank(x[known].T @ x[known])
    if free < 2:
        return Estimates(values, information)
    sums = _moving_sums(y, reach)
    for _ in range(_STEPS):
        factors = np.exp((x @ slopes).clip(-10, 10))
        level = _ratio(sums, _moving_sums(season * factors, reach))
        season = known * (_ratio(in_place @ y, in_place @ (known * level * factors)) @ in_place)
        mean = _ratio(sums, _moving_sums(season * factors, reach)) * season * factors
        # What the level and the season explain of a column says nothing of its effect.
        rest = x - _ratio(_moving_sums(mean[:, None] * x, reach), _moving_sums(mean, reach)[:, None])
        rest -= in_place.T @ _ratio(in_place @ (mean[:, None] * rest), (in_place @ mean)[:, None])
        dispersion = max(float(_ratio((y - mean) ** 2, mean).sum()) / free, 1e-16)
        curvature = rest.T @ (mean[:, None] * rest) / dispersion
        step = np.linalg.solve(curvature + identity / _WIDE, rest.T @ (y - mean) / dispersion - slopes / _WIDE)
        slopes += step / max(np.abs(step).max(), 1)
        if step @ curvature @ step < 0.1:  # well within the standard errors
            break
    values[varies], information[np.ix_(varies, varies)] = slopes, curvature
    return Estimates(values, information, float(((y - mean) ** 2).sum()) * unit**2)


def against_neighbours(estimates: Estimates, y: Floats, columns: Floats, is_event: Bools) -> Estimates:
    """Measure the events of one or two weeks against a moving median, and leave broader peaks to the season.

    From October to February nearly every week is at or beside a holiday. A moving mean carries December's peak into
    January, whose holidays then seem to lower sales, and that inflates the level of a series that ends there.
    """
    known = ~np.isnan(y)
    is_short = is_event & (np.diag(estimates.information) > 0) & (_moving_sums(1.0 * (columns != 0), 1).max(axis=0) < 3)
    if not is_short.any() or np.count_nonzero(y[known]) < 0.7 * known.sum():  # medians of mostly zeros say nothing
        return estimates
    values, own = estimates.values.copy(), columns[known][:, is_short]
    z = np.log(y + 0.01 * np.nanmedian(y)) - columns[:, ~is_short] @ values[~is_short]
    remainder = robust_remainder(z, 1, _NEIGHBOURS)[known]
    values[is_short] = np.linalg.solve(own.T @ own + 0.05 * np.eye(own.shape[1]), own.T @ remainder)
    return estimates._replace(values=values)


def _moving_sums(values: Floats, reach: int) -> Floats:
    totals, time = np.concatenate([np.zeros_like(values[:1]), values.cumsum(axis=0)]), np.arange(len(values))
    return totals[np.minimum(time + reach + 1, len(values))] - totals[np.maximum(time - reach, 0)]


def _ratio(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > 1e-9, below, np.inf)
