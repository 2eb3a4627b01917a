"""Weights for averaging several sources' quantiles, from their pinball losses."""

import numpy as np

from forepool._ensemble.knots import SHARES
from forepool._types import Bools, Floats

SCORED = slice(1, -1, 2)  # every other decile tells as much
_OWN = 30  # the evidence at which losses weigh as much as what they are shrunk towards
_RIDGE = 0.02


def pinball(outcomes: Floats, quantiles: Floats, probabilities: Floats) -> Floats:
    """The mean loss of the quantiles, which lie along the last axis."""
    misses = outcomes[..., None] - quantiles
    return (misses * (probabilities - (misses < 0))).mean(axis=-1)


def pair_losses(errors: Floats, offsets: Floats) -> Floats:
    """For each error, the matrix L for which w'Lw is the loss of each source, and of the mean of each two.

    Between those it is close to the loss of any weights w. `offsets` have the further axes source and share.
    """
    sources, offsets = offsets.shape[-2], offsets[..., SCORED]
    (first, second), halfway = np.triu_indices(sources), np.empty((*errors.shape, sources, sources))
    means = (offsets[..., first, :] + offsets[..., second, :]) / 2
    halfway[..., first, second] = halfway[..., second, first] = pinball(errors[..., None], means, SHARES[SCORED])
    alone = halfway.diagonal(axis1=-2, axis2=-1)
    return 2 * halfway - (alone[..., None] + alone[..., None, :]) / 2


def relative(losses: Floats, evidence: Floats) -> Floats:
    """Summed `pair_losses`, as multiples of the sources' mean loss, times the evidence. They add up over series."""
    usual = losses.trace(axis1=1, axis2=2) / losses.shape[1]
    return losses * (evidence / np.where(usual > 0, usual, np.inf))[:, None, None]


def source_weights(evidence: list[Floats], present: Bools, ridge: Floats | float = _RIDGE) -> Floats:
    """By origin, from `relative` losses. Each is shrunk towards the one before, and the first towards equal weights."""
    from forepool._combine.active_set import least_variance_weights  # some jobs do without the compiler

    sources = present.shape[1]
    expected = np.ones_like(evidence[0])
    for losses in evidence:
        expected = (losses + _OWN * expected) / (losses.trace(axis1=1, axis2=2) / sources + _OWN)[:, None, None]
    return least_variance_weights(expected + ridge * np.eye(sources), np.ascontiguousarray(present))
