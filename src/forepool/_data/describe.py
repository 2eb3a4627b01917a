"""Prints what was read: a summary for people, or the long layout as CSV."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._data.calendar import DAY, Calendar
from forepool._data.csv_writer import csv_text
from forepool._data.forecast_rows import ForecastRows
from forepool._data.forecast_table import ForecastTable
from forepool._data.names import ACTUAL, plain
from forepool._data.series import NO_DOMAIN, Panel
from forepool._data.spreadsheet import printable

_SHOWN = 10  # rows of a summary


def print_series(panel: Panel) -> None:
    rows = [["id", "first", "last", "values", "missing", "last value"]]
    for one in panel.series[:_SHOWN]:
        missing = int(np.isnan(one.y).sum())
        span = panel.calendar.text(one.ds[[0, -1]]) if len(one.y) else ["", ""]
        rows.append([one.id, *span, str(len(one.y) - missing), str(missing), "".join(_numbers(one.y[-1:]))])
    has_actuals = len(panel.series) > 2 and any(plain(one.id) in ACTUAL for one in panel.series)
    hint = ["To read the other columns as forecasts of the actuals, add --forecasts."] if has_actuals else []
    _print_summary(f"{len(panel.series):,} series.", panel.notes + hint, rows, len(panel.series))


def print_forecasts(table: ForecastTable) -> None:
    first, last = _dates(np.array([table.ds.min(), table.ds.max()]))
    headline = (
        f"Forecasts of {len(set(table.ids)):,} series by {len(table.members):,} members, from {first} to {last}:"
        f" {len(table.y):,} rows, {np.isfinite(table.y).sum():,} of them with an actual."
    )
    counts = np.isfinite(table.forecasts).sum(axis=0)
    rows = [[name, str(count), str(len(table.y) - count)] for name, count in zip(table.members, counts, strict=True)]
    _print_summary(headline, table.notes, [["member", "forecasts", "missing"], *rows[:_SHOWN]], len(rows))


def print_series_csv(panel: Panel) -> None:
    domains = {one.id: one.domain for one in panel.series if one.domain != NO_DOMAIN}
    extra = _given(domains, {one.id: one.role for one in panel.series if one.role})
    _write([["unique_id", "ds", "y", *extra]])
    any_date = next(one.ds[:1] for one in panel.series if len(one.ds))  # keeps a series with no value in the table
    for one in panel.series:
        name, *rest = map(printable, [one.id, *(given.get(one.id, "") for given in extra.values())])
        ds, y = (one.ds, _numbers(one.y)) if len(one.y) else (any_date, [""])
        _write([name, date, value, *rest] for date, value in zip(panel.calendar.text(ds), y, strict=True))


def print_forecasts_csv(table: ForecastTable) -> None:
    extra = _given(table.domains, table.roles)
    _write([["unique_id", "ds", "cutoff", "y", *map(printable, table.members), *extra]])
    times, rows = _dates(np.r_[table.ds, table.cutoff]), len(table.y)
    numbers = map(_numbers, [table.y, *table.forecasts.T])
    labels = ([printable(given.get(name, "")) for name in table.ids] for given in extra.values())
    _write(zip(map(printable, table.ids), times[:rows], times[rows:], *numbers, *labels, strict=True))


def print_forecast_rows(rows: ForecastRows) -> None:
    members = sorted(np.unique(rows.member).tolist(), key=rows.members.__getitem__)
    levels = ", ".join(f"{level:g}" for level in rows.probabilities) or "none"
    lines = [["member", "series", "cutoffs", "first", "last"]]
    for member in members[:_SHOWN]:
        series, cutoffs = (np.unique(codes[rows.member == member]) for codes in (rows.series, rows.cutoff))
        lines.append([rows.members[member], f"{len(series):,}", f"{len(cutoffs):,}", *_times(rows)[cutoffs[[0, -1]]]])
    headline = f"Forecasts by {len(members):,} members of {len(np.unique(rows.series)):,} series. Quantiles: {levels}."
    _print_summary(headline, list(map(printable, rows.notes + rows.notices)), lines, len(members))


def print_forecast_rows_csv(rows: ForecastRows) -> None:
    members, ids = (np.array(list(map(printable, names)), object) for names in (rows.members, rows.ids))
    times, levels = _times(rows), np.array([*_numbers(rows.probabilities), ""], object)
    columns = members[rows.member], ids[rows.series], times[rows.cutoff], times[rows.ds], levels[rows.level]
    _write(
        [
            ["model", "unique_id", "cutoff", "ds", "quantile", "value"],
            *zip(*columns, _numbers(rows.values), strict=True),
        ]
    )


def _times(rows: ForecastRows) -> NDArray[Any]:
    is_whole = rows.times.dtype.kind == "M" and (rows.times.astype("M8[s]") == rows.times).all()
    return np.array(_dates(rows.times.astype("M8[s]") if is_whole else rows.times), object)


def _given(domains: dict[str, str], roles: dict[str, str]) -> dict[str, dict[str, str]]:
    return {name: given for name, given in (("domain", domains), ("role", roles)) if given}


def _numbers(values: NDArray[Any]) -> list[str]:
    return [repr(value).removesuffix(".0").replace("nan", "") for value in values.tolist()]


def _dates(ds: NDArray[Any]) -> list[str]:
    if ds.dtype == "M8[us]":
        return Calendar("microsecond", has_times=True).text(ds)
    return Calendar(has_times=bool((ds.astype(np.int64) % DAY).any())).text(ds)


def _write(rows: Iterable[Iterable[str]]) -> None:
    """In UTF-8 whatever the terminal's encoding, since the output is meant for a file."""
    sys.stdout.buffer.write(csv_text(rows).encode())


def _print_summary(headline: str, notes: list[str], rows: list[list[str]], total: int) -> None:
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]
    more = [f"... and {total - _SHOWN:,} more; --csv prints all."] if total > _SHOWN else []
    text = "\n".join([headline, *notes, "", *lines, *more])
    print(text.encode(sys.stdout.encoding, "backslashreplace").decode(sys.stdout.encoding))
