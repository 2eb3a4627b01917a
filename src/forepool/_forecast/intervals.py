"""Intervals from backtest errors: a spread for each series and step, times a multiplier calibrated across series."""

import numpy as np

from forepool._backtest.origins import Case
from forepool._types import Bools, Floats

_MEMORY = 0.97  # the weight of an origin against the next
_TYPICAL_GROWTH, _TRUST = 0.4, 0.6  # errors grow as step^0.4, and a series' own exponent is trusted this far
_DOUBT = 2  # a spread that rests on n origins is widened by this over n
_EDGES = np.geomspace(0.01, 100, 321)  # of the histogram of errors in spreads
_TAIL_ORIGINS = 2.0  # origins beyond a quantile at which the data weigh as much as Student's t


def spreads(errors: Floats, case: Case, period: int) -> Floats:
    """The size of the error to expect at each origin and step, from the errors known by then.

    `errors` has the axes origin, step and forecaster, and so has the result. It is NaN where none is known.
    """
    origins, horizon, _ = errors.shape
    steps, cutoffs = np.arange(1, horizon + 1), case.cutoffs
    size = _size(case, period)[:, None, None]
    known = cutoffs[:, None] + steps <= cutoffs[:, None, None]  # at an origin: of an earlier origin and step
    weights = (known * _MEMORY ** np.arange(origins, 0, -1)[:, None]).transpose(2, 0, 1)
    by_step = (errors / size).transpose(1, 0, 2)
    squares, counts = weights @ np.nan_to_num(by_step) ** 2, weights @ np.isfinite(by_step)  # step, origin, forecaster

    with np.errstate(invalid="ignore", divide="ignore"):
        log_steps = np.log(steps)[:, None, None]
        usable = counts * (squares > 0)
        centred = log_steps - (usable * log_steps).sum(axis=0) / usable.sum(axis=0)
        log_rms = np.where(usable > 0, np.log(squares / counts) / 2, 0)
        own = (usable * centred * log_rms).sum(axis=0) / (usable * centred**2).sum(axis=0)
        own = np.where((usable > 0).sum(axis=0) > 1, own.clip(0, 1), _TYPICAL_GROWTH)
        growth = np.exp(log_steps * (_TRUST * own + (1 - _TRUST) * _TYPICAL_GROWTH))
        first = np.sqrt((squares / growth**2).sum(axis=0) / counts.sum(axis=0))
    doubt = 1 + _DOUBT / np.arange(origins).clip(1)[:, None, None]
    return (first * growth).transpose(1, 0, 2) * size * doubt


def _size(case: Case, period: int) -> Floats:
    """What errors are in proportion to at each origin: for a positive series, the root of its latest level."""
    if np.nanmin(case.y) <= 0:
        return np.ones(len(case.cutoffs))
    levels = [case.y[:cutoff][~np.isnan(case.y[:cutoff])][-max(period, 3) :].mean() for cutoff in case.cutoffs]
    return np.sqrt(levels)


def rough_spreads(y: Floats, horizon: int) -> Floats:
    """Without a backtest: those of a random walk. A single value says nothing, so half of it stands in."""
    values = y[~np.isnan(y)]
    step = np.sqrt(np.mean(np.diff(values) ** 2)) if len(values) > 1 else abs(values[0]) / 2
    return step * np.sqrt(np.arange(1, horizon + 1))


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
