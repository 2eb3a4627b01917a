"""How a series runs over its day, its week and its year: by its effects, or else by its past."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from forepool._effects.calendar_terms import MONTHS, WEEKDAYS
from forepool._effects.effects import EffectSize
from forepool._effects.periods import Periods, weekdays
from forepool._report.decimals import rounded
from forepool._report.forecast.delivered import SeriesForecast
from forepool._types import Floats, Ints

_LEAST_CYCLES = 2
_MUCH_LEFT = 1 / 3  # of the range of an effect


@dataclass(frozen=True)
class _Cycle:
    name: str
    component: str  # of its effects
    whens: Sequence[str]  # by place, as the effects have them
    labels: Sequence[str]
    places: Ints  # by period
    length: int  # in periods


def pictures(series: SeriesForecast, decimals: int) -> Iterator[dict[str, Any]]:
    """Each bar is a percentage, or an amount with these `decimals`. It may also be "closed", or None."""
    for cycle in _cycles(series.periods):
        if not (pattern := _pattern(series, cycle)):
            continue
        is_effect, adds, bars = pattern
        count, closed = (np.bincount(cycle.places, weights, len(bars)) for weights in (None, series.closed))
        is_closed = (closed == count) | (np.isnan(bars) & (closed > 0))
        shown, values = np.flatnonzero(count).tolist(), rounded(bars, decimals if adds else 1)
        if any(values):
            yield {
                "of": cycle.name,
                "isEffect": is_effect,
                "adds": adds,
                "labels": [cycle.labels[place] for place in shown],
                "bars": ["closed" if is_closed[place] else values[place] for place in shown],
            }


def other_effects(series: SeriesForecast) -> list[EffectSize]:
    """Those that no picture has."""
    cycles = _cycles(series.periods)
    return [size for size in series.explanation.sizes if not any(_is_of(cycle, size) for cycle in cycles)]


def _pattern(series: SeriesForecast, cycle: _Cycle) -> tuple[bool, bool, Floats] | None:
    """Whether it is the effect alone, whether it is in amounts, and its bars.

    An effect is shrunk by its evidence. Where that leaves much of the pattern to the models, the bars have both parts.
    """
    sizes = {size.when: size.effect for size in series.explanation.sizes if _is_of(cycle, size)}
    adds, effects = series.explanation.adds, np.array([sizes.get(when, np.nan) for when in cycle.whens])
    if len(series.history) < _LEAST_CYCLES * cycle.length:
        return (True, adds, effects) if sizes else None
    left_adds, left = _from_the_past(series.past_base, cycle)
    if not sizes:
        return False, left_adds, left
    if left_adds == adds and _range(left) > _MUCH_LEFT * _range(effects):
        return False, adds, effects + left + (0 if adds else effects * left / 100)
    return True, adds, effects


def _range(bars: Floats) -> float:
    return float(np.fmax.reduce(bars) - np.fmin.reduce(bars))


def _is_of(cycle: _Cycle, size: EffectSize) -> bool:
    return size.component == cycle.component and size.when in cycle.whens


@lru_cache(maxsize=4)
def _cycles(periods: Periods) -> list[_Cycle]:
    cycles = []
    if periods.is_daily_or_finer:
        week, day = periods.week_and_day
        cycles.append(
            _Cycle("week", "weekday", WEEKDAYS, [name[:3] for name in WEEKDAYS], weekdays(periods.days), week)
        )
        if (slots := periods.slots_a_day) > 1:
            times = ["{:02}:{:02}".format(*divmod(round(slot / slots * 24 * 60), 60)) for slot in range(slots)]
            cycles.insert(0, _Cycle("day", "time of day", times, times, periods.slots % slots, day))
    if round(periods.year) > 1:
        firsts, lasts = periods.spans
        days = (firsts + lasts) // 2 if periods.length < 28 else firsts
        months = days.astype("M8[D]").astype("M8[M]").astype(np.int64) % 12
        are_quarters = round(periods.year) == 4 and not (months % 3).any()
        labels = [f"Q{month // 3 + 1}" if are_quarters else name[:3] for month, name in enumerate(MONTHS)]
        cycles.append(_Cycle("year", "time of year", MONTHS, labels, months, round(periods.year)))
    return cycles


def _from_the_past(values: Floats, cycle: _Cycle) -> tuple[bool, Floats]:
    """A classical decomposition: the values against their centred moving average. Also whether those are amounts."""
    half, is_known = cycle.length // 2, np.isfinite(values)

    def moving_sums(terms: Floats) -> Floats:
        sums, size = np.append(0, terms.cumsum()), cycle.length
        windows = sums[size:] - sums[:-size]
        return windows if size % 2 else (windows[1:] + windows[:-1]) / 2

    inner = slice(half, len(values) - half)
    kept, places = is_known[inner], cycle.places[inner]
    trend = moving_sums(np.nan_to_num(values))[kept] / moving_sums(1.0 * is_known)[kept]
    count, actual, usual = (
        np.bincount(places[kept], weights, len(cycle.whens)) for weights in (None, values[inner][kept], trend)
    )
    if adds := bool((trend <= 0).any() and (values < 0).any()):
        return adds, (actual - usual) / np.where(count > 0, count, np.nan)
    return adds, 100 * (actual / np.where(usual > 0, usual, np.nan) - 1)
