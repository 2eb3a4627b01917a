"""The forecast of a period that is running: what is booked, and the share that is still to come."""

from dataclasses import replace

import numpy as np

from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.traits import Traits
from forepool._types import Floats


def with_booked(members: Forecasts, traits: Traits, booked: Floats, open_shares: Floats) -> tuple[Forecasts, Traits]:
    """The last origin's forecasts, which are of whole periods, take in what is `booked` at each step.

    This is Benktander's rule: the further a period has run, the more its own pace says about its rest.
    """
    if not len(booked):
        return members, traits
    at_last = (np.arange(len(members.origins)) == len(members.origins) - 1)[:, None]
    floors = booked * (at_last & (traits.bounds[:, :1] >= 0))  # where there are returns, a sum can still fall
    traits = replace(
        traits, booked=floors, open_shares=np.where(at_last, open_shares, 1), closed=traits.closed & (floors <= 0)
    )
    means, so_far, share = members.means.copy(), booked[:, None], open_shares[:, None]
    if not traits.largest[-1]:  # its first sales are all that the models could go by, and stand for one period's
        means[-1, means[-1] == 0], traits = booked.sum(), replace(traits, random_walk=abs(booked.sum()) / 2)
    lows, highs = (limit[-1, :, None] for limit in traits.limits)
    means[-1] = np.where(share < 1, (so_far + share * (so_far + share * means[-1])).clip(lows, highs), means[-1])
    shifts = (means - members.means)[:, :, members.columns(members.with_quantiles), None]
    quantiles = members.quantiles + shifts if members.with_quantiles else members.quantiles
    return replace(members, means=means, quantiles=quantiles), traits


def narrowed_to_the_rest(combination: Forecasts, traits: Traits) -> Forecasts:
    """Only the open share of a period has any variance. An intermittent demand keeps its own distribution."""
    if (traits.open_shares == 1).all():
        return combination
    factors = np.where(traits.intermittent[:, None], 1, np.sqrt(traits.open_shares))[:, :, None, None]
    offsets = combination.quantiles - combination.means[..., None]
    return replace(combination, quantiles=combination.quantiles + (factors - 1) * offsets)
