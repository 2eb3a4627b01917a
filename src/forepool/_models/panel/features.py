"""What a panel model knows at an origin about a step ahead: a row of numbers that are free of the series' units."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from forepool._types import Floats, Ints, Singles

_LAGS, _CYCLES, _LONG_CYCLES = 6, 8, 3
_LONGEST_SEASON, _SEASONAL_FEATURES = 400, 19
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
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):  # means of nothing are NaN
        period = seasons[0] if seasons else 1
        anchor = _mean(past[:, -min(period, 24) :])
        changes = np.abs(np.diff(past))
        recent = max(3 * period, 2 * horizon, 12)
        scale: Any = (_mean(changes[:, -recent:]) + _mean(changes)) / 4 + _mean(np.abs(past[:, -recent:] - anchor)) / 2
        z = ((past - anchor) / scale).clip(-_REACH * 4, _REACH * 4).astype(np.float32)
        ahead = np.minimum(steps / horizon, 1).astype(np.float32)
        columns: list[Any] = [ahead, np.log(ahead), np.arcsinh(anchor / scale), *_of_the_origin(z, past, period, ahead)]
        for season in seasons[:most_seasons]:
            columns += _of_the_season(z, steps, season, period)
        columns += [np.nan] * _SEASONAL_FEATURES * (most_seasons - len(seasons))
        table = np.empty((len(columns), len(past), steps.shape[1]), np.float32)
        for column, values in zip(table, columns, strict=True):
            column[:] = values
    return Features(np.ascontiguousarray(table.transpose(1, 2, 0)).clip(-_REACH, _REACH), anchor, scale)


def _of_the_origin(z: Singles, past: Floats, period: int, ahead: Singles) -> Iterator[Singles]:
    """The level, trend, noise and zeros of the history."""
    yield from (z[:, [-lag]] for lag in range(1, _LAGS + 1))
    unit, changes = min(max(period, 3), 24), np.diff(z)
    for window in (3, unit // 2 + 3, 2 * unit, 4 * unit, z.shape[1]):
        yield _mean(z[:, -window:])
    for window in (unit + 2, 4 * unit):
        yield from _quantiles(z[:, -window:], (0, 0.25, 0.5, 0.75, 1)).T[:, :, None]
        yield _mean(np.abs(changes[:, -window:]))
        yield _mean(np.where(np.isnan(past[:, -window:]), np.nan, past[:, -window:] == 0))
    yearly = (z[:, period:] - z[:, :-period]) / period
    for window in (2, unit + 2, z.shape[1]):
        yield (slope := _mean(yearly[:, -window:]))
        yield slope * ahead * 4
    yield _mean(changes[:, 1:] * changes[:, :-1]) / _mean(changes**2)  # noise around the level makes it negative
    yield np.log1p((past[:, ::-1] != 0).argmax(axis=1)[:, None])


def _of_the_season(z: Singles, steps: Ints, season: int, period: int) -> Iterator[Singles]:
    """What came at the target's place in earlier cycles, and what stood at the origin's place then."""
    length = z.shape[1]
    cycles = min(length // season, _CYCLES)
    by_cycle = z[:, length - cycles * season :].reshape(len(z), cycles, season)[:, ::-1]  # the latest first
    place = np.broadcast_to((steps - 1) % season, (len(z), steps.shape[1]))

    def at_target(by_place: Singles, shift: int = 0) -> Singles:
        return np.take_along_axis(by_place, (place + shift) % season, axis=1)

    yield from (at_target(by_cycle[:, cycle]) for cycle in range(3))
    centred = by_cycle - _mean(by_cycle, axis=2)
    counts = np.isfinite(by_cycle).all(axis=2, keepdims=True) | (np.arange(cycles) == 0)[:, None]
    whole = np.where(counts, centred, np.nan)
    for profile in (_mean(whole[:, :3], axis=1)[:, 0], _mean(whole, axis=1)[:, 0]):
        yield at_target(profile)
        yield z[:, -1:] - profile[:, -1:]
        yield _mean(z[:, -min(season, 4) :] - profile[:, -4:])
    yield from (at_target(profile, shift) for shift in (-1, 1))
    near = period if season > period else 1
    yield np.mean([at_target(by_cycle[:, 0], shift * near) for shift in range(-2, 3)], axis=0)
    yield at_target(_quantiles(by_cycle.transpose(0, 2, 1), (0.5,))[:, :, 0])
    yield at_target(_mean(np.abs(whole - profile[:, None]), axis=1)[:, 0])
    since = z[:, season:] - z[:, :-season]
    yield from (_mean(since[:, -window:]) for window in (1, 4, max(period, 13)))
    yield _mean(np.abs(since - _mean(since)))
    yield _mean(np.abs(profile))


def _mean(values: NDArray[np.floating], axis: int = 1) -> Any:
    if not np.isnan(sums := values.sum(axis, keepdims=True)).any():
        return sums / values.shape[axis]
    present = values == values
    return np.where(present, values, 0).sum(axis, keepdims=True) / present.sum(axis, keepdims=True, dtype=values.dtype)


def _quantiles(values: Singles, shares: Sequence[float]) -> Singles:
    """Along the last axis, of the values that are there. NumPy's own goes row by row where some are missing."""
    places = (np.isfinite(values).sum(axis=-1, keepdims=True) - 1).clip(0) * np.array(shares)
    ordered = np.sort(values)
    below, above = (np.take_along_axis(ordered, near(places).astype(int), axis=-1) for near in (np.floor, np.ceil))
    return (below + above) / 2
