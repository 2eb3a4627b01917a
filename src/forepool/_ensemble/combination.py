"""From a strategy's choice of members to the combined forecast, at every origin and from only what it knew."""

from dataclasses import dataclass

import numpy as np

from forepool._combine.base import CRITERIA, Method, Rule, Training
from forepool._combine.weighted import Mean
from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.traits import Traits
from forepool._ensemble.weights import FALLBACK, LEARNT, LEAST_ORIGINS, NO_MEMBER, PERFECT, SHORT, Weights, weighted_sum
from forepool._types import Bools, Floats


@dataclass(frozen=True)
class NamedMethod:
    """One that the user has named, with what some methods take from other series. The arrays have a row an origin."""

    method: Method
    window: int
    base_rates: Floats
    preferences: Floats | None = None  # FFORMA's

    def fit(self, table: Forecasts, traits: Traits, origin: int, known: Bools, members: Bools) -> Rule:
        if origin < LEAST_ORIGINS or members.sum() == 1:
            return Rule(np.full(members.sum(), 1 / members.sum()))
        usable = known & ~np.isnan(table.means[:, :, members]).any(axis=2)
        criteria = dict(zip(CRITERIA, table.criteria[origin].T, strict=True))
        criteria |= {} if self.preferences is None else {"preference": self.preferences[origin]}
        rows = table.outcomes[usable], table.means[usable], list(table.members)
        training = Training(*rows, criteria, self.base_rates[origin], traits.scales[origin])
        training = training.rows(np.argsort(table.targets[usable], kind="stable")).columns(np.flatnonzero(members))
        return (self.method if usable.sum() >= self.method.min_rows(int(members.sum())) else Mean()).fit(training)


def lacks_record(traits: Traits, is_informed: Bools) -> Bools:
    """By origin: whether neither its own errors nor, where it `is_informed`, those of other series can choose."""
    return (np.arange(len(is_informed)) < LEAST_ORIGINS) & ~is_informed & (traits.fallbacks == "")


def candidates(traits: Traits, is_short: Bools) -> Bools:
    """By origin, the members that a strategy may choose from."""
    return np.where((is_short | (traits.fallbacks != ""))[:, None], traits.standby, traits.eligible)


def as_if_weighed(table: Forecasts, traits: Traits, means: Floats, weights: Weights) -> Floats:
    """The `means`, but with the first learnt weights where there were none yet. It is those errors that speak for a
    later forecast. No quantile looks ahead by that: those origins have none, unless the demand is intermittent.
    """
    if len(means) <= LEAST_ORIGINS or weights.reasons[LEAST_ORIGINS] != LEARNT:
        return means
    weighed = weighted_sum(weights.values[[LEAST_ORIGINS]], table.means).clip(*traits.limits)
    is_early = (np.arange(len(means)) < LEAST_ORIGINS) & (weights.reasons == SHORT) & ~traits.intermittent
    return np.where(is_early[:, None] & np.isfinite(weighed), weighed, means)


def combine(
    table: Forecasts, traits: Traits, chosen: Weights, is_short: Bools, named: NamedMethod | None
) -> tuple[Floats, Weights]:
    """The means by origin and step, and their weights. A `named` method weighs the `chosen` members afresh."""
    weights, is_open = chosen, chosen.reasons != PERFECT
    for reason, origins in {
        SHORT: is_short,
        FALLBACK: traits.fallbacks != "",
        NO_MEMBER: ~candidates(traits, is_short).any(axis=1),
    }.items():
        weights = weights.except_at(origins & is_open, Weights.equal(traits.standby, table.horizon, reason))
    means = np.where((weights.reasons == NO_MEMBER)[:, None], traits.last_values[:, None], 0.0)
    means = means + weighted_sum(weights.values, table.means)
    if named:
        known = table.known(named.window)
        for origin in np.flatnonzero(weights.reasons == LEARNT).tolist():
            members = weights.takes_part[origin]
            rule = named.fit(table, traits, origin, known[origin], members)
            means[origin] = rule.predict(table.means[origin][:, members])
            weights.values[origin][:, members] = np.nan if rule.weights is None else rule.weights
            weights.intercepts[origin] = rule.intercept
            if named.method.selects:
                weights.takes_part[origin] = weights.values[origin, 0] != 0
    return means.clip(*traits.limits), weights
