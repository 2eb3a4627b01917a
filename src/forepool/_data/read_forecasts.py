"""Reads forecasts that someone else made, from a file or a data frame."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from forepool._data import columns, keys, names
from forepool._data.actuals import check_no_actuals_among, find_actuals, other_outcomes
from forepool._data.advice import Remedy, advise, ask, choices, with_advice
from forepool._data.date_column import date_cells, find_date_columns, table_dates
from forepool._data.dates import Dates, in_zone
from forepool._data.down import count_within
from forepool._data.forecast_table import ForecastTable
from forepool._data.frequency import infer_calendar, with_precision
from forepool._data.layouts import tidy_rows
from forepool._data.margins import drop_repeated_headers
from forepool._data.member_rows import has_a_row_a_member, members_as_columns
from forepool._data.numbers import read_numbers
from forepool._data.options import NOT_COUNTED, ReadOptions
from forepool._data.periods import Source, read_periods
from forepool._data.sources import check_file, is_large, table_from_file, table_from_frame
from forepool._data.spreadsheet import printable
from forepool._data.table import Codes, Table, as_text, encode, listing
from forepool._errors import InputError, match_name
from forepool._limits import MAX_CELLS
from forepool._types import Floats

ONE_SERIES = "series"  # the id in a table that has none
_BOUND = re.compile(r"(?i).*-(lo|hi)-\d+(\.\d+)?")
_NOT_FORECASTS = ("h", "horizon", "fold", "window")


def read_forecasts(path: Path, options: ReadOptions) -> ForecastTable:
    """A column a member, with or without ids, dates and cutoffs; a row a forecaster and date, or a member."""
    check_file(path)
    return with_advice(
        lambda options: forecasts_from_table(table_from_file(path, options), options),
        options,
        _is_sound,
        is_large(path),
    )


def forecasts_from_frame(frame: pd.DataFrame, options: ReadOptions) -> ForecastTable:
    """As `read_forecasts`. An index of dates or periods counts as the date column."""
    return with_advice(
        lambda options: forecasts_from_table(table_from_frame(frame), options), options, _is_sound, is_large(frame)
    )


def holds_forecasts(path: Path, options: ReadOptions) -> bool:
    """Whether the options, or the header of a text file, leave no doubt that these are forecasts and not series."""
    if options.actual or options.forecaster or options.members:
        return True
    if path.is_dir():
        return False
    with path.open("rb") as file:
        header = file.readline(2**16).decode(errors="replace")
    headings = {names.plain(name) for name in re.split(r"[,;\t|]", header)}
    return not options.value and not headings.isdisjoint(["cutoff", "forecaster"])


def _is_sound(result: ForecastTable) -> bool:
    return len(result.ids) > len(set(result.ids)) and bool(np.isfinite(result.forecasts).mean() > 0.2)


class ColumnRoles(NamedTuple):
    table: Table
    dates: Dates | None
    cutoffs: Dates | None
    ids: list[int]
    forecaster: int | None
    values: list[int]
    actual: int | None
    free: list[int]  # those of values, and those without a use


def find_roles(
    table: Table, options: ReadOptions, level: int | None = None, quantiles: Sequence[int] = ()
) -> ColumnRoles:
    """Of all columns but that with each row's quantile `level`, and those that hold `quantiles`."""
    drop_repeated_headers(table)
    table = members_as_columns(table) if has_a_row_a_member(table, options) else table
    value = columns.named_columns(table, options.value, "value")
    free = columns.free_columns(table, level, *quantiles, *value, *columns.named_columns(table, options.id, "id"))
    actual = find_actuals(table, free, options)
    cutoff = table.find(names.CUTOFF, free)
    parts = find_date_columns(table, [column for column in free if column not in (actual, cutoff)], options)
    if parts:
        width = len(table.names)
        tidy_rows(table, parts, options)
        free += range(width, len(table.names))  # headings that were lifted into columns
    dates, cutoffs = _read_times(table, parts, cutoff, options)
    free = [column for column in free if column not in (actual, cutoff, *parts.values())]
    forecaster = _find_forecaster(table, free, dates, actual, options)
    free = [column for column in free if column != forecaster]
    ids = _find_ids(table, free, dates, cutoffs, [forecaster, level], options)
    taken = ids + other_outcomes(table, free, options)
    free = [column for column in free if column not in taken]
    values = _find_values(table, free, value, forecaster, options, bool(quantiles))
    if actual is None and forecaster is None:
        check_no_actuals_among(table, values, options)
    used = [column for column in (actual, cutoff, forecaster, level, *quantiles) if column is not None]
    columns.note_ignored(table, [*used, *parts.values(), *ids, *values])
    return ColumnRoles(table, dates, cutoffs, ids, forecaster, values, actual, free)


