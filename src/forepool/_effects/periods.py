"""Where a series' periods lie on the clock and in the calendar."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._data.calendar import DAY
from forepool._dates import later
from forepool._types import Ints

_FRIDAY = 4  # a week that is dated on this day or at the weekend ends there, and any other starts there
_MOST_SLOTS = 96  # a day
LEAP_YEAR = np.datetime64("2000-01-01")


def dates_in_year(days: Ints) -> Ints:
    """From days since 1970, their places in a leap year."""
    months = days.astype("M8[D]").astype("M8[M]")
    starts = (LEAP_YEAR.astype("M8[M]") + months.astype(np.int64) % 12).astype("M8[D]") - LEAP_YEAR
    return starts.astype(np.int64) + days - months.astype("M8[D]").astype(np.int64)


@dataclass(frozen=True, eq=False)
class Periods:
    ds: NDArray[Any]  # dates, years or positions
    clock: NDArray[Any]  # the same on the local clock, where the dates are in UTC
    week_dated_by: str = ""  # "start" or "end"; without it, the weekday of the dates decides

    @property
    def is_dated(self) -> bool:
        return self.ds.dtype.kind == "M"

    @cached_property
    def length(self) -> float:
        """The usual one, in days; 0 without dates."""
        if not self.is_dated:
            return 0.0
        return float(np.median(np.diff(self.ds) / np.timedelta64(DAY, "s")))

    @cached_property
    def is_daily_or_finer(self) -> bool:
        return 0 < self.length < 7

    @cached_property
    def is_within_days(self) -> bool:
        return 0 < self.length < 1

    @cached_property
    def is_weekly(self) -> bool:
        return bool(self.length and self.length < 28 and self.length % 7 == 0)

    @property
    def are_weeks_dated_by_end(self) -> bool:
        return self.week_dated_by == "end" if self.week_dated_by else bool(weekdays(self.days[0]) >= _FRIDAY)

    @cached_property
    def year(self) -> float:
        """How many make a year; 0 without dates."""
        if not self.is_dated:
            return 0.0
        return 365.25 * (len(self.ds) - 1) / float((self.ds[-1] - self.ds[0]) / np.timedelta64(DAY, "s"))

    @cached_property
    def ticks(self) -> Ints:
        """Their numbers, which skip or repeat when the clocks change."""
        time = np.arange(len(self.ds))
        if self.clock is self.ds:
            return time
        return time + np.round((self.clock - self.ds) / np.timedelta64(DAY, "s") / self.length).astype(np.int64)

    @cached_property
    def days(self) -> Ints:
        """Of their dates, since 1970."""
        return self.clock.astype("M8[D]").astype(np.int64)

    @cached_property
    def seconds(self) -> Ints:
        """Of their dates on the local clock, since 1970."""
        return self.clock.astype("M8[s]").astype(np.int64)

    @cached_property
    def day_numbers(self) -> Ints:
        """Which of the series' days each lies in, from 0. A period of a day or more counts as one day."""
        if not self.is_within_days:
            return np.arange(len(self.ds))
        return np.cumsum(np.diff(np.maximum.accumulate(self.days), prepend=self.days[0]) > 0)

    @cached_property
    def day_starts(self) -> Ints:
        """The first period of each of those days."""
        return np.flatnonzero(np.diff(self.day_numbers, prepend=-1))

    @cached_property
    def day_spans(self) -> tuple[Ints, Ints]:
        """The `spans` of those days."""
        return self.spans[0][self.day_starts], self.spans[1][self.day_starts]

    @cached_property
    def slots_a_day(self) -> int:
        return min(round(1 / self.length), _MOST_SLOTS) if self.is_within_days else 1

    @cached_property
    def slots(self) -> Ints:
        """Their times of the week, from Monday at midnight."""
        return weekdays(self.days) * self.slots_a_day + self.seconds % DAY * self.slots_a_day // DAY

    @cached_property
    def week_and_day(self) -> tuple[int, int]:
        """How many make each, where they are days or finer."""
        return len(np.unique(self.seconds % (7 * DAY))), len(np.unique(self.seconds % DAY))

    @cached_property
    def spans(self) -> tuple[Ints, Ints]:
        """The first and the last day of each."""
        days = self.days
        if self.is_daily_or_finer:
            return days, days
        if self.length < 28:
            firsts = days - (round(self.length) - 1) * (self.is_weekly and self.are_weeks_dated_by_end)
            return firsts, np.append(firsts[1:], firsts[-1] + round(self.length)) - 1
        months, step = self.clock.astype("M8[M]"), round(self.length / 30.44)
        if days[0] - months[0].astype("M8[D]").astype(np.int64) > 24:  # dated at its end
            months = later(months, 1 - step)
        return months.astype("M8[D]").astype(np.int64), later(months, step).astype("M8[D]").astype(np.int64) - 1

    @cached_property
    def dates(self) -> Ints:
        """A row a day or week: the places in the year that it covers."""
        return dates_in_year(self.spans[0][:, None] + np.arange(1 if self.is_daily_or_finer else 7))

    def places(self, period: int) -> Ints:
        """In the season, counted alike for all series of a panel."""
        if not self.is_dated:
            return self.ds.astype(np.int64) % period
        if self.length >= 28:
            return self.clock.astype("M8[M]").astype(np.int64) // round(self.length / 30.44) % period
        if self.length == 7 and period == 52:
            return np.minimum(dates_in_year(self.days) // 7, 51)
        if (np.diff(self.ds) == self.ds[1] - self.ds[0]).all():
            return self.seconds // max(round(self.length * DAY), 1) % period
        # Opening hours and business days: the rank within the week.
        return np.unique(self.seconds % (7 * DAY), return_inverse=True)[1] % period

    def text(self, period: int) -> str:
        if not self.is_dated:
            return str(self.ds[period])
        return str(self.clock[period].astype("M8[m]" if self.length < 1 else "M8[D]")).replace("T", " ")


def shared_periods(ds: NDArray[Any], clock: NDArray[Any], week_dated_by: str) -> Periods:
    """Series with the same dates get the same object, and so share its terms. `clock` is empty where it is `ds`."""
    return _periods(ds.tobytes(), clock.tobytes(), ds.dtype.str, clock.dtype.str, week_dated_by)


@lru_cache(maxsize=4)
def _periods(dates: bytes, clock: bytes, dates_type: str, clock_type: str, week_dated_by: str) -> Periods:
    ds = np.frombuffer(dates, dates_type)
    return Periods(ds, np.frombuffer(clock, clock_type) if clock else ds, week_dated_by)


def weekdays(days: Ints) -> Ints:
    """From days since 1970. Monday is 0."""
    return (days + 3) % 7
