"""In data by the hour, the days of the week often differ in their level alone."""

import numpy as np

from forepool._types import Floats

_SAME_SHAPE = 1.5  # an F ratio: the variance of the hours between weekdays, over that between weeks
_SMOOTH = 1.5  # where levels add this much to the jumps from one day to the next, the week is a wave and has no steps


def day_levels(y: Floats, day: int, week: int, first: int) -> Floats | None:
    """The factor of each day of the week, counted from y[first], if they share one shape. Otherwise None.

    Seven levels and one shape take far fewer weeks to learn than an index for each hour of the week.
    """
    weeks = min((len(y) - first) // week, 8)
    start = first + (len(y) - first - weeks * week) // day * day
    values = y[start : start + weeks * week].reshape(weeks, week // day, day)
    if weeks < 2 or not (values > 0).all():
        return None
    z = np.log(values)
    levels = z.mean(axis=2, keepdims=True)
    shapes = (z - levels).mean(axis=0)
    between, within = weeks * shapes.var(axis=0, ddof=1).mean(), (z - levels).var(axis=0, ddof=1).mean()
    if not between < _SAME_SHAPE * within:
        return None
    usual, by_day = (levels - levels.mean(axis=1, keepdims=True)).mean(axis=0), z.reshape(-1, day)
    levelled = (z - usual).reshape(-1, day)
    if np.var(levelled[1:, 0] - levelled[:-1, -1]) > _SMOOTH * np.var(by_day[1:, 0] - by_day[:-1, -1]):
        return None
    return np.roll(np.exp(usual[:, 0]), (start - first) // day)
