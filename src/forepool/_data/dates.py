"""Dates as people write them. One spelling of day and month holds for the whole file."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from forepool._data import names
from forepool._data.advice import Remedy, ask
from forepool._data.calendar import DAY, HOUR, MICROSECONDS
from forepool._data.cells import CENTURY_PIVOT, TIME_OF_DAY, full_year, parse_day
from forepool._data.options import ReadOptions
from forepool._data.table import Cells, Codes, as_text, encode
from forepool._errors import InputError
from forepool._types import Floats, Ints

Fail = Callable[[str, int], InputError]  # from a cause and a cell's index
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_NO_DATE = "is not a date. Correct it."
NUMBER = r"^-?\d+([.,]\d+)?([eE][+]?\d+)?$"
_SPAN = "^(.{6,40}\\d:\\d\\d) [-\u2013] .{0,30}\\d:\\d\\d$"  # from one time to another
SERIAL_START, SERIAL_DAYS = "1899-12-30", (10_000, 80_000)  # of a spreadsheet's dates: day 0, and the likely ones
TWO_DIGIT_YEARS = f"Two-digit years lie from {1900 + CENTURY_PIVOT} to {1999 + CENTURY_PIVOT}."


@dataclass(frozen=True)
class Dates:
    codes: Codes  # for each cell, its index into `local`
    local: NDArray[Any]  # as the clock showed them, in seconds unless they have fractions; or whole numbers
    offsets: Ints | None = None  # from UTC, in seconds
    zone: str = ""
    are_years: bool = False
    season: int = 0  # of positions that stand for months or quarters with no year

    @property
    def instants(self) -> NDArray[Any]:
        return self.local if self.offsets is None else self.local - self.offsets.astype("m8[s]")


def positions(count: int) -> Dates:
    return Dates(np.arange(count), np.arange(1, count + 1))


def read_dates(
    codes: Codes, distinct: Cells, name: str, options: ReadOptions, notes: list[str], fail_at: Fail
) -> Dates:
    """From cells as `encode` gives them."""

    def fail(cause: str, index: int) -> InputError:
        text = as_text(distinct[index : index + 1])[0].as_py()[:60]
        return fail_at(f"'{text}' {cause}" if text else "the date is missing", int(np.argmax(codes == index)))

    if distinct.null_count:
        raise fail("", int(np.asarray(distinct.is_null()).argmax()))
    if pa.types.is_timestamp(distinct.type):
        return _from_timestamps(codes, pd.DatetimeIndex(distinct.to_pandas()), options.timezone)
    text = as_text(distinct)
    is_number = np.asarray(pc.match_substring_regex(text, NUMBER))
    if is_number.all():
        return _from_numbers(codes, text, name, notes, fail)
    if is_number.mean() > 0.5:
        raise fail(_NO_DATE, int(is_number.argmin()))
    return _from_text(codes, text, options, notes, fail)


def in_zone(dates: Dates, zone: str | None, series: Codes, fail_at: Fail) -> Dates:
    """Apply the user's time zone. Of an hour that a series has twice, summer time comes first."""
    if not zone or dates.local.dtype.kind != "M" or dates.zone:
        return dates
    if dates.offsets is not None:
        return _from_timestamps(dates.codes, pd.DatetimeIndex(dates.instants, tz="UTC"), zone)
    newest_first = dates.local[dates.codes[0]] > dates.local[dates.codes[-1]]
    is_second = pd.DataFrame({"series": series, "date": dates.codes}).duplicated(
        keep="last" if newest_first else "first"
    )
    local = pd.DatetimeIndex(dates.local[dates.codes])
    stamps = local.tz_localize(zone, ambiguous=~is_second.to_numpy(), nonexistent="NaT")
    if stamps.hasnans:
        index = int(stamps.isna().argmax())
        raise fail_at(f"the clocks of {zone} never showed {local[index]}. Check data.timezone.", index)
    codes, distinct = pd.factorize(stamps)
    return _from_timestamps(codes, pd.DatetimeIndex(distinct), zone)


def _from_timestamps(codes: Codes, stamps: pd.DatetimeIndex, zone: str | None) -> Dates:
    if stamps.tz is None:
        return Dates(codes, _coarsest(stamps.to_numpy()))
    stamps = stamps.tz_convert(zone) if zone else stamps
    local, utc = (_coarsest(naive.to_numpy()) for naive in (stamps.tz_localize(None), stamps.tz_convert(None)))
    key = getattr(stamps.tz, "key", None) or getattr(stamps.tz, "zone", None) or ""
    return Dates(codes, local, (local - utc).astype("m8[s]").astype(np.int64), key)


def whole_seconds(times: NDArray[Any]) -> NDArray[Any]:
    return (times + np.timedelta64(500, "ms")).astype("M8[s]")


def _coarsest(times: NDArray[Any]) -> NDArray[Any]:
    seconds = times.astype("M8[s]")
    return seconds if (seconds == times).all() else times.astype("M8[us]")


