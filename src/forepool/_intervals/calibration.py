"""How many spreads wide an interval is, calibrated on the errors of all series."""

import numpy as np

from forepool._types import Bools, Floats

_EDGES = np.geomspace(0.01, 100, 321)  # of the histogram of errors in spreads
_TAIL_ORIGINS = 2.0  # origins beyond a quantile at which the data weigh as much as Student's t


def _is_far(horizon: int) -> Bools:
    """Splits the steps into near and far, halfway on a logarithmic scale."""
    return np.arange(1, horizon + 1) ** 2 > horizon


def error_histogram(errors: Floats, expected: Floats) -> Floats:
    """Counts of the absolute errors in units of their spreads, by forecaster, near or far step, and bin."""
    ratios = np.abs(errors) / np.where(expected > 0, expected, np.nan)
    _, horizon, forecasters = ratios.shape
    known = np.isfinite(ratios)
    _, step, forecaster = np.nonzero(known)
    counts = np.zeros((forecasters, 2, len(_EDGES) + 1))
    np.add.at(counts, (forecaster, _is_far(horizon).astype(int)[step], np.searchsorted(_EDGES, ratios[known])), 1)
    return counts


def multipliers(histogram: Floats, levels: list[float], horizon: int) -> Floats:
    """Half an interval's width in spreads, by forecaster, step and rising level.

    A short backtest understates how errors grow with the step, so near and far steps are calibrated apart.
    """
    far, log_steps = _is_far(horizon), np.log(np.arange(1, horizon + 1))
    of_near = _calibrated(histogram[:, 0], levels, int(np.sum(~far)))[:, None]
    if not far.any():
        return of_near
    of_far = _calibrated(histogram[:, 1], levels, int(np.sum(far)))[:, None]
    share = np.interp(log_steps, [log_steps[~far].mean(), log_steps[far].mean()], [0, 1])[:, None]
    return of_near * (of_far / of_near) ** share


def _calibrated(histogram: Floats, levels: list[float], steps: int) -> Floats:
    """The quantile of the past errors where they are many, and of Student's t with 4 degrees where they are few."""
    shares = np.array(levels) / 100
    root = np.sqrt(1 - shares**2)
    student = 2 * np.sqrt(np.cos(np.arccos(root) / 3) / root - 1)
    result = []
    for counts in histogram:
        total = counts.sum()
        observed = _EDGES[np.searchsorted(counts[:-1].cumsum(), shares * total).clip(max=len(_EDGES) - 1)]
        beyond = total / steps * (1 - shares)  # the steps of one origin err together, so they count as one
        result.append(student + (observed - student) * beyond / (beyond + _TAIL_ORIGINS))
    return np.maximum.accumulate(result, axis=1)


def quantiles(forecasts: Floats, spreads: Floats, histogram: Floats, shares: Floats, limits: Floats) -> Floats:
    """By forecaster, step and share. `forecasts` and `spreads` have a row a step.

    No interval narrows with the step, except where the `limits` cut it.
    """
    levels, place = np.unique(np.abs(200 * shares - 100).clip(1e-3), return_inverse=True)
    halves = np.maximum.accumulate(spreads.T[:, :, None] * multipliers(histogram, list(levels), len(spreads)), axis=1)
    return (forecasts.T[:, :, None] + halves[:, :, place] * np.sign(shares - 0.5)).clip(*limits[:, :, None])
