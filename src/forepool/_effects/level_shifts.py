"""Sudden shifts of the level. Without them, the waves of the year would take an outage for a season."""

from math import log

import numpy as np

from forepool._effects.periods import Periods
from forepool._effects.terms import Prior, Term, numbered
from forepool._types import Floats

_WEEKS, _MOST_SHIFTS = 4, 6  # that a level must last, and that are tried
_SUDDEN = 3  # times the scatter on either side. The end of a season's peak is sudden too, but it has no level before.


def shift_terms(y: Floats, periods: Periods, window: slice) -> list[Term]:
    """A step at each of the clearest shifts. It must pay for having been picked from so many places."""
    days, given = periods.day_numbers[window], ~np.isnan(y[window])
    week, first = max(round(7 / max(periods.length, 1)), 1), int(days[0])
    sums, counts = (np.append(0, np.bincount(days - first, one).cumsum()) for one in (np.nan_to_num(y[window]), given))
    weekly, width = (sums[week:] - sums[:-week]) / (counts[week:] - counts[:-week]), _WEEKS * week
    stretches = np.lib.stride_tricks.sliding_window_view(weekly, width - week + 1)[:, ::week]
    means, scatters = stretches.mean(axis=1), stretches.std(axis=1, ddof=1)
    scatters = np.maximum(scatters[width:], scatters[:-width]) + np.median(np.nan_to_num(scatters)) / 2
    clarity, starts = np.nan_to_num(np.abs(means[width:] - means[:-width]) / scatters), list[int]()
    while len(starts) < _MOST_SHIFTS and clarity.max() > _SUDDEN:
        starts.append(first + width + (place := int(clarity.argmax())))
        clarity[max(place - width + 1, 0) : place + width] = 0
    steps, prior = np.arange(len(periods.day_starts))[:, None] >= np.sort(starts), Prior(alone=log(len(clarity)))
    return [Term("shifts", "", steps.astype(float), numbered("", len(starts)), prior, is_level=True)] if starts else []
