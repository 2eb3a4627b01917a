"""Reads a run of period labels, down a column or across the header. What one label leaves open, the run settles."""

import re
from collections import Counter
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forepool._data.advice import Remedy, ask
from forepool._data.cells import parse_day
from forepool._data.dates import NUMBER, TWO_DIGIT_YEARS, Dates, Fail, names_weeks, read_dates
from forepool._data.options import ReadOptions
from forepool._data.period_labels import PER_YEAR, Grain, Pair, Period, bare_label, is_dated, parse_period
from forepool._data.table import Cells, Codes, is_text, matches
from forepool._errors import InputError
from forepool._types import Bools, Ints

_DAY_OR_TIME = r"^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}$|\d:\d\d"
_PAIR = re.compile(r"(\d{4})[-/ ](\d\d?)|(\d\d?)[-/ ](\d{4})|(\d\d)/(\d\d)")
_PLURALS = {"year": "years", "half": "half years", "quarter": "quarters", "month": "months", "week": "weeks"}


class Source(NamedTuple):
    """Where the labels come from."""

    name: str
    fail: Fail
    is_joined: bool = False  # year and month were written apart, so the year may be a fiscal one
    is_one_run: bool = False  # a label that comes again is a year later, and no other series'


class _Run(NamedTuple):
    codes: Codes  # for each cell, its index into `labels` and `periods`
    labels: list[str]
    periods: list[Period | None]  # None for a day, and for what is no date
    cells: Codes  # where each cell stood among all that were given

    def first(self, label: int) -> int:
        return int(self.cells[np.argmax(self.codes == label)])


def read_periods(
    codes: Codes, distinct: Cells, source: Source, options: ReadOptions, notes: list[str]
) -> tuple[Dates, Codes | None]:
    """The dates of the cells with the finest periods, and which cells these are, unless they are all."""
    if is_text(distinct) and _mixes_months_and_years(distinct):
        distinct = pc.replace_substring_regex(distinct, r"^(\d{4})(\d\d)$", r"\1-\2")
    if not is_text(distinct) or matches(distinct, _DAY_OR_TIME).all() or matches(distinct, NUMBER).all():
        return read_dates(codes, distinct, source.name, options, notes, source.fail), None
    run = _parsed(codes, distinct, source)
    _check_short_years(run, source)
    if carried := _with_years_carried(run):
        notes.append("A year that is written once holds for the periods that follow or lead up to it.")
        run, source = carried, source._replace(is_joined=True)
    run = _finest(run, source, notes)
    kept = run.cells if len(run.cells) < len(codes) else None
    if all(period and period.year is None for period in run.periods):
        return _without_years(run, source, notes), kept
    _note_styles(run, notes)
    run = _in_calendar_years(run, source, options, notes)
    texts = [_spelled(run, label, source) for label in range(len(run.labels))]
    merged, spellings = pd.factorize(np.array(texts, dtype=object))

    def fail(cause: str, at: int) -> InputError:
        return source.fail(cause, int(run.cells[at]))

    return read_dates(merged[run.codes], pa.array(list(spellings)), source.name, options, notes, fail), kept


def _mixes_months_and_years(labels: Cells) -> bool:
    """As in 202011, 202012, 2020. A lone year is more likely a month that was cut short."""
    if not matches(labels, r"^(1[6-9]|20)\d\d(0[1-9]|1[0-2])?$").all():
        return False
    return 1 < matches(labels, r"^\d{4}$").sum() < len(labels) / 2


def _parsed(codes: Codes, distinct: Cells, source: Source) -> _Run:
    labels, is_day = distinct.to_pylist(), matches(distinct, _DAY_OR_TIME).tolist()
    pair = _meaning_of_pairs([label for label, day in zip(labels, is_day, strict=True) if not day], source.name)
    periods = [None if day else parse_period(label, pair) for label, day in zip(labels, is_day, strict=True)]
    weeks = [period for period in periods if period and period.grain == "week"]
    is_dutch = (
        any(re.fullmatch(r"\d{4}KW\d\d", label) for label in labels)
        and max((one.part for one in weeks), default=5) <= 4
    )
    if is_dutch and len({(period.year, period.grain) for period in periods if period}) > 1:
        # KW is a week in German, and a quarter in Dutch.
        periods = [one._replace(grain="quarter") if one and one.grain == "week" else one for one in periods]
    return _Run(codes, labels, periods, np.arange(len(codes)))


def _meaning_of_pairs(labels: list[str], name: str) -> Pair:
    found = (_PAIR.fullmatch(bare_label(label)) for label in labels)
    pairs = np.array([(one[1] or one[4] or one[5], one[2] or one[3] or one[6]) for one in found if one], dtype=int)
    if not len(pairs):
        return "month"
    years, parts = pairs.T
    if ((years + 1 - parts) % 100 == 0).all() and (len(set(years)) > 1 or parts[0] > 12 or len(labels) > 2):
        return "split" if len(set(years)) > 1 or any("/" in label for label in labels) else "month"
    return "week" if names_weeks(name, years, parts) else "month"


