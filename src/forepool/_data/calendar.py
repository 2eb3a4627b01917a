"""A file's own calendar: which dates can follow which, and how they are written."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from forepool._types import Bools, Ints

HOUR, DAY, WEEK = 3600, 86400, 604800
MICROSECONDS = 10**6
FIRST_MONDAY = 4 * DAY  # in seconds since 1970
_MONDAY = np.datetime64("1970-01-05")
_BY_SECONDS = {60: "minutely", 1800: "half-hourly", HOUR: "hourly", DAY: "daily", WEEK: "weekly"}
_BY_MONTHS = {1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "yearly"}
Unit = Literal["position", "year", "microsecond", "second", "opening", "workday", "half-month", "month", "retail"]


@dataclass(frozen=True)
class Calendar:
    """Dates map to ticks, which count the `unit`; a series advances by `step` ticks.

    Where a file has UTC offsets, dates less than a day apart are held in UTC, and others as the local clock shows them.
    """

    unit: Unit = "position"
    step: int = 1
    day: int = 1  # of the month; 31 is its last
    roll: Literal["", "forward", "backward"] = ""  # where that day goes if `weekmask` lacks it
    weekmask: str = "1111100"
    clock: int = 0  # seconds after midnight, for workdays and months
    has_times: bool = False
    in_utc: bool = False
    zone: str = ""
    offsets: tuple[tuple[int, int], ...] = ()  # without a zone: each UTC offset's start and size, in seconds
    early_day: int = 1  # the other `day` of half-months
    weeks: tuple[int, ...] = ()  # in each month of a retail quarter
    origin: str = ""  # a retail year's first date; with a `roll`, the day from which each year's is rolled
    slots: tuple[int, ...] = ()  # for opening hours, the seconds into the week at which a period starts
    others: tuple["Calendar", ...] = ()  # for series that keep another day of the month

    def of(self, series_ds: NDArray[Any]) -> "Calendar":
        """The calendar that one series keeps."""
        fitting = (rule for rule in (self, *self.others) if rule.holds(series_ds).all())
        return next(fitting, self) if self.others else self

    def holds(self, ds: NDArray[Any]) -> Bools:
        """Which of the days are this calendar's."""
        return self.dates(self.ticks(ds)).astype("M8[D]") == ds.astype("M8[D]")

    def following(self, series_ds: NDArray[Any], horizon: int) -> NDArray[Any]:
        """The `horizon` dates after a series' last one. A series with no dates has none."""
        last = self.ticks(series_ds[-1:])
        return self.of(series_ds).dates((last[:, None] + self.step * np.arange(1, horizon + 1)).ravel())

    def text(self, ds: NDArray[Any]) -> list[str]:
        """ISO 8601, with times and UTC offsets only if the file had them."""
        ds = np.asarray(ds)
        if ds.dtype.kind != "M":
            return [str(position) for position in ds.tolist()]
        if not self.has_times:
            return np.datetime_as_string(ds, unit="D").tolist()
        seconds = ds.astype("M8[s]").astype(np.int64)
        ds = ds.astype("M8[s]" if self.unit != "microsecond" else "M8[us]" if self.step % 1000 else "M8[ms]")
        if not (self.zone or self.offsets):
            return np.datetime_as_string(ds).tolist()
        offsets = self._offsets_at(seconds)
        local = np.datetime_as_string(ds + (offsets * self.in_utc).astype("m8[s]"))
        return [
            f"{time}{'-' if offset < 0 else '+'}{abs(offset) // HOUR:02}:{abs(offset) % HOUR // 60:02}"
            for time, offset in zip(local.tolist(), offsets.tolist(), strict=True)
        ]

    def local(self, ds: NDArray[Any]) -> NDArray[Any]:
        """Dates that are held in UTC, as the local clock shows them."""
        return ds + self._offsets_at(ds.astype("M8[s]").astype(np.int64)).astype("m8[s]")

    def ticks(self, ds: NDArray[Any]) -> Ints:
        if self.unit == "opening":
            weeks, seconds = np.divmod(ds.astype("M8[s]").astype(np.int64) - FIRST_MONDAY, WEEK)
            return weeks * len(self.slots) + np.searchsorted(self.slots, seconds)
        if self.unit == "workday":
            return np.busday_count(_MONDAY, ds.astype("M8[D]"), weekmask=self.weekmask).astype(np.int64)
        if self.unit in ("half-month", "retail"):
            return self._nearest(ds.astype("M8[s]"))
        kinds = {"month": "M8[M]", "second": "M8[s]", "microsecond": "M8[us]"}
        return ds.astype(kinds.get(self.unit, "int64")).astype(np.int64)

    def dates(self, ticks: Ints) -> NDArray[Any]:
        if self.unit == "opening":
            weeks, slots = np.divmod(ticks, len(self.slots))
            return (FIRST_MONDAY + WEEK * weeks + np.array(self.slots)[slots]).astype("M8[s]")
        if self.unit in ("second", "microsecond"):
            return ticks.astype("M8[s]" if self.unit == "second" else "M8[us]")
        if self.unit == "workday":
            days = np.busday_offset(_MONDAY, ticks, roll="forward", weekmask=self.weekmask)
        elif self.unit == "month":
            days = self._day_in(ticks, self.day)
        elif self.unit == "half-month":
            days = self._day_in(ticks // 2, np.where(ticks % 2, self.day, self.early_day))
        elif self.unit == "retail":
            days = self._retail_days(ticks)
        else:
            return ticks
        return days.astype("M8[s]") + np.timedelta64(self.clock, "s")

    @property
    def frequency(self) -> str:
        """Its name, or "" without dates."""
        if self.unit == "opening":
            return "opening hours"
        if self.unit == "second":
            units = {"weeks": WEEK, "days": DAY, "hours": HOUR, "minutes": 60, "seconds": 1}
            name = next(name for name, size in units.items() if self.step % size == 0)
            return _BY_SECONDS.get(self.step, f"every {self.step // units[name]} {name}")
        if self.unit == "microsecond":
            return f"every {self.step / MICROSECONDS:.6f}".rstrip("0") + " seconds"
        if self.unit in ("position", "half-month"):
            return "" if self.unit == "position" else "twice a month"
        months = self.step * (12 if self.unit == "year" else 1)
        return "business days" if self.unit == "workday" else _BY_MONTHS.get(months, f"every {months} months")

    @property
    def season_length(self) -> int:
        """Steps in the shortest natural cycle that holds several; 1 if there is none."""
        if self.unit == "workday":
            return self.weekmask.count("1")
        if self.unit == "opening":
            daily = set(np.bincount(np.array(self.slots) // DAY).tolist()) - {0}
            return daily.pop() if len(daily) == 1 else len(self.slots)
        cycles = {"month": [12], "retail": [12], "half-month": [24], "microsecond": [MICROSECONDS, 60 * MICROSECONDS]}
        cycles["second"] = [60, HOUR] if self.step < 300 else [DAY, WEEK, 52 * WEEK]
        fitting = (cycle for cycle in cycles.get(self.unit, []) if cycle > self.step and cycle % self.step == 0)
        return next(fitting, self.step) // self.step

    def _day_in(self, months: Ints, day: int | Ints) -> NDArray[Any]:
        starts, next_starts = (counts.astype("M8[M]").astype("M8[D]") for counts in (months, months + 1))
        days = np.minimum(starts + (np.asarray(day) - 1).astype("m8[D]"), next_starts - np.timedelta64(1, "D"))
        return np.busday_offset(days, 0, roll=self.roll, weekmask=self.weekmask) if self.roll else days

    def _retail_days(self, ticks: Ints) -> NDArray[Any]:
        """A 53rd week falls to the year's last month."""
        origin, (years, months) = np.datetime64(self.origin), np.divmod(ticks, 12)
        if self.roll:
            starts = self._day_in(origin.astype("M8[M]").astype(np.int64) + 12 * years, int(self.origin[-2:]))
        else:
            starts = origin + (364 * years).astype("m8[D]")
        return starts + (7 * np.cumsum([0, *self.weeks * 4])[months]).astype("m8[D]")

    def _nearest(self, ds: NDArray[Any]) -> Ints:
        """For units whose dates have no simple inverse."""
        days = (ds - self.dates(np.zeros(1, dtype=np.int64))).astype(np.int64) / DAY
        length = 365.2425 / 24 if self.unit == "half-month" else (365.2425 if self.roll else 364) / 12
        near = np.round(days / length).astype(np.int64) + np.arange(-1, 2)[:, None]
        return near[np.abs(self.dates(near) - ds).argmin(axis=0), np.arange(len(ds))]

    def _offsets_at(self, seconds: Ints) -> Ints:
        if self.zone:
            zone = ZoneInfo(self.zone)
            moments = (
                datetime.fromtimestamp(second, zone if self.in_utc else ZoneInfo("UTC")).replace(tzinfo=zone)
                for second in seconds.tolist()
            )
            return np.array([int(shift.total_seconds()) if (shift := one.utcoffset()) else 0 for one in moments])
        starts, sizes = np.array(self.offsets).T
        return sizes[np.maximum(np.searchsorted(starts, seconds, side="right") - 1, 0)]
