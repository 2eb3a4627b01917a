"""The distribution around a forecast that a series' own past suggests, as the distances of its quantiles at SHARES."""

from statistics import NormalDist

import numpy as np

from forepool._intervals.knots import student
from forepool._intervals.spreads import Spreads, known_by
from forepool._models.panel.base import SHARES
from forepool._types import Floats, Ints

_NORMAL = np.array([NormalDist().inv_cdf(share) for share in SHARES])
_USUAL = (_NORMAL + student(SHARES)) / 2  # in deviations. Forecast errors have heavier tails than the normal.
_MOST_SKEW = 0.5
_OWN = 20  # the independent errors at which a series' own shape weighs as much as the usual one
_DEMANDS = 100  # the latest periods, which say how often a demand comes and how large it is
_BY_CHANCE = 0.7  # of a change in an intermittent demand, the part that lies in how often it comes


def usual_shape(spreads: Spreads, sizes: Floats) -> Floats:
    """In deviations. Errors that go with the level are skewed as a logarithm's are, with the mean still at zero."""
    skew = np.nan_to_num(spreads.powers * spreads.deviations / sizes).clip(1e-6, _MOST_SKEW)[..., None]
    return np.expm1(skew * _USUAL - skew**2 / 2) / skew


def with_own_shape(usual: Floats, errors: Floats, spreads: Spreads, cutoffs: Ints) -> Floats:
    """Moves one forecaster's `usual` shape towards that of its `errors` so far, each in its expected deviation."""
    origins, horizon = errors.shape
    ratios = (errors / np.where(spreads.deviations[..., 0] > 0, spreads.deviations[..., 0], np.nan)).ravel()
    order = ratios.argsort()[: np.isfinite(ratios).sum()]
    if not len(order):
        return usual
    ratios, known = ratios[order], known_by(cutoffs, horizon).reshape(origins, -1)[:, order]
    ranks = known.cumsum(axis=1)
    count = ranks[:, -1:].clip(1)
    mean = np.where(known, ratios, 0).sum(axis=1, keepdims=True) / count
    size = np.where(known, np.abs(ratios - mean), 0).sum(axis=1, keepdims=True) / count * (np.pi / 2) ** 0.5
    places = np.array([own.searchsorted(SHARES * own[-1]) for own in ranks])
    shape = (ratios[places] - mean) / np.where(size > 0, size, np.inf)
    # Origins overlap, and the faster errors grow with the step, the more neighbouring dates err together.
    dates = np.minimum(cutoffs - cutoffs[0], count[:, 0]) / horizon ** (2 * spreads.growths[:, 0, 0]).clip(0, 1)
    trust = (np.nan_to_num(dates / (dates + _OWN)) * (size[:, 0] > 0))[:, None, None]
    return usual + trust * (shape[:, None] - usual)


def demand_quantiles(forecasts: Floats, history: Floats) -> Floats:
    """Of an intermittent demand with these means: nothing with some chance, and otherwise a size like those so far."""
    values = history[~np.isnan(history)]
    demands = np.flatnonzero(values)
    values = values[min(max(len(values) - _DEMANDS, demands[0] * (len(demands) > 3)), demands[-3:][0]) :]
    sizes, means = np.sort(values[values > 0]), np.nan_to_num(forecasts).clip(1e-300)[..., None]
    chances = np.minimum(len(sizes) / len(values) * (means / values.mean()) ** _BY_CHANCE, 1)
    within = 1 - (1 - SHARES) / chances
    # The next demand may well be the largest so far.
    places, known = np.append((np.arange(len(sizes)) + 0.5) / (len(sizes) + 0.5), 1), np.append(sizes, 1.5 * sizes[-1])
    return np.where(within > 0, np.interp(within, places, known) * means / (chances * sizes.mean()), 0)
