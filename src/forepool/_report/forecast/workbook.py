"""forecast.xlsx: the result tables that people read, a sheet each."""

import re
from array import array
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from itertools import groupby
from operator import itemgetter

from forepool._headings import own_columns
from forepool._report.csv_files import CsvFile
from forepool._report.workbook import Book, Value, amount_style, date, number

Row = dict[str, str]
_AMOUNTS = re.compile(r"forecast|booked|untouched|at_stake|(lo|hi|q)-[\d.]+")
_SCORE_STYLES = {"series": "#,##0", "forecasts": "#,##0", "smape": "0.00", "wape": "0.0%", "bias": "+0.0%;-0.0%"}
_SCORE_STYLES |= {"weight": "0%", "coverage": "0%"}
_ABOUT = {
    "Forecasts": "A row for each series and date. lo-80 to hi-80 should hold the value 80 times in 100.",
    "Dates across": "The same forecasts, with a row for each series.",
    "Totals": "The sum of each series from first_ds to last_ds: what is booked, plus the forecast of so many steps.",
    "Scenarios": "The forecast, and beside it that of each scenario.",
    "Review": "The series that need a person. at_stake is the amount in doubt in one period.",
    "Accuracy": "Errors on your own past. mase is in units of a series' usual change, and smape in percent.",
    "Notes": "What was found in each series, and what was done about it.",
    "Track record": "How earlier runs did. wape and bias are the absolute and the signed error over the values' sum.",
    "Own forecasts": "The error of each of your forecasts on its dates, and of the combination without and with it.",
}


def write_workbook(
    forecasts: CsvFile,
    review: CsvFile,
    accuracy: CsvFile,
    series: CsvFile,
    track_summary: CsvFile | None,
    value_added: CsvFile | None,
    totals: CsvFile | None,
    scenarios: CsvFile | None,
    key_count: int,
    frequency: str,
    notices: list[str],
) -> bytes:
    book, by_month = Book(), frequency == "monthly"
    book.add("Forecasts", forecasts.columns, _by_series(forecasts, key_count, by_month))
    book.add("Dates across", *_across(forecasts, key_count, by_month))
    if totals:
        book.add("Totals", totals.columns, _by_series(totals, key_count, by_month))
    if scenarios:
        book.add("Scenarios", *_side_by_side(forecasts, scenarios, by_month))
    book.add("Review", review.columns, _by_series(review, key_count, by_month))
    book.add("Accuracy", accuracy.columns, _scores(accuracy, by_month))
    book.add("Notes", ["unique_id", "note"], ([row["unique_id"], row["note"]] for row in series if row["note"]))
    for name, table in {"Track record": track_summary, "Own forecasts": value_added}.items():
        if table:
            book.add(name, table.columns, _scores(table, by_month))
    lines = [*(("Left out", line) for line in book.left_out), *(("Notice", line) for line in notices)]
    about = book.add("About", ["subject", "text"], [*lines, *((name, _ABOUT[name]) for name in book.names)])
    if book.left_out:
        about.activate()
    return book.finish()


def _by_series(table: CsvFile, keys: int, by_month: bool) -> Iterator[list[Value]]:
    """A series' amounts share one format. Other columns hold text, and so do a hierarchy's `keys`."""
    names = own_columns(table.columns, keys)
    amounts = list(filter(_AMOUNTS.fullmatch, names.values()))
    for rows, style in _styled(table, amounts[0]):
        cells: dict[str, Callable[[str], Value]] = dict.fromkeys(amounts, partial(number, style=style))
        cells |= dict.fromkeys(("ds", "first_ds", "last_ds"), lambda text: date(text, by_month))
        cells |= {"steps": lambda text: number(text, "0")}
        yield from ([cells.get(names.get(heading, ""), str)(text) for heading, text in row.items()] for row in rows)


def _across(forecasts: CsvFile, keys: int, by_month: bool) -> tuple[list[Value], Iterator[list[Value]]]:
    names = own_columns(forecasts.columns, keys)
    labels = [heading for heading in forecasts.columns if names.get(heading) in ("unique_id", "level", None)]
    dates = sorted(
        {row["ds"] for row in forecasts}, key=lambda ds: datetime.fromisoformat(ds) if "-" in ds[1:] else int(ds)
    )

    def rows() -> Iterator[list[Value]]:
        for own, style in _styled(forecasts, "forecast"):
            values = {row["ds"]: number(row["forecast"], style) for row in own}
            yield [*(own[0][name] for name in labels), *map(values.get, dates)]

    return [*labels, *(date(ds, by_month) for ds in dates)], rows()


def _side_by_side(forecasts: CsvFile, scenarios: CsvFile, by_month: bool) -> tuple[list[Value], Iterator[list[Value]]]:
    """Each scenario has the rows of the forecast, in their order."""
    columns = {
        name: array("d", (float(row["forecast"]) for row in rows))
        for name, rows in groupby(scenarios, itemgetter("scenario"))
    }
    styled = ((row, style) for rows, style in _styled(forecasts, "forecast") for row in rows)
    return ["unique_id", "ds", "forecast", *columns], (
        [row["unique_id"], date(row["ds"], by_month), *(number(str(one), style) for one in (row["forecast"], *others))]
        for (row, style), *others in zip(styled, *columns.values(), strict=True)
    )


def _styled(table: CsvFile, column: str) -> Iterator[tuple[list[Row], str]]:
    """Each series' rows, and the number format that suits their `column`."""
    for _, group in groupby(table, itemgetter("unique_id")):
        rows = list(group)
        yield rows, amount_style(max(abs(float(row[column] or 0)) for row in rows))


def _scores(table: CsvFile, by_month: bool) -> Iterator[list[Value]]:
    """The first column says whose they are."""
    for row in table:
        (kind, whose), *scores = row.items()
        cells = (number(text, _SCORE_STYLES.get(name.partition("-")[0], "0.000")) for name, text in scores)
        yield [date(whose, by_month) if kind == "cutoff" else whose, *cells]
