"""Finds shocks: values far from the level and the season, after which the series came back."""

from math import log
from statistics import median
from typing import NamedTuple

import numpy as np

from forepool._effects.medians import robust_remainder
from forepool._types import Bools, Floats, Ints

_LEAST_VALUES = 12
_SHOCK, _EDGE = 6.0, 2.0  # standard deviations: of a shock's peak, and of the periods that lead up to it and away
_LEAST_RATIO = log(1.4)  # a smaller change is no shock, however quiet the series
_LAST_RATIO, _SLIP_RATIO = log(3), log(6)  # what it takes in the last value, and in a season that was seen just once
_MOSTLY_ZERO, _BULK = 0.3, 8  # with this share of zeros, a shock is so many times a large demand


class Scale(NamedTuple):
    """Values on a scale on which their noise is about even."""

    z: Floats
    least_noise: float
    is_log: bool

    @classmethod
    def of(cls, y: Floats) -> "Scale":
        ordered = np.sort(y[y == y])
        middle, steps = ordered[len(ordered) // 2], ordered[1:] - ordered[:-1]
        grain = steps[steps > 1e-9 * ordered[-1]].min(initial=np.inf) if ordered[-1] > ordered[0] else 0.0
        # Small counts move by whole units, which is noise. A lone step is the shock itself.
        grain = min(grain, abs(middle)) if np.count_nonzero(steps) > 1 else 0.0
        if ordered[len(ordered) // 20] < 0 or middle <= 0:
            return cls(y, max(grain / 2, 1e-9 * np.abs(ordered).max()), False)
        shift = 0.05 * middle + 4 * grain
        return cls(np.log(np.maximum(y, 0) + shift), max(grain / (middle + shift) / 2, 1e-9), True)

    def noise(self, remainder: Floats, period: int) -> float:
        return max(_deviation(remainder), self.noise_of_changes(period))

    def noise_of_changes(self, period: int) -> float:
        """A standard deviation, from the changes over a cycle. Medians of a few cycles alone would fit too well."""
        changes = self.z[period:] - self.z[:-period]
        changes = changes[changes == changes]
        return max(_deviation(changes[1:] - changes[:-1]) / 2, self.least_noise)


def find_shocks(y: Floats, seasons: list[float], year: float) -> Bools:
    """`year` is its length in periods, or 0 if that is unknown."""
    shocks, values = np.zeros(len(y), bool), y[~np.isnan(y)]
    if len(values) < _LEAST_VALUES or values[values.argmin()] == values[values.argmax()]:
        return shocks
    if np.count_nonzero(values) < (1 - _MOSTLY_ZERO) * len(values):
        demands = np.sort(values[values > 0])
        return y > _BULK * demands[-1 - len(demands) // 5] if len(demands) >= _LEAST_VALUES else shocks
    scale, period, least_noise = Scale.of(y), usable_period(seasons, len(y)), 0.0
    for reach in _reaches(period, year):
        remainder = robust_remainder(scale.z, period, reach)
        if (largest := np.fmax.reduce(np.abs(remainder))) <= _LEAST_RATIO * scale.is_log:
            continue
        if largest <= _SHOCK * (least_noise := least_noise or scale.noise_of_changes(period)):
            continue
        noise, known = max(_deviation(remainder), least_noise), np.flatnonzero(y == y)
        if largest <= (limit := max(_SHOCK * noise, _LEAST_RATIO * scale.is_log)):
            continue
        runs = _runs(remainder, limit, max(_EDGE * noise, _LEAST_RATIO / 2 * scale.is_log))
        if len(runs) > 3 + len(values) / max(50, year / 7):  # so many, or over seven a year, are the series' nature
            continue
        for start, stop in runs:
            sizes = np.fmax(np.abs(remainder[start:stop]), 0)
            peak, at = sizes.max(), start + int(sizes.argmax())
            is_slip = scale.is_log and peak > _SLIP_RATIO
            if stop == len(y):
                passed = stop - start == 1 and (peak > _LAST_RATIO if scale.is_log else peak > 4 * limit)
            else:
                passed = _came_back(scale.z, known, peak, start, stop, period)
            if passed and not _may_be_seasonal(remainder, at, seasons, year, is_slip):
                shocks[start:stop] = True
    return shocks & ~np.isnan(y)


def usable_period(seasons: list[float], length: int) -> int:
    """The longest whole season that has come round again, or 1."""
    whole = [int(season) for season in seasons if season % 1 == 0]
    return max([season for season in whole[1:] if 2 * season <= length] + [s for s in whole[:1] if s < length] + [1])


def _reaches(period: int, year: float) -> list[int]:
    """Of the moving medians: one that follows the series closely, and one that bridges a lockdown."""
    if year > 60:
        return [max(2 * period, 6), min(max(round(year / 3), 4 * period), 1000)]
    return [4] if period < 12 and year < 12 else [6, max(period // 2, 12)]


def _deviation(values: Floats) -> float:
    """From the upper quartile of the sizes, as for a normal distribution."""
    sizes = np.sort(np.abs(values[~np.isnan(values)]))
    return float(sizes[3 * len(sizes) // 4]) / 1.15 if len(sizes) else 0.0


def _runs(remainder: Floats, limit: float, edge: float) -> list[tuple[int, int]]:
    """The stretches beyond the `edge` on one side that reach the `limit`. A gap does not end one."""
    time = np.flatnonzero(~np.isnan(remainder))
    values = remainder[time]
    starts = np.flatnonzero(np.diff(np.sign(values) * (np.abs(values) > edge), prepend=np.nan))
    lasts = np.append(starts[1:], len(values)) - 1
    reached = np.maximum.reduceat(np.abs(values), starts) > limit
    stops = np.where(lasts == len(values) - 1, len(remainder), time[lasts] + 1)
    return list(zip(time[starts[reached]].tolist(), stops[reached].tolist(), strict=True))


def _came_back(z: Floats, known: Ints, peak: float, start: int, stop: int, period: int) -> bool:
    """Whether the level after a stretch is like that before it. If not, the stretch is part of a shift or a rise."""
    width = max(period if period < 12 else 0, 3)
    first, last = known.searchsorted([start, stop])
    before, after = z[known[max(first - width, 0) : first]], z[known[last : last + width]]
    if not len(before):
        return stop == 1
    return bool(abs(median(after.tolist()) - median(before.tolist())) < 0.6 * peak)


def _may_be_seasonal(remainder: Floats, at: int, seasons: list[float], year: float, is_slip: bool) -> bool:
    """Whether the like happened about a cycle away, or no other cycle can say. Feasts move by some days."""
    cycle = year if 60 < year < len(remainder) else max(seasons) if max(seasons) < len(remainder) else seasons[0]
    if not 1 < cycle < len(remainder):
        return False
    slack = round(cycle / 52) * (cycle in (year, 52) or 0 < year < 60)
    echoes = []
    for other in (at - round(cycle), at + round(cycle)):
        near = remainder[max(other - slack, 0) : max(other + slack + 1, 0)] / remainder[at]
        echoes += near[~np.isnan(near)].tolist()
    return max(echoes) > 0.5 if echoes else not is_slip and cycle <= 200