def _after(starts: Any, seconds: Floats) -> NDArray[Any]:
    whole = np.floor(seconds)
    fractions = np.round((seconds - whole) * MICROSECONDS).astype("m8[us]")
    return _coarsest(starts + whole.astype("m8[s]") + fractions)


def _from_numbers(codes: Codes, text: Cells, name: str, notes: list[str], fail: Fail) -> Dates:
    numbers: Floats = np.asarray(pc.cast(pc.replace_substring(text, ",", "."), pa.float64()))
    whole = numbers == np.round(numbers)

    def within(low: float, high: float) -> bool:
        return bool(low <= np.median(numbers) <= high) and names.plain(name) not in names.POSITION

    def spelled(pattern: str, spelling: str, kind: str) -> Dates:
        notes.append(f"The dates are numbers in the form {kind}.")
        respelled = pc.replace_substring_regex(text, pattern, spelling)
        return _from_text(codes, respelled, ReadOptions(date_order="ymd"), [], fail)

    def check(low: float, high: float) -> None:
        if (outside := (numbers < low) | (numbers > high)).any():
            raise fail("lies far from the other dates. Correct it.", int(outside.argmax()))

    def counted(start: str, seconds: Floats, kind: str) -> Dates:
        notes.append(f"The dates are {kind}.")
        return Dates(codes, _after(np.datetime64(start, "s"), seconds))

    if names.plain(name) in names.YEAR and _are_short_years(numbers, text):
        notes.append(TWO_DIGIT_YEARS)
        return Dates(codes, np.array([full_year(f"{year:02.0f}") for year in numbers]), are_years=True)
    if numbers.min() in (0, 1) and whole.all() and numbers.max() < 10 * len(numbers):
        return Dates(codes, numbers.astype(np.int64))
    if within(1600, 2200) and not whole.all():
        check(1000, 3000)
        if pc.all(pc.match_substring_regex(text, r"\.(0[1-9]|1[0-2]?)$")).as_py():
            return spelled(r"\.1$", ".10", "year.month")
        if (off_month := np.abs(numbers * 12 - np.round(numbers * 12)) > 0.07).any():
            raise fail("is a decimal year that starts no month. Write it as a date.", int(off_month.argmax()))
        notes.append("The dates are decimal years.")
        return Dates(codes, (np.round(numbers * 12).astype(np.int64) - 1970 * 12).astype("M8[M]").astype("M8[s]"))
    if within(16001, 22004) and len(numbers) > 4 and np.isin(numbers % 10, (1, 2, 3, 4)).all():
        return spelled(r"^(\d{4})(\d)$", r"\1Q\2", "YYYYQ")
    if within(*SERIAL_DAYS):
        check(61, 200_000)
        return counted(
            SERIAL_START, np.round(numbers * DAY, 3), f"spreadsheet serial numbers, in days from {SERIAL_START}"
        )
    if not whole.all() and not within(1e8, 5e9):
        raise fail(_NO_DATE, int(whole.argmin()))
    if within(160001, 220053) and (numbers % 100 <= 53).all():
        if names_weeks(name, numbers // 100, numbers % 100) or (numbers % 100 > 12).mean() > 0.3:
            return spelled(r"^(\d{4})(\d\d)$", r"\1W\2", "YYYYWW")
        return spelled(r"^(\d{4})(\d\d)$", r"\1-\2", "YYYYMM")
    if within(16000101, 22001231):
        return spelled(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", "YYYYMMDD")
    if pc.all(pc.match_substring_regex(text, r"^(19|20)\d\d(0\d|1[0-2])[0-3]\d[0-2]\d(\d\d){0,2}$")).as_py():
        text = pc.utf8_rpad(text, 14, "0")
        return spelled(r"^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$", r"\1-\2-\3 \4:\5:\6", "YYYYMMDDhhmmss")
    for per_second in (1, 1e3, 1e6, 1e9):
        if within(1e8 * per_second, 5e9 * per_second):
            check(-1e10 * per_second, 1e10 * per_second)
            return counted("1970-01-01", numbers / per_second, "Unix times, in UTC")
    check(-1e15, 1e15)
    are_years = names.plain(name) in names.YEAR or within(1600, 2200)
    return Dates(codes, numbers.astype(np.int64), are_years=are_years)


def names_weeks(name: str, years: NDArray[Any], parts: NDArray[Any]) -> bool:
    """Whether the second numbers of labels like 2022-09 are weeks."""
    if parts.max() > 12:
        return bool(parts.max() <= 53 and (((parts > 12).sum() > 1 and parts.max() > 13) or _says_week(name)))
    return _says_week(name) and years.min() == years.max()


def _says_week(name: str) -> bool:
    return "week" in name.casefold() or not set(names.words(name)).isdisjoint(names.WEEK)


def _are_short_years(numbers: Floats, text: Cells) -> bool:
    """Years 1, 2, 3 of a project are not, but 98, 99, 00 are."""
    if numbers.min() < 0 or numbers.max() > 99 or (numbers % 1).any():
        return False
    wraps = numbers.max() > 90 and numbers.min() < 10 and not ((numbers >= CENTURY_PIVOT) & (numbers < 50)).any()
    return bool(wraps or pc.any(pc.match_substring_regex(text, r"^0\d$")).as_py())


def _from_text(codes: Codes, text: Cells, options: ReadOptions, notes: list[str], fail: Fail) -> Dates:
    text = pc.replace_substring_regex(text, "[\\s\u00a0\u202f]+", " ")
    if re.fullmatch(_SPAN, text[0].as_py()):
        notes.append(f"Spans like '{text[0]}' are dated by their start.")
        text = pc.replace_substring_regex(text, _SPAN, r"\1")
    parts = pc.extract_regex(text, TIME_OF_DAY)
    day_codes, days = encode(parts.field("day"))
    local = _days(days.to_pylist(), options, notes, lambda cause, day: fail(cause, int(np.argmax(day_codes == day))))
    clock_codes, clocks = encode(parts.field("clock"))
    seconds = np.array([_clock_seconds(clock) for clock in clocks.to_pylist()])[clock_codes]
    if (seconds < 0).any():
        raise fail("has no valid time of day. Correct it.", int(seconds.argmin()))
    dates = Dates(codes, _after(local[day_codes].astype("M8[s]"), seconds))
    has_offset = np.asarray(pc.not_equal(parts.field("offset"), ""))
    if not has_offset.any():
        return dates
    if not has_offset.all():
        raise fail("has no UTC offset, but other dates do. Write all alike.", int(has_offset.argmin()))
    offset_codes, offsets = encode(parts.field("offset"))
    return replace(dates, offsets=np.array([_offset_seconds(one) for one in offsets.to_pylist()])[offset_codes])


def _days(texts: list[str], options: ReadOptions, notes: list[str], fail: Fail) -> NDArray[Any]:
    """The reading in which every date exists; of several, the one that gives regular dates."""
    undecided = [text for text in texts if re.fullmatch(r"\d\d?\W+\d\d?\W+\d+\W?", text)]
    orders = [options.date_order or "dmy"]
    if undecided and not options.date_order:
        orders += ["mdy", "ymd"] if all(re.fullmatch(r"\d\d\W\d\d\W\d\d", text) for text in undecided) else ["mdy"]
    readings = {order: np.array([parse_day(text, order) for text in texts], dtype="M8[D]") for order in orders}
    valid = {order: days for order, days in readings.items() if not np.isnat(days).any()}
    if not valid:
        order = min(readings, key=lambda order: np.isnat(readings[order]).sum())
        wrong = int(np.isnat(readings[order]).argmax())
        if any(parse_day(texts[wrong], other) for other in _ORDERS):
            cause = f"does not fit the order {_ORDERS[order]}."
            if not options.date_order:
                raise fail(f"{cause} No data.date_order fits all dates, so write them alike.", wrong)
            raise ask(fail(cause, wrong), [Remedy({"date_order": other}) for other in _ORDERS])
        raise fail(_NO_DATE, wrong)
    best, *others = sorted(valid, key=lambda order: -_fill(valid[order]))
    for other in others:
        differs = valid[best] != valid[other]
        dotted = (best, other) == ("dmy", "mdy") and all("." in text for text in undecided)  # dots put the day first
        is_settled = dotted or _fill(valid[other]) < 0.6 * _fill(valid[best]) > 0.15
        if differs.any() and not is_settled:
            at = int(differs.argmax())
            remedies = [Remedy({"date_order": order}, _ORDERS[order]) for order in (best, other)]
            raise ask(fail(f"may be {valid[best][at]} or {valid[other][at]}.", at), remedies)
    days = valid[best]
    if undecided:
        notes.append(f"Dates like {undecided[0]} are read as {_ORDERS[best]}.")
    if not all(re.search(r"\d{4}", text) for text in texts):
        notes.append(TWO_DIGIT_YEARS)
    return days


def _fill(days: NDArray[Any]) -> float:
    """The share of the dates' regular grid that they take up."""
    days = np.unique(days)
    months = days.astype("M8[M]")
    ticks = (months if len(np.unique(months)) == len(days) else days).astype(np.int64)
    return len(ticks) / (np.ptp(ticks) / np.gcd.reduce(np.diff(ticks)) + 1) if len(ticks) > 1 else 1.0


def _clock_seconds(clock: str) -> float:
    """Seconds after midnight, or -1 if there is no such time."""
    hour, minute, second, *_ = [*map(float, re.findall(r"[\d.]+", clock.replace(",", "."))), 0, 0, 0]
    if clock[-1:] in ("m", "M"):
        hour = hour % 12 + 12 * ("p" in clock.lower()) if hour <= 12 else 25
    seconds = hour * HOUR + minute * 60 + second
    return seconds if seconds <= DAY and minute < 60 and second < 61 else -1


def _offset_seconds(offset: str) -> int:
    digits = re.sub(r"\D", "", offset).ljust(4, "0")
    return (int(digits[:2]) * HOUR + int(digits[2:]) * 60) * (-1 if offset[0] == "-" else 1)