def forecasts_from_table(table: Table, options: ReadOptions) -> ForecastTable:
    if (level := table.find(names.QUANTILE, range(len(table.names)))) is not None and len(table.encoded(level)[1]) > 1:
        raise table.error(f"it holds quantiles, by '{table.names[level]}', and only point forecasts can serve here.")
    table, dates, cutoffs, ids, forecaster, values, actual, free = find_roles(table, options)
    absent = "There are no actuals; if a column holds them, name it in data.actual."
    table.notes.append(absent if actual is None else f"The actuals are in '{table.names[actual]}'.")

    series, own_ids = keys.read_ids(table, ids)
    own_ids = own_ids if ids else [ONE_SERIES]
    numbers = read_numbers(table, values if actual is None else [*values, actual], options)
    y = np.full(len(table), np.nan) if actual is None else numbers[-1]
    member: Codes
    if forecaster is None:
        member, members = np.zeros(len(table), dtype=np.int32), columns.column_ids(table, values)
    else:
        member, members = keys.read_ids(table, [forecaster])
        table.notes.append(f"Each row is a forecast by '{table.names[forecaster]}', in {table.listing(values)}.")
    track = series.astype(np.int64) * len(members) + member
    dates = with_precision(dates, track) if dates else count_within(track)
    if not cutoffs:
        dates = in_zone(dates, options.timezone, track, table.error)
    ds, known, in_utc = place_in_time(table, dates, cutoffs, series)
    if (late := known >= ds).any():
        cause = "the cutoff is not before the date, so the forecast was made after its outcome was known."
        raise table.error(f"{cause} The cutoff is the last date that the forecasters knew.", int(late.argmax()))
    rank = np.argsort(np.argsort(np.array(own_ids, dtype=object)))[series]
    places = pd.DataFrame({"series": rank, "cutoff": known, "ds": ds})
    if options.repeated == "error" and places.assign(member=member).duplicated().any():
        raise _repeat_error(
            table, places.assign(member=member), ids, [j for j in free if j not in values[-1:]], options
        )
    rows, forecasts, y = _gather(table, places, member, numbers[: len(values)].T, y, options)
    result = ForecastTable(
        np.array(own_ids)[series[rows]],
        known[rows],
        ds[rows],
        y,
        forecasts,
        members,
        columns.read_attribute(table, "domain", series, own_ids),
        columns.read_attribute(table, "role", series, own_ids),
        has_cutoffs=cutoffs is not None,
        in_utc=in_utc,
    )
    return _keep_what_is_filled(result, table, options)


