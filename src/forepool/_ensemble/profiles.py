"""A *profile* describes the members' errors: a row of correlations for each member, and a last row of log variances.

It is kept multiplied by the amount of evidence behind it, so profiles pool by adding up.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forepool._ensemble.forecasts import Forecasts
from forepool._types import Bools, Floats

_RIDGE = 0.2  # added to the diagonal of the correlations
_MEMORY = 0.96  # the weight of an origin against the next
_OWN, _DOMAIN = 15, 300  # the evidence at which a series, or a domain, weighs as much as what it is shrunk towards
_USUAL_CORRELATION = 0.8
_HEAD_START = 2.0  # of a log variance
_CHANCE = 3  # the most that a log variance is off with one unit of evidence
_LOG_VARIANCE_RANGE = 5  # around the median member's, so that no single series can sway a pool
_TILT_RANGE, _TINY = 2, np.finfo(float).tiny
_LEAST_SERIES, _STANDARD_ERRORS = 10, 3  # for a tilt to count. Series err together, so a small one seldom lasts.


def recent_weights(table: Forecasts, window: int, usable: Bools) -> tuple[Floats, Floats]:
    """At each origin, how much each of the table's origins and steps counts, in one row, and the evidence in them."""
    known, origins = table.known(window) & usable, np.arange(len(table.origins))
    weights = (_MEMORY ** (origins[:, None] - origins).clip(0))[:, :, None] * known
    steps = known.sum(axis=2)  # those of an origin err together, and so do origins as far as their horizons overlap
    unshared = np.append((table.targets[:-1] <= table.origins[1:, None]).sum(axis=1).clip(1), 1)
    return weights.reshape(len(origins), -1), steps @ np.sqrt(unshared) / steps.max(axis=1).clip(1) ** 1.5


class PastErrors(NamedTuple):
    """The members' errors on a series, as seen from each origin."""

    errors: Floats  # a row an origin and step; member
    weights: Floats  # origin, row
    evidence: Floats  # by origin

    @classmethod
    def of(cls, table: Forecasts, window: int, intermittent: Bools | None = None) -> "PastErrors":
        """Squares over the typical size grow like absolute errors, which is what forecasts are judged by.

        But those would favour a forecast of zero for an intermittent demand, so its origins have plain squares.
        """
        errors = _without_gaps(table)
        typical = np.abs(errors).mean(axis=1)
        weights, evidence = recent_weights(table, window, typical.reshape(table.outcomes.shape) > 0)
        scaled = weights / np.where(typical > 0, typical, 1)
        return cls(
            errors, scaled if intermittent is None else np.where(intermittent[:, None], weights, scaled), evidence
        )

    def profiles(self) -> Floats:
        members = self.errors.shape[1]
        (first, second), products = np.triu_indices(members), np.empty((len(self.weights), members, members))
        columns = np.ascontiguousarray(self.errors.T)
        products[:, first, second] = products[:, second, first] = self.weights @ (columns[first] * columns[second]).T
        variances = np.maximum(products.diagonal(axis1=1, axis2=2), _TINY)
        deviations = np.sqrt(variances)
        correlations = np.where(np.eye(members), 1, products / deviations[:, :, None] / deviations[:, None])
        logs = _centred(np.log(variances), _LOG_VARIANCE_RANGE)
        return np.concatenate([correlations, logs[:, None]], axis=1) * self.evidence[:, None, None]

    def tilts(self, far: Bools) -> Floats:
        """How much larger each member's log variance is in the `far` rows than in the others, against the median one.

        By origin, the rows are a count, the tilts and their squares. They add up over series.
        """
        squares = self.errors**2
        near_logs, far_logs = (np.log(np.maximum(self.weights[:, own] @ squares[own], _TINY)) for own in (~far, far))
        tilts = _centred(far_logs - near_logs, _TILT_RANGE)
        has_far = np.any(self.weights[:, far], axis=1)
        return np.stack([np.ones_like(tilts), tilts, tilts**2], axis=1) * has_far[:, None, None]


