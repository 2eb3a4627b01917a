"""The size of the error to expect for a series at each step, from its backtest errors."""

import numpy as np

from forepool._backtest.case import Case
from forepool._types import Floats, Ints

_MEMORY = 0.97  # the weight of an origin against the next
_TYPICAL_GROWTH, _TRUST = 0.4, 0.6  # errors grow as step^0.4, and a series' own exponent is trusted this far
_DOUBT = 2  # a spread that rests on n origins is widened by this over n


def spreads(errors: Floats, case: Case) -> Floats:
    """The size of the error to expect at each origin and step, from the errors known by then.

    `errors` has the axes origin, step and forecaster, and so has the result. It is NaN where none is known.
    """
    positive = np.fmin.accumulate(case.y)[case.cutoffs - 1] > 0  # so far
    found = np.empty(errors.shape)
    if count := int(positive.sum()):
        found[:count] = _spreads(errors[:count], case.cutoffs[:count], np.sqrt(_levels(case)[:count]))
    if not positive.all():
        found[count:] = _spreads(errors, case.cutoffs, np.ones(len(errors)))[count:]
    return found


def _spreads(errors: Floats, cutoffs: Ints, sizes: Floats) -> Floats:
    """Errors are in proportion to `sizes`: for a positive series the root of its level."""
    origins, horizon, _ = errors.shape
    steps, size = np.arange(1, horizon + 1), sizes[:, None, None]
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


def _levels(case: Case) -> Floats:
    """The mean of the latest cycle at each origin."""
    origins = zip(case.cutoffs.tolist(), case.seasons[:, 0].astype(int).tolist(), strict=True)
    return np.array([case.y[:end][~np.isnan(case.y[:end])][-max(period, 3) :].mean() for end, period in origins])


def rough_spreads(y: Floats, horizon: int) -> Floats:
    """Without a backtest: those of a random walk. A single value says nothing, so half of it stands in."""
    values = y[~np.isnan(y)]
    step = np.sqrt(np.mean(np.diff(values) ** 2)) if len(values) > 1 else abs(values[0]) / 2
    return step * np.sqrt(np.arange(1, horizon + 1))
