"""The strategy `auto`, which the study and the forecast share: members, k and method from past errors alone.

A *profile* describes the models' errors: a row of correlations for each model, and a last row of log variances.
It is kept multiplied by the amount of evidence behind it, so profiles pool by adding up. A series' profile is shrunk
towards that of other series, and each method turns the result into weights. The members are the models with a weight.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from forepool._backtest.table import Backtest
from forepool._types import Bools, Floats, Ints

WEIGHTINGS = {  # the first is used unless the reference series show that another is better
    "shrunk cls": "least squares, with weights drawn towards those of msew",
    "cls": "least squares, which keeps few members",
    "msew": "weights inverse to the error variance",
    "mean": "equal weights",
}
FFORMA = "fforma"  # a forecast of many series tries it as well
DESCRIPTIONS = WEIGHTINGS | {FFORMA: "weights from the features of each series, learnt on the others"}
USUAL_WEIGHTING = next(iter(WEIGHTINGS))
NO_DIFFERENTIALS = np.zeros((3, len(WEIGHTINGS)))
_RIDGES = {"shrunk cls": 0.2, "cls": 0.03}  # added to the diagonal of the correlations
_MEMORY = 0.96  # the weight of an origin against the next
_OWN, _DOMAIN = 15, 300  # the evidence at which a series, or a domain, weighs as much as what it is shrunk towards
_OWN_IN_CLASS = 10
_USUAL_CORRELATION = 0.8
_CHANCE = 3  # the most that a log variance is off with one unit of evidence
_LOG_VARIANCE_RANGE = 5  # around the median model's, so that no single series can sway a pool
_TILT_RANGE, _TINY = 2, np.finfo(float).tiny
# What it takes to change the weighting. Series err together, so a small lead seldom lasts.
MIN_SERIES, MIN_STANDARD_ERRORS, MIN_LEAD = 10, 3, 0.02


def profiles(series: Backtest, errors: Floats, rows: Ints, train: int) -> Floats:
    """The series' profile at each of `rows`, from the errors of the `train` origins before that are known by then."""
    return PastErrors.of(series, errors, rows, train).profiles()


def recent_rows(series: Backtest, rows: Ints, train: int, usable: Bools) -> tuple[Floats, Floats]:
    """For each of `rows`, how much each row of the series counts, and the evidence that they come to."""
    origin, known = series.origin, series.known(rows, train) & usable
    # The steps of an origin err together, and so do origins whose horizons overlap.
    steps = np.add.reduceat(known, np.flatnonzero(np.diff(origin, prepend=-1)), axis=1, dtype=int)
    weights = (_MEMORY ** (origin[rows, None] - np.arange(origin[-1] + 1)).clip(0))[:, origin] * known
    return weights, steps.sum(axis=1) / steps.max(axis=1).clip(1) ** 1.5


class PastErrors(NamedTuple):
    """The models' errors on a series, as seen from some origins."""

    errors: Floats  # row, model
    weights: Floats  # origin, row
    evidence: Floats  # by origin

    @classmethod
    def of(cls, series: Backtest, errors: Floats, rows: Ints, train: int, plain: Bools | None = None) -> "PastErrors":
        """Squares over the typical size grow like absolute errors, which is what forecasts are judged by.

        But those would favour a forecast of zero for an intermittent demand, so its origins have `plain` squares.
        """
        if (failed := np.isnan(errors)).any():  # a failed fit counts as the worst forecast
            worst = np.where(failed, 0, np.abs(errors)).argmax(axis=1)
            errors = np.nan_to_num(np.where(failed, errors[np.arange(len(errors)), worst, None], errors))
        typical = np.abs(errors).mean(axis=1)
        weights, evidence = recent_rows(series, rows, train, typical > 0)
        scaled = weights / np.where(typical > 0, typical, 1)
        return cls(errors, scaled if plain is None else np.where(plain[:, None], weights, scaled), evidence)

    def profiles(self) -> Floats:
        models = self.errors.shape[1]
        (first, second), products = np.triu_indices(models), np.empty((len(self.weights), models, models))
        columns = np.ascontiguousarray(self.errors.T)
        products[:, first, second] = products[:, second, first] = self.weights @ (columns[first] * columns[second]).T
        variances = np.maximum(products.diagonal(axis1=1, axis2=2), _TINY)
        deviations = np.sqrt(variances)
        correlations = np.where(np.eye(models), 1, products / deviations[:, :, None] / deviations[:, None])
        logs = _centred(np.log(variances), _LOG_VARIANCE_RANGE)
        return np.concatenate([correlations, logs[:, None]], axis=1) * self.evidence[:, None, None]

    def tilts(self, far: Bools) -> Floats:
        """How much larger each model's log variance is in the `far` rows than in the others, against the median model.

        By origin, the rows are a count, the tilts and their squares. They add up over series.
        """
        squares = self.errors**2
        near_logs, far_logs = (np.log(np.maximum(self.weights[:, own] @ squares[own], _TINY)) for own in (~far, far))
        tilts = _centred(far_logs - near_logs, _TILT_RANGE)
        return np.stack([np.ones_like(tilts), tilts, tilts**2], axis=1) * self.weights[:, far].any(axis=1).reshape(
            -1, 1, 1
        )