def _read_times(
    table: Table, parts: dict[str, int], cutoff: int | None, options: ReadOptions
) -> tuple[Dates | None, Dates | None]:
    if cutoff is None:
        table.notes.append("There is no cutoff column, so each row's cutoff is the previous date.")
        return table_dates(table, parts, options) if parts else None, None
    if not parts:
        raise table.error("there are cutoffs but no dates. Name their column in data.date.")
    table.notes.append(f"The dates are in {table.listing(parts.values())}, the cutoffs in '{table.names[cutoff]}'.")
    pair = [date_cells(table, parts), table.columns[cutoff]]
    pair = pair if pair[0].type == pair[1].type else [as_text(cells) for cells in pair]
    # Read as one column, so that both get the same order of day and month.
    cells, rows = pa.chunked_array(pair[0].chunks + pair[1].chunks), len(table)
    name = table.names[next(iter(parts.values()))]
    source = Source(name, lambda cause, at: table.error(cause, at % rows))
    both, kept = read_periods(*encode(cells), source, options, table.notes)
    if kept is not None:
        raise table.error("its dates and cutoffs are periods of several lengths. Write them alike.")
    return replace(both, codes=both.codes[:rows]), replace(both, codes=both.codes[rows:])


def _find_forecaster(
    table: Table, free: list[int], dates: Dates | None, actual: int | None, options: ReadOptions
) -> int | None:
    if options.forecaster:
        return table.named(options.forecaster, "forecaster")
    usual = table.find(names.FORECASTER, free)
    is_lone = len(columns.value_columns(table, [column for column in free if column != usual])) <= 1
    dates_repeat = dates is not None and len(np.unique(dates.codes)) < len(table)
    if usual is not None and (table.kind(usual) == "text" or (dates_repeat and (is_lone or actual is None))):
        return usual
    # In a survey, `id` is the forecaster; beside actuals and several columns of forecasts, it is the series.
    plain_id = table.find(["id", "name"], free)
    is_lone = len(columns.value_columns(table, [column for column in free if column != plain_id])) <= 1
    is_survey = len(options.value) == 1 if options.value else is_lone or actual is None
    return plain_id if dates_repeat and is_survey else None


def _find_ids(
    table: Table,
    free: list[int],
    dates: Dates | None,
    cutoffs: Dates | None,
    others: list[int | None],
    options: ReadOptions,
) -> list[int]:
    """Only what the date, the cutoff and the `others` leave repeated needs an id to explain it."""
    if dates:
        key = dates.codes.astype(np.int64) * len(dates.local) + (cutoffs.codes if cutoffs else 0)
        for column in others:
            key = pd.factorize(key)[0] * len(table) + (table.labels(column)[0] if column is not None else 0)
        return keys.find_id_columns(table, free, pd.factorize(key)[0], options)
    return keys.find_id_columns(table, free, None, options)


def _find_values(
    table: Table, free: list[int], given: list[int], forecaster: int | None, options: ReadOptions, may_lack: bool
) -> list[int]:
    if forecaster is None and options.members and not may_lack:
        return columns.named_columns(table, options.members, "members")
    found = given or [
        column
        for column in columns.value_columns(table, free)
        if not _BOUND.fullmatch(table.names[column]) and names.plain(table.names[column]) not in _NOT_FORECASTS
    ]
    if not found and not may_lack:
        raise table.error("no column holds forecasts.")
    if forecaster is None or len(found) <= 1:
        return found
    if not given and (usual := table.find(names.FORECAST, found)) is not None:
        return [usual]
    name = table.names[forecaster]
    cause = f"each row is a forecast by '{name}', and {table.listing(found)} all hold numbers; data.value chooses one."
    remedies = choices("value", ([table.names[column]] for column in found[:3]))
    raise ask(table.error(cause), [*remedies, Remedy({"id": [name]}, f"if '{name}' names series")])


def place_in_time(
    table: Table, dates: Dates, cutoffs: Dates | None, series: Codes
) -> tuple[NDArray[Any], NDArray[Any], bool]:
    """Each row's date and cutoff, and whether they are in UTC."""
    calendar, _ = infer_calendar(dates, series)
    times = dates.instants if calendar.in_utc else dates.local
    if calendar.in_utc:
        table.notes.append("Times are in UTC.")
    ds = times[dates.codes]
    if cutoffs:
        return ds, times[cutoffs.codes], calendar.in_utc
    pairs, where = np.unique(np.c_[series, ds.astype(np.int64)], axis=0, return_inverse=True)
    own = pairs[:, 1].astype(ds.dtype)
    starts = np.r_[True, np.diff(pairs[:, 0]) != 0]
    previous = np.where(starts, calendar.dates(calendar.ticks(own) - calendar.step), np.roll(own, 1))
    return ds, previous[where.ravel()], calendar.in_utc