def _check_short_years(run: _Run, source: Source) -> None:
    """`Jan 01, Jan 02, ...` read as years gives many years, and few months of each."""
    short = [one for one in run.periods if one and one.year and one.style == "short" and one.is_named]
    years = [one.year or 0 for one in short]
    if len(short) < 2 or min(years) <= 2000 or max(years) > 2031:
        return
    months = np.unique([12 * year + one.part for year, one in zip(years, short, strict=True)])
    is_regular = len(set(np.diff(months))) == 1 and months[1] - months[0] < 12 and len(set(years)) < 28
    is_filled = len(months) > 0.8 * (np.ptp(months) + 1) and len(set(years)) < 28
    if np.mean(np.diff(years) != 0) > 0.6 and not (is_filled or (is_regular and len(months) > 2)):
        at = run.periods.index(short[0])
        cause = f"'{run.labels[at]}' may be a month of some year, or a day without its year. Write the year in full."
        raise source.fail(cause, run.first(at))


def _with_years_carried(run: _Run) -> _Run | None:
    """For `2020, Jan, Feb` and `2020 Jan, Feb`; or for `Nov, Dec, 2020`, where each year closes its months."""
    lacks = np.array([bool(one and one.year is None) for one in run.periods])[run.codes]
    has = np.array([bool(one and one.year) for one in run.periods])[run.codes]
    if not lacks.any() or not has.any() or not (lacks | has).all():
        return None
    places = np.arange(len(has))
    if has[0]:
        givers = np.maximum.accumulate(np.where(has, places, 0))
    elif has[-1] and has.sum() > 1 and not (has[1:] & has[:-1]).any():
        givers = np.minimum.accumulate(np.where(has, places, len(has))[::-1])[::-1]
    else:
        return None
    codes, pairs = pd.factorize(run.codes[givers].astype(np.int64) * len(run.labels) + run.codes)
    labels, periods = [], list[Period | None]()
    for giver, own in (divmod(pair, len(run.labels)) for pair in pairs.tolist()):
        year, period = run.periods[giver], run.periods[own]
        labels.append(run.labels[own])
        periods.append(year and period and period._replace(year=year.year, style=year.style))
    return _Run(codes, labels, periods, run.cells)


def _finest(run: _Run, source: Source, notes: list[str]) -> _Run:
    counts = Counter(period.grain for period in run.periods if period)
    days = [label for label, period in zip(run.labels, run.periods, strict=True) if not period]
    if counts and (grain := _grain_of_days(days, sum(counts.values()))):
        counts[grain] += len(days)
    if len(counts) < 2:
        return run
    finest = max(counts, key=PER_YEAR.__getitem__)
    if counts[finest] == 1 and counts.total() > len(counts):
        at = next(at for at, period in enumerate(run.periods) if period and period.grain == finest)
        raise source.fail(f"'{run.labels[at]}' is the only {finest} among longer periods. Correct it.", run.first(at))
    wanted = np.array([not period or period.grain == finest for period in run.periods])
    coarser = " and ".join(plural for grain, plural in _PLURALS.items() if grain in counts and grain != finest)
    example = run.labels[int(wanted.argmin())]
    notes.append(f"The file has several frequencies, so its {coarser}, such as '{example}', are set aside.")
    return _only(run, wanted)


def _grain_of_days(labels: list[str], others: int) -> Grain | None:
    """Days such as 2020-01-01 and 2020-02-01 stand for months."""
    steps = []
    for order in ("dmy", "mdy"):
        days = {parse_day(re.sub(r"[T ]+\d+:.*", "", bare_label(label)), order) for label in labels[:400]}
        if len(days) > 1 and None not in days:
            steps.append(np.diff(sorted(12 * day.year + day.month for day in days if day)).min())
    if not steps:
        return None
    if not max(steps):
        return "day" if len(labels) > others else None
    return next(grain for grain, count in PER_YEAR.items() if max(steps) * count >= 12)


def _only(run: _Run, wanted: Bools) -> _Run:
    kept, labels = wanted[run.codes], np.flatnonzero(wanted).tolist()
    codes = (np.cumsum(wanted) - 1)[run.codes[kept]]
    return _Run(codes, [run.labels[at] for at in labels], [run.periods[at] for at in labels], run.cells[kept])


