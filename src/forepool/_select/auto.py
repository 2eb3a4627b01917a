"""The strategy `auto`, which the study and the forecast share: members, k and method from past errors alone.

A *profile* describes the models' errors: a row of correlations for each model, and a last row of log variances.
It is kept multiplied by the amount of evidence behind it, so profiles pool by adding up. A series' profile is shrunk
towards that of other series, and each method turns the result into weights. The members are the models with a weight.
"""

from typing import Any, NamedTuple

import numpy as np

from forepool._backtest.table import Backtest
from forepool._combine.regression import simplex_weights
from forepool._types import Bools, Floats, Ints

WEIGHTINGS = {  # the first is used unless the reference series show that another is better
    "shrunk cls": "least squares, with weights drawn towards those of msew",
    "cls": "least squares, which keeps few members",
    "msew": "weights inverse to the error variance",
    "mean": "equal weights",
}
USUAL_WEIGHTING = next(iter(WEIGHTINGS))
NO_DIFFERENTIALS = np.zeros((3, len(WEIGHTINGS)))
_RIDGES = {"shrunk cls": 0.2, "cls": 0.03}  # added to the diagonal of the correlations
_MEMORY = 0.96  # the weight of an origin against the next
_OWN, _DOMAIN = 15, 300  # the evidence at which a series, or a domain, weighs as much as what it is shrunk towards
_USUAL_CORRELATION = 0.8
_CHANCE = 3  # the most that a log variance is off with one unit of evidence
_LOG_VARIANCE_RANGE = 5  # around the median model's, so that no single series can sway a pool
# What it takes to change the weighting. Series err together, so a small lead seldom lasts.
MIN_SERIES, MIN_STANDARD_ERRORS, MIN_LEAD = 10, 3, 0.02


def profiles(series: Backtest, errors: Floats, rows: Ints, train: int) -> Floats:
    """The series' profile at each of `rows`, from the errors of the `train` origins before that are known by then."""
    sizes, origin, models = np.nan_to_num(np.abs(errors)), series.origin, errors.shape[1]
    worst = np.take_along_axis(errors, sizes.argmax(axis=1)[:, None], axis=1)
    errors = np.where(np.isnan(errors), worst, errors)  # a failed fit counts as the worst forecast
    typical = np.abs(errors).mean(axis=1)
    products, evidence = np.zeros((len(rows), models, models)), np.zeros(len(rows))
    for i, known in enumerate(series.known(rows, train) & (typical > 0)):
        if known.any():
            # Squares over the typical size grow like absolute errors, which is what forecasts are judged by.
            weights = _MEMORY ** (origin[rows[i]] - origin[known]) / typical[known]
            products[i] = (errors[known].T * weights) @ errors[known]
            # The steps of an origin err together, and so do origins whose horizons overlap.
            evidence[i] = known.sum() / np.bincount(origin[known]).max() ** 1.5

    variances = np.maximum(products.diagonal(axis1=1, axis2=2), np.finfo(float).tiny)
    deviations, logs = np.sqrt(variances), np.log(variances)
    correlations = np.where(np.eye(models), 1, products / deviations[:, :, None] / deviations[:, None])
    logs = (logs - np.median(logs, axis=1, keepdims=True)).clip(-_LOG_VARIANCE_RANGE, _LOG_VARIANCE_RANGE)
    return np.concatenate([correlations, logs[:, None]], axis=1) * evidence[:, None, None]


def _evidence(profile: Floats) -> Floats:
    """A model's correlation with itself is 1, so that cell holds the multiplier."""
    return profile[..., 0, 0]


def is_informative(profile: Floats) -> Bools:
    """Whether it outweighs the assumption that the models are all alike."""
    return _evidence(profile) >= _OWN