def _without_gaps(table: Forecasts) -> Floats:
    """A failed forecast counts as the worst of those that were made, and an absent one as their middle one."""
    errors = table.errors.reshape(table.outcomes.size, -1).copy()
    rows = np.flatnonzero(np.isnan(errors).any(axis=1) & np.isfinite(errors).any(axis=1))
    given, made = errors[rows], np.isfinite(errors[rows]).sum(axis=1, keepdims=True)
    by_size = np.take_along_axis(given, np.abs(given).argsort(axis=1), axis=1)
    stand_ins = np.take_along_axis(by_size, np.where(table.failed[rows // table.horizon], made - 1, made // 2), axis=1)
    errors[rows] = np.where(np.isnan(given), stand_ins, given)
    return np.nan_to_num(errors)


def _centred(logs: Floats, limit: float) -> Floats:
    return (logs - _medians(logs)).clip(-limit, limit)


def _medians(values: Floats) -> Floats:
    """Along the last axis, which stays. NumPy's own takes three times as long on so few."""
    ordered, count = np.sort(values), values.shape[-1]
    return (ordered[..., (count - 1) // 2, None] + ordered[..., count // 2, None]) / 2


def clear_tilts(summed: Floats) -> Floats:
    """The series' mean tilts, less what chance could have given."""
    count = np.maximum(summed[..., 0, :], 1)
    mean, squares = summed[..., 1, :] / count, summed[..., 2, :] / count
    chance = _STANDARD_ERRORS * np.sqrt(np.maximum(squares - mean**2, 0) / count)
    return np.sign(mean) * np.maximum(np.abs(mean) - chance, 0) * (count >= _LEAST_SERIES)


def _evidence(profile: Floats) -> Floats:
    """A member's correlation with itself is 1, so that cell holds the multiplier."""
    return profile[..., 0, 0]


def is_informative(profile: Floats) -> Bools:
    """Whether it outweighs the assumption that the members are all alike."""
    return _evidence(profile) >= _OWN


def expected_profiles(own: Floats, domain: Floats, everyone: Floats, is_favoured: Bools) -> Floats:
    """The series' own, shrunk towards its domain's, that towards all series', and that towards a prior.

    There the members are all alike, but for smaller errors of the favoured ones.
    """
    members = own.shape[-1]
    expected = np.vstack([np.where(np.eye(members), 1, _USUAL_CORRELATION), -_HEAD_START * is_favoured])
    for profile, doubt in ((everyone, _OWN), (domain, _DOMAIN), (own, _OWN)):
        expected = (profile + doubt * expected) / (_evidence(profile)[..., None, None] + doubt)
    # A series may be unlike the rest, so its variances move only as far as chance could have misled (Efron and Morris).
    evidence = np.maximum(_evidence(own), 1e-9)[..., None]
    logs = own[..., -1, :] / evidence
    shift, limit = expected[..., -1, :] - logs, _CHANCE / np.sqrt(evidence)
    expected[..., -1, :] = logs + (shift - _medians(shift)).clip(-limit, limit)
    return expected


def least_variance(expected: Floats, eligible: Bools, most: int) -> Floats:
    """For each expected profile, the weights of its row of eligible members. At most `most` of them get any."""
    from forepool._combine.active_set import least_variance_weights  # some jobs do without the compiler

    variances = np.exp(expected[:, -1])
    deviations, correlations = np.sqrt(variances), expected[:, :-1] + _RIDGE * np.eye(eligible.shape[1])
    products = correlations * deviations[:, :, None] * deviations[:, None]
    weights = least_variance_weights(products, np.ascontiguousarray(eligible))
    if np.count_nonzero(weights, axis=1).max(initial=0) <= most:
        return weights
    # Rounded, so that the order of the columns settles a tie.
    ranks = np.lexsort((variances.round(10), -weights.round(10))).argsort(axis=1)
    return least_variance(expected, (ranks < most) & (weights > 0), most)


def described(members: Sequence[str], pooled: Floats) -> dict[str, list[float]]:
    """By member: the size of its errors over that of the best one's, and their mean correlation with the others'."""
    if _evidence(pooled) <= 0:
        return {}
    profile = pooled / _evidence(pooled)
    errors = np.exp((profile[-1] - profile[-1].min()) / 2)
    correlations = (profile[:-1].sum(axis=1) - 1) / max(len(members) - 1, 1)
    return dict(zip(members, np.column_stack([errors, correlations]).tolist(), strict=True))