def _centred(logs: Floats, limit: float) -> Floats:
    return (logs - np.median(logs, axis=1, keepdims=True)).clip(-limit, limit)


def clear_tilts(summed: Floats) -> Floats:
    """The series' mean tilts, less what chance could have given."""
    count = np.maximum(summed[..., 0, :], 1)
    mean, squares = summed[..., 1, :] / count, summed[..., 2, :] / count
    chance = MIN_STANDARD_ERRORS * np.sqrt(np.maximum(squares - mean**2, 0) / count)
    return np.sign(mean) * np.maximum(np.abs(mean) - chance, 0) * (count >= MIN_SERIES)


def _evidence(profile: Floats) -> Floats:
    """A model's correlation with itself is 1, so that cell holds the multiplier."""
    return profile[..., 0, 0]


def is_informative(profile: Floats) -> Bools:
    """Whether it outweighs the assumption that the models are all alike."""
    return _evidence(profile) >= _OWN


def expected_profiles(own: Floats, domain: Floats, everyone: Floats, classes: Sequence[Floats] = ()) -> Floats:
    """The series' own, shrunk towards its domain's, that towards all series', and that towards models all alike.

    Any `classes`, from the widest on, come between the domain and the series.
    """
    models = own.shape[-1]
    expected = np.vstack([np.where(np.eye(models), 1, _USUAL_CORRELATION), np.zeros(models)])
    nearest = [*((one, _OWN) for one in classes), (own, _OWN_IN_CLASS if classes else _OWN)]
    for profile, doubt in ((everyone, _OWN), (domain, _DOMAIN), *nearest):
        expected = (profile + doubt * expected) / (_evidence(profile)[..., None, None] + doubt)
    # A series may be unlike the rest, so its variances move only as far as chance could have misled (Efron and Morris).
    evidence = np.maximum(_evidence(own), 1e-9)[..., None]
    logs = own[..., -1, :] / evidence
    shift, limit = expected[..., -1, :] - logs, _CHANCE / np.sqrt(evidence)
    expected[..., -1, :] = logs + (shift - np.median(shift, axis=-1, keepdims=True)).clip(-limit, limit)
    return expected


def weigh(expected: Floats, weighting: str, eligible: Bools, most: int) -> Floats:
    """For each expected profile, the weights of its row of eligible models. At most `most` of them get any."""
    variances = np.exp(expected[:, -1])
    if weighting in _RIDGES:
        from forepool._combine.active_set import least_variance_weights  # some jobs do without the compiler

        deviations = np.sqrt(variances)
        correlations = expected[:, :-1] + _RIDGES[weighting] * np.eye(eligible.shape[1])
        products = correlations * deviations[:, :, None] * deviations[:, None]
        weights = least_variance_weights(products, np.ascontiguousarray(eligible))
    else:
        shares = eligible / (variances if weighting == "msew" else 1)
        weights = shares / np.maximum(shares.sum(axis=1, keepdims=True), _TINY)
    if np.count_nonzero(weights, axis=1).max(initial=0) <= most:
        return weights
    # Rounded, so that the order of the columns settles a tie.
    ranks = np.lexsort((variances.round(10), -weights.round(10))).argsort(axis=1)
    return weigh(expected, weighting, (ranks < most) & (weights > 0), most)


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
        excess, standard_errors = _excess(summed_differentials)
        weighting = list(DESCRIPTIONS)[favoured(summed_differentials)]
        return cls(weighting, int(summed_differentials[0, 0]), excess, standard_errors)


def favoured(summed_differentials: Floats) -> Any:
    """By number, the best of the weightings that clearly beat the first, or else the first."""
    excess, standard_errors = _excess(summed_differentials)
    is_clear = -excess > np.maximum(MIN_STANDARD_ERRORS * standard_errors, MIN_LEAD)
    return np.where(is_clear & (summed_differentials[..., 0, :] >= MIN_SERIES), excess, 0).argmin(axis=-1)


def _excess(summed_differentials: Floats) -> tuple[Floats, Floats]:
    """Its mean over the series, and the standard error of that."""
    series, sums, squares = np.moveaxis(summed_differentials, -2, 0)
    excess, squares = sums / np.maximum(series, 1), squares / np.maximum(series, 1)
    return excess, np.sqrt(np.maximum(squares - excess**2, 0) / np.maximum(series - 1, 1))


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
