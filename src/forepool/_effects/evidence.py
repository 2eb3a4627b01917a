"""Chooses each term's prior variance by the marginal likelihood, the evidence (MacKay, 1992; Tipping and Faul, 2003).

Everything here works on the weighted products of the columns, with the response as the last, so the length of the
series does not matter. Variances are relative to that of the noise, which is profiled out.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs

from forepool._effects.terms import Prior
from forepool._types import Floats, Ints

_VARIANCES = np.geomspace(1e-3, 4, 30) ** 2  # those that are tried for a term
_MOST_ALONE = 60  # columns that get a variance of their own
_JITTER = 1e-12  # of a column's squares, added to its prior precision: rounding must not make equal columns singular


class Posterior(NamedTuple):
    """Of the coefficients that have any variance."""

    active: Ints
    root: Floats  # the lower Cholesky factor of their precision

    @classmethod
    def of(cls, products: Floats, variances: Floats) -> "Posterior":
        active = np.flatnonzero(variances)
        precision = products.take(active, 0).take(active, 1)
        precision.flat[:: len(active) + 1] += 1 / variances[active] + _JITTER * abs(precision.diagonal()).max()
        root, failed = dpotrf(precision.T, lower=True, overwrite_a=True)  # in its own order, so with no copy
        if failed:
            raise np.linalg.LinAlgError("the regression's precision is not positive")
        return cls(active, root)

    def whitened(self, columns: Floats) -> Floats:
        return dtrtrs(self.root, columns, lower=True)[0]

    def solve(self, columns: Floats) -> Floats:
        return dtrtrs(self.root, self.whitened(columns), lower=True, trans=1)[0]

    def unexplained(self, products: Floats, columns: Ints) -> Floats:
        """The products of these columns and the response, less what the active ones explain of them."""
        chosen = products.take(np.append(columns, -1), 1)
        explained = self.whitened(chosen[self.active])
        return chosen[np.append(columns, -1)] - explained.T @ explained

    def log_determinant(self, variances: Floats) -> float:
        return float(2 * np.log(self.root.diagonal()).sum() + np.log(variances[self.active]).sum())


def supported_variances(
    products: Floats, count: float, noise: float, terms: Sequence[tuple[slice, Prior]], given: Floats, start: Floats
) -> Floats:
    """What each column gains on its `given` variance, after one pass over the terms from `start`.

    `count` is that of the observations, and `noise` about their variance.
    """
    gained, seen, tried = start.copy(), products.diagonal()[:-1] > 0, _VARIANCES / noise
    hurdles = np.full(len(gained), inf)
    for place, prior in terms:
        if prior.alone < inf:
            gained[place], hurdles[place] = 0, prior.hurdle_alone(max(int(seen[place].sum()), 1))
    # A column that stands out goes first, or it would widen the prior of all that are beside it.
    alone = np.zeros(len(gained))
    if len(candidates := np.flatnonzero(seen & (hurdles < inf))):
        unexplained = Posterior.of(products, given + gained).unexplained(products, candidates)
        alone[candidates] = _variances_alone(unexplained, count, hurdles[candidates], tried[-1])

    def choose(place: slice, prior: Prior) -> bool:
        gained[place] = 0
        if len(columns := place.start + np.flatnonzero(seen[place])):
            unexplained = Posterior.of(products, given + gained + alone).unexplained(products, columns)
            gained[place] = _variance_together(unexplained, count, prior.together, tried)
        return bool(gained[place].any())

    refused = [(place, prior) for place, prior in terms if prior.together < inf and not choose(place, prior)]
    # A term may have been refused only for the sake of a later one, which then went too.
    last = max((number for number, (place, _) in enumerate(refused) if start[place].any()), default=0)
    for place, prior in refused[:last]:
        choose(place, prior)
    return gained + alone


def _variance_together(unexplained: Floats, count: float, hurdle: float, tried: Floats) -> float:
    information, axes = np.linalg.eigh(unexplained[:-1, :-1])
    scores, spreads = unexplained[-1, :-1] @ axes, np.outer(tried, information.clip(0))
    explained = tried * ((1 / (1 + spreads)) @ scores**2) / unexplained[-1, -1]
    log_factors = -(count * np.log1p(-explained.clip(max=1 - 1e-12)) + np.log1p(spreads).sum(axis=1)) / 2
    return float(tried[log_factors.argmax()]) if log_factors.max() > hurdle else 0.0


def _variances_alone(unexplained: Floats, count: float, hurdles: Floats, most: float) -> Floats:
    """One column after another, for as long as the best passes its hurdle."""
    variances = np.zeros(len(hurdles))
    for _ in range(_MOST_ALONE):
        information = np.maximum(unexplained.diagonal()[:-1], 1e-12)
        shares = (unexplained[-1, :-1] ** 2 / information / unexplained[-1, -1]).clip(0, 1 - 1e-12)
        spreads = ((count - 1) * shares / (1 - shares) - 1).clip(0, most * information)
        log_factors = -(count * np.log1p(-shares * spreads / (1 + spreads)) + np.log1p(spreads)) / 2
        margins = np.where(variances > 0, -inf, log_factors - hurdles)
        best = int(np.argmax(margins >= margins.max() - 1e-6))  # of equals the first, whatever the rounding
        if not margins[best] > 0:
            break
        variances[best] = spreads[best] / information[best]
        unexplained = unexplained - np.outer(unexplained[best], unexplained[best]) * variances[best] / (
            1 + spreads[best]
        )
    return variances
