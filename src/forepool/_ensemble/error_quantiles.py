"""The quantiles that a forecaster's own past errors put around its forecasts."""

import numpy as np

from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.resemblance import resemblance
from forepool._ensemble.shapes import demand_quantiles, usual_shape, with_own_shape
from forepool._ensemble.spreads import Spreads, spreads
from forepool._ensemble.traits import Traits
from forepool._ensemble.weights import LEAST_ORIGINS
from forepool._types import Floats

_LEAST_SIZE = 0.05  # of the recent level, which is added to a forecast: an error does not vanish with it


def around_combination(combination: Forecasts, traits: Traits) -> Floats:
    """By origin, step and share. It has enough errors for a shape of its own."""
    expected, shape = _spreads(combination, traits, slice(None))
    errors = uncertain_outcomes(combination, traits) - combination.means[:, :, 0]
    shape = with_own_shape(shape[:, :, 0], errors, expected, combination.known(), traits.seen)
    return _with_demands(
        combination.means + expected.deviations * shape, combination.means[:, :, 0], traits, slice(None)
    )


def around_members(table: Forecasts, traits: Traits, origins: slice) -> Floats:
    """By those origins, step, member and share."""
    expected, shape = _spreads(table, traits, origins)
    means = table.means[origins]
    quantiles = _with_demands(means[..., None] + expected.deviations[..., None] * shape, means, traits, origins)
    return np.where(np.isnan(means[..., None]), np.nan, quantiles)


def uncertain_outcomes(table: Forecasts, traits: Traits) -> Floats:
    """A closed period is certain, and says nothing of the others."""
    return np.where(np.less(*traits.limits), table.outcomes, np.nan)


def _spreads(table: Forecasts, traits: Traits, origins: slice) -> tuple[Spreads, Floats]:
    sizes = np.nan_to_num(table.means).clip(0) + _LEAST_SIZE * traits.levels[:, None, None]
    errors = uncertain_outcomes(table, traits)[:, :, None] - table.means
    known, made = table.known(), np.isfinite(errors).sum(axis=2)
    typical = np.nansum(np.abs(errors), axis=2) / np.where(made > 0, made, np.nan)
    counted = known * resemblance(typical, known, traits.kinds_of_fit)[:, :, None]
    expected = spreads(errors, sizes, counted, traits.never_negative, origins)
    deviations, random_walk = expected.deviations, traits.random_walk * np.sqrt(np.arange(1, table.horizon + 1))
    deviations[(np.arange(len(sizes)) < LEAST_ORIGINS)[origins]] = np.nan
    deviations[-1] = np.where(np.isnan(deviations[-1]), random_walk[:, None], deviations[-1])
    return expected, usual_shape(expected, sizes[origins])


def _with_demands(quantiles: Floats, means: Floats, traits: Traits, origins: slice) -> Floats:
    chances, demands = traits.demand_chances[origins], traits.demands[origins]
    booked = np.broadcast_to(traits.booked, traits.closed.shape)[origins]
    for origin in np.flatnonzero(chances > 0).tolist():
        sizes, so_far = demands[origin], booked[origin].reshape(-1, *[1] * (means.ndim - 2))
        rest = demand_quantiles(means[origin] - so_far, chances[origin], sizes[sizes > 0])
        quantiles[origin] = so_far[..., None] + rest
    return quantiles