def _repeat_error(
    table: Table, places: pd.DataFrame, ids: list[int], others: list[int], options: ReadOptions
) -> InputError:
    slot = places.groupby(list(places.columns)).ngroup().to_numpy()
    at = int(pd.Index(slot).duplicated().argmax())
    error = table.error(f"it repeats the date of {table.place(int(np.argmax(slot == slot[at])))}.", at)
    times = places.groupby(["cutoff", "ds", "member"]).ngroup().to_numpy()
    if (remedies := keys.separations(table, ids, others, times)) is None:
        return advise(error, choices("repeated", ["mean", "last"]))
    own = [table.names[column] for column in ids]
    further = [name for remedy in remedies for name in remedy.settings.get("id", []) if name not in own]
    return advise(
        error, remedies + choices("forecaster", further if len(further) == 1 and not options.forecaster else [])
    )


def _gather(
    table: Table, places: pd.DataFrame, member: Codes, values: Floats, y: Floats, options: ReadOptions
) -> tuple[Codes, Floats, Floats]:
    """For each series, cutoff and date, in that order: a row of the file, the forecasts and the actual."""
    group = places.groupby(list(places.columns)).ngroup().to_numpy()
    rows = np.unique(group, return_index=True)[1]
    count = int(member.max()) + 1
    if len(rows) * count > MAX_CELLS:
        raise table.error(f"a column for each of its {count:,} forecasters would exceed {MAX_CELLS:,} cells")
    slot = group * count + member
    if options.repeated == "count":
        raise InputError(NOT_COUNTED)
    how = "first" if options.repeated == "error" else options.repeated

    def merged(numbers: Floats) -> Floats:
        grouped = pd.DataFrame(numbers).groupby(slot)
        frame = grouped.sum(min_count=1) if how == "sum" else grouped.agg(how)
        return frame.reindex(range(len(rows) * count)).to_numpy(copy=True).reshape(len(rows), -1)

    actuals = merged(y)
    actual = np.fmax.reduce(actuals, axis=1)
    if (differs := (np.abs(actuals - actual[:, None]) > 1e-9 * np.abs(actual[:, None])).ravel()[slot]).any():
        raise table.error("its actual differs from another row's for that date. Correct one.", int(differs.argmax()))
    return rows, merged(values), actual


def _keep_what_is_filled(result: ForecastTable, table: Table, options: ReadOptions) -> ForecastTable:
    members = list(dict.fromkeys(
        name if name in result.members else match_name(name, result.members, "member")
        for name in options.members or result.members
    ))  # fmt: skip
    forecasts = result.forecasts[:, pd.Index(result.members).get_indexer(pd.Index(members))]
    filled = ~np.isnan(forecasts)
    if not filled.any():
        raise table.error("it holds no forecast. Check data.value and data.members.")
    active, rows = np.asarray(filled.any(axis=0)), filled.any(axis=1) | ~np.isnan(result.y)
    if silent := [name for name, is_active in zip(members, active, strict=True) if not is_active]:
        table.notes.append(f"Members with no forecast at all are left out: {listing(silent)}.")
    if not rows.all():
        table.notes.append(f"Dates with neither a forecast nor an actual are left out: {(~rows).sum():,}.")
    return replace(
        result,
        ids=result.ids[rows],
        cutoff=result.cutoff[rows],
        ds=result.ds[rows],
        y=result.y[rows],
        forecasts=np.ascontiguousarray(forecasts[rows][:, active]),
        members=[name for name, is_active in zip(members, active, strict=True) if is_active],
        notes=[printable(note) for note in table.notes],
    )