def _without_years(run: _Run, source: Source, notes: list[str]) -> Dates:
    """Positions from 1, in the order of time."""
    periods = [period for period in run.periods if period]
    count, parts = PER_YEAR[periods[0].grain], np.array([period.part for period in periods])
    count = max(52, parts.max()) if periods[0].grain == "week" else count
    sequence = parts[run.codes] if source.is_one_run else parts
    steps = np.diff(sequence) % count
    if np.sum(steps == 1) > len(steps) / 2 and steps.all():
        places = np.r_[0, np.cumsum(steps)]
    elif np.sum(steps == count - 1) > len(steps) / 2 and steps.all():
        places = np.r_[0, np.cumsum(steps - count)]
    else:
        places = sequence
    notes.append(f"The periods are {_PLURALS[periods[0].grain]} with no year, so they count from 1.")
    local, codes = np.unique(places - places.min() + 1, return_inverse=True)
    return Dates(codes if source.is_one_run else codes[run.codes], local, season=52 if count > 12 else int(count))


def _note_styles(run: _Run, notes: list[str]) -> None:
    styles = {period.style: label for label, period in zip(run.labels, run.periods, strict=True) if period}
    if "split" in styles:
        notes.append(f"Labels like '{styles['split']}' span two years, and count from the first.")
    if "short" in styles:
        notes.append(TWO_DIGIT_YEARS)
    if any(period and period.grain == "week" for period in run.periods):
        notes.append("Weeks are numbered as in ISO 8601, and dated by their Mondays.")
    if marked := next((label for label in run.labels if bare_label(label) != label and is_dated(label)), None):
        notes.append(f"Labels like '{marked}' are read as '{bare_label(marked)}'.")


def _in_calendar_years(run: _Run, source: Source, options: ReadOptions, notes: list[str]) -> _Run:
    """Move the months of a year that runs from, say, April to March into the years in which they fall."""
    periods = [period for period in run.periods if period and period.year]
    if len(periods) < len(run.periods):
        return run
    styles, grain = {period.style for period in periods}, periods[0].grain
    is_fiscal = "fiscal" in styles or bool(re.search(r"(?i)fiscal|financial|\bfy\b", source.name))
    if grain == "year" or not (source.is_joined or is_fiscal or "split" in styles):
        return run
    years, parts = np.array([(one.year, one.part) for one in periods])[run.codes].T
    start = _first_part(years, parts, PER_YEAR[grain])
    if start == 1:
        if "split" in styles and periods[0].is_named:
            cause = "the order of the months does not show where the year starts. Put them in the order of time."
            raise source.fail(cause, run.first(0))
        if is_fiscal or "split" in styles:
            notes.append("Nothing shows when the fiscal year starts, so its periods are dated as if in January.")
        return run
    first = next(label for label, one in zip(run.labels, periods, strict=True) if one.part >= start)
    if is_fiscal and "split" not in styles and not options.fiscal_year:
        cause = f"the fiscal year of '{first}' spans two calendar years, and may be named by its start or its end."
        raise ask(source.fail(cause, run.first(0)), [Remedy({"fiscal_year": side}) for side in ("start", "end")])
    by_end = options.fiscal_year == "end" and "split" not in styles
    notes.append(f"A year starts with {grain} {start}, and is named by its {'end' if by_end else 'start'}.")
    if not options.fiscal_year and "split" not in styles:
        notes.append("If it is named by its end, say so with --set data.fiscal_year=end.")
    return run._replace(periods=[one._replace(year=(one.year or 0) + (one.part < start) - by_end) for one in periods])


def _first_part(years: Ints, parts: Ints, count: int) -> int:
    """The part with which a year must start for the labels to follow each other, forwards or backwards."""
    moves = np.r_[True, (np.diff(years) != 0) | (np.diff(parts) != 0)]
    years, parts = years[moves][:5000], parts[moves][:5000]
    count = max(52, parts.max()) if count == PER_YEAR["week"] else count
    ticks = ((years + (parts < start)) * count + parts for start in range(1, count + 1))
    in_step = [max(np.sum(steps == 1), np.sum(steps == -1) * (count > 2)) for steps in map(np.diff, ticks)]
    best = int(np.argmax(in_step))
    # One series that ends in December above another that starts in January looks the same, but has its months again.
    least = 1 if len(set((years * count + parts).tolist())) == len(parts) else 2
    is_clear = in_step[best] >= in_step[0] + least and in_step[best] > 0.7 * (len(parts) - 1)
    return best + 1 if is_clear else 1


def _spelled(run: _Run, label: int, source: Source) -> str:
    text, period = run.labels[label], run.periods[label]
    if not period or not period.year:
        return bare_label(text) if ":" not in text and is_dated(text) else text
    if period.grain == "week" and period.part > date(period.year, 12, 28).isocalendar().week:
        cause = f"'{text}' is no week of ISO 8601, in which {period.year} has 52. Write the weeks as dates."
        raise source.fail(cause, run.first(label))
    return str(period)