def expected_profiles(own: Floats, domain: Floats, everyone: Floats) -> Floats:
    """The series' own, shrunk towards its domain's, that towards all series', and that towards models all alike."""
    models = own.shape[-1]
    expected = np.vstack([np.where(np.eye(models), 1, _USUAL_CORRELATION), np.zeros(models)])
    for profile, doubt in ((everyone, _OWN), (domain, _DOMAIN), (own, _OWN)):
        expected = (profile + doubt * expected) / (_evidence(profile)[..., None, None] + doubt)
    # A series may be unlike the rest, so its variances move only as far as chance could have misled (Efron and Morris).
    evidence = np.maximum(_evidence(own), 1e-9)[..., None]
    logs = own[..., -1, :] / evidence
    shift, limit = expected[..., -1, :] - logs, _CHANCE / np.sqrt(evidence)
    expected[..., -1, :] = logs + (shift - np.median(shift, axis=-1, keepdims=True)).clip(-limit, limit)
    return expected


def weigh(expected: Floats, weighting: str, eligible: Bools, most: int) -> Floats:
    """The weights of the eligible models under one expected profile. At most `most` of them get any."""
    members, weights = np.flatnonzero(eligible), np.zeros(len(eligible))
    variances = np.exp(expected[-1, members])
    if weighting in _RIDGES:
        correlations = expected[members[:, None], members] + _RIDGES[weighting] * np.eye(len(members))
        shares = simplex_weights(np.linalg.cholesky(correlations).T * np.sqrt(variances))
    else:
        shares = 1 / variances if weighting == "msew" else np.ones(len(members))
    weights[members] = shares / shares.sum()
    if np.count_nonzero(weights) <= most:
        return weights
    # Rounded, so that the order of the columns settles a tie.
    heaviest = members[np.lexsort((variances.round(10), -weights[members].round(10)))[:most]]
    return weigh(expected, weighting, np.isin(np.arange(len(eligible)), heaviest), most)


def differentials(errors: Floats, windows: Bools) -> Floats:
    """The weightings' loss differentials on a series, from their out-of-sample `errors` in each window. They add up.

    The rows are a count, each weighting's excess error over the first's as a share of the mean, and its square.
    """
    losses = windows @ np.nan_to_num(np.abs(errors))
    typical = losses.mean(axis=1, keepdims=True)
    excess = (losses - losses[:, :1]) / np.where(typical > 0, typical, 1)
    return np.stack([np.broadcast_to(typical > 0, excess.shape), excess, excess**2], axis=1)


class Verdict(NamedTuple):
    weighting: str
    series: int
    excess: Floats  # by weighting: the mean over the series
    standard_errors: Floats

    @classmethod
    def of(cls, summed_differentials: Floats) -> "Verdict":
        """The best of the weightings that clearly beat the first, or else the first."""
        series = int(summed_differentials[0, 0])
        excess, squares = summed_differentials[1:] / max(series, 1)
        standard_errors = np.sqrt(np.maximum(squares - excess**2, 0) / max(series - 1, 1))
        clear = (series >= MIN_SERIES) & (-excess > np.maximum(MIN_STANDARD_ERRORS * standard_errors, MIN_LEAD))
        return cls(list(WEIGHTINGS)[np.where(clear, excess, 0).argmin()], series, excess, standard_errors)


def grounds(models: list[str], everyone: Floats, summed_differentials: Floats | None) -> dict[str, Any]:
    """What the choices rest on, as plain values for a report. Without differentials, the user named the method."""
    found: dict[str, Any] = {"models": {}, "verdict": None}
    if _evidence(everyone) > 0:
        profile = everyone / _evidence(everyone)
        errors = np.exp((profile[-1] - profile[-1].min()) / 2)
        correlations = (profile[:-1].sum(axis=1) - 1) / max(len(models) - 1, 1)
        found["models"] = dict(zip(models, np.column_stack([errors, correlations]).tolist(), strict=True))
    if summed_differentials is not None:
        found["verdict"] = [np.asarray(part).tolist() for part in Verdict.of(summed_differentials)]
    return found
