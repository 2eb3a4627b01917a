"""What a panel model knows at an origin about a step ahead: a row of numbers that are free of the series' units."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._types import Floats, Ints, Singles

_LAGS, _CYCLES, _LONG_CYCLES = 6, 8, 3
_LONGEST_SEASON, _PLAIN_FEATURES, _SEASONAL_FEATURES = 400, 36, 19
AHEAD, ZERO_SHARE = 0, 27  # two columns: the step over the horizon, and the share of zeros in the longer window
_REACH = 25  # in scales: anything further from the anchor counts as this far


class Features(NamedTuple):
    """A value is `anchor + scale * z`. Both have a row an origin."""

    table: Singles  # origin, step, feature; NaN where the history is too short
    anchor: Floats
    scale: Floats

    def standardised(self, values: Floats) -> Singles:
        with np.errstate(all="ignore"):
            return ((values - self.anchor) / self.scale).clip(-_REACH, _REACH).astype(np.float32)


def whole_seasons(seasons: Sequence[float]) -> list[int]:
    """A longer season is cut to whole cycles of the shortest, as a year is to 52 weeks."""
    period = int(seasons[0])
    whole = [period, *(int(longer) // period * period for longer in seasons[1:2])]
    return [season for season in whole if 1 < season <= _LONGEST_SEASON]


def context_length(seasons: list[int]) -> int:
    """How many of the latest values the features rest on."""
    cycles = [season * (_CYCLES if season <= 24 else _LONG_CYCLES) + 8 for season in seasons]
    return max(32, 0, *cycles)


def lag_features(past: Floats, steps: Ints, seasons: list[int], horizon: int, most_seasons: int) -> Features:
    """`past` has a row an origin, with the latest value last and NaN before the first. `steps` count from 1."""
    table = np.full((*steps.shape, _PLAIN_FEATURES + most_seasons * _SEASONAL_FEATURES), np.nan, np.float32)
    anchor, scale = np.empty((2, len(past), 1))
    known = np.array(seasons[:most_seasons], np.int64)
    _fill(np.ascontiguousarray(past), steps, seasons[0] if seasons else 1, known, horizon, table, anchor, scale)
    return Features(table.clip(-_REACH, _REACH, out=table), anchor, scale)


@kernel
def _fill(
    past: Floats, steps: Ints, period: int, seasons: Ints, horizon: int, table: Singles, anchors: Floats, scales: Floats
) -> None:
    recent, context, row = max(3 * period, 2 * horizon, 12), past.shape[1], np.empty(_PLAIN_FEATURES)
    for origin in range(len(past)):
        y = past[origin]
        while len(y) > 1 and y[0] != y[0]:
            y = y[1:]
        anchor, z = _mean(y[-min(period, 24) :]), np.empty(len(y))
        scale = (_mean_change(y[-recent - 1 :]) + _mean_change(y)) / 4 + _mean_distance(y[-recent:], anchor) / 2
        anchors[origin, 0], scales[origin, 0] = anchor, scale
        for t in range(len(y)):
            z[t] = min(max((y[t] - anchor) / scale, -4 * _REACH), 4 * _REACH)
        row[2] = math.asinh(anchor / scale)
        _of_the_origin(z, y, period, row[3:])
        for place in range(steps.shape[1]):
            row[AHEAD] = ahead = min(steps[origin, place] / horizon, 1.0)
            row[1] = math.log(ahead)
            for slope in range(ZERO_SHARE + 1, ZERO_SHARE + 7, 2):
                row[slope + 1] = row[slope] * ahead * 4
            for column in range(_PLAIN_FEATURES):
                table[origin, place, column] = row[column]
        for number in range(len(seasons)):
            cycles, first = min(context // seasons[number], _CYCLES), _PLAIN_FEATURES + number * _SEASONAL_FEATURES
            _of_the_season(z, steps[origin], seasons[number], cycles, period, table[origin, :, first:])


@helper
def _of_the_origin(z: Floats, y: Floats, period: int, out: Floats) -> None:
    """The level, trend, noise and zeros of the history. After each slope, a place is left for its effect at a step."""
    n, unit, at = len(z), min(max(period, 3), 24), _LAGS
    for lag in range(_LAGS):
        out[lag] = _back(z, lag + 1)
    for window in (3, unit // 2 + 3, 2 * unit, 4 * unit, n):
        out[at], at = _mean(z[-window:]), at + 1
    for window in (unit + 2, 4 * unit):
        ordered, zeros = _sorted(z[-window:].copy()), 0
        for quarter in range(5):
            out[at + quarter] = _quantile(ordered, quarter / 4)
        for value in y[-window:]:
            zeros += value == 0
        out[at + 5], out[at + 6], at = _mean_change(z[-window - 1 :]), zeros / len(ordered), at + 7
    for window in (2, unit + 2, n):
        out[at], at = _mean_rise(z, period, window) / period, at + 2
    products, squares, idle = 0.0, 0.0, 0
    for t in range(1, n):
        squares += (z[t] - z[t - 1]) ** 2 / (n - 1)
        products += (z[t] - z[t - 1]) * (z[t - 1] - z[t - 2]) if t > 1 else 0.0
    while idle < n and y[n - 1 - idle] == 0:
        idle += 1
    out[at] = products / max(n - 2, 0) / squares  # noise around the level makes it negative
    out[at + 1] = math.log1p(idle)


@helper
def _of_the_season(z: Floats, steps: Ints, season: int, cycles: int, period: int, out: Singles) -> None:
    """What came at the target's place in earlier cycles, and what stood at the origin's place then."""
    n, whole = len(z), max(min(len(z) // season, cycles), 1)
    levels, profiles, column = np.empty(whole), np.zeros((2, season)), np.empty(cycles)  # of three cycles, and of all
    for cycle in range(whole):
        levels[cycle] = _mean(z[max(n - (cycle + 1) * season, 0) : n - cycle * season])
        for place in range(season):
            centred = _back(z, (cycle + 1) * season - place) - levels[cycle]
            profiles[0, place] += centred / min(whole, 3) if cycle < 3 else 0.0
            profiles[1, place] += centred / whole
    seen, latest, near = min(season, n), min(season, 4, n), period if season > period else 1
    rise, unsteadiness = _mean_rise(z, season, n), 0.0
    for t in range(season, n):
        unsteadiness += abs(z[t] - z[t - season] - rise)
    rises = _mean_rise(z, season, 1), _mean_rise(z, season, 4), _mean_rise(z, season, max(period, 13))
    overall = (*rises, unsteadiness / max(n - season, 0), _mean_distance(profiles[1, -seen:], 0.0))
    for number in range(len(steps)):
        place, row, count, around, spread = (steps[number] - 1) % season, out[number], 0, 0.0, 0.0
        for cycle in range(cycles):
            column[cycle] = value = _back(z, (cycle + 1) * season - place)
            count += value == value
            spread += abs(value - levels[cycle] - profiles[1, place]) / whole if cycle < whole else 0.0
        for i in range(3):
            row[i] = column[i]
        for i in range(2):
            row[3 + 3 * i], row[4 + 3 * i] = profiles[i, place], z[-1] - profiles[i, -1]
            row[5 + 3 * i] = _mean(z[-latest:]) - _mean(profiles[i, -latest:])
            row[9 + i] = profiles[1, (place + 2 * i - 1) % season]
        for shift in range(-2, 3):
            around += _back(z, season - (place + shift * near) % season) / 5
        row[11], row[12], row[13] = around, _quantile(_sorted(column[:count]), 0.5), spread
        for i in range(5):
            row[14 + i] = overall[i]


@helper
def _back(z: Floats, lag: int) -> float:
    return z[len(z) - lag] if lag <= len(z) else math.nan


@helper
def _mean(values: Floats) -> float:
    """NaN of none, like the others."""
    total = 0.0
    for t in range(len(values)):
        total += values[t]
    return total / len(values)


@helper
def _mean_distance(values: Floats, centre: float) -> float:
    total = 0.0
    for t in range(len(values)):
        total += abs(values[t] - centre)
    return total / len(values)


@helper
def _mean_change(values: Floats) -> float:
    total = 0.0
    for t in range(1, len(values)):
        total += abs(values[t] - values[t - 1])
    return total / (len(values) - 1)


@helper
def _mean_rise(z: Floats, lag: int, window: int) -> float:
    """Of the latest values, over those `lag` before them."""
    count = min(window, len(z) - lag)
    return _mean(z[-count:]) - _mean(z[-count - lag : -lag]) if count > 0 else math.nan


@helper
def _sorted(values: Floats) -> Floats:
    """In place, by insertion: they are few, and NumPy's sort takes seconds to compile."""
    for end in range(1, len(values)):
        at, value = end, values[end]
        while at and values[at - 1] > value:
            values[at], at = values[at - 1], at - 1
        values[at] = value
    return values


@helper
def _quantile(ordered: Floats, share: float) -> float:
    place = (len(ordered) - 1) * share
    return (ordered[math.floor(place)] + ordered[math.ceil(place)]) / 2 if len(ordered) else math.nan
