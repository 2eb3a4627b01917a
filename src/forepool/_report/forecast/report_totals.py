"""The report's parts on the totals over time."""

from typing import Any

from forepool._backtest.spans import MONTHS
from forepool._ensemble.forecasts import COMBINATION
from forepool._report.forecast.report_record import percent
from forepool._report.forecast.totals import with_usual_names
from forepool._report.forecast.wording import Wording, amount, amounts
from forepool._report.page_table import PageTable, text_rows
from forepool._report.results import Results


def first_totals(tables: Results, settings: dict[str, Any], words: Wording) -> list[str]:
    """Those of the table's first series."""
    lines, level = [], settings["forecast"]["levels"][0]
    for row in map(with_usual_names, tables.rows("totals", len(settings["forecast"]["totals"]))):
        forecast, low, high = amounts(*(float(row[name]) for name in ("forecast", f"lo-{level:g}", f"hi-{level:g}")))
        dates = words.span(row["first_ds"], row["last_ds"])
        booked = f", of which {amount(float(row['booked']))} is booked" * (row["total"] in MONTHS)
        value = f"{forecast} ({level:g}% interval: {low} to {high})"
        lines.append(f"Sum over {words.total(row['total'])}: {value}, for {dates}{booked}.")
    return lines


def total_parts(tables: Results, words: Wording) -> dict[str, Any]:
    accuracy = tables.rows("total_accuracy")
    return {
        "total_accuracy": _accuracy_table(accuracy, words) if accuracy else None,
        "earlier_totals": _track_record(tables),
    }


def _accuracy_table(accuracy: list[dict[str, str]], words: Wording) -> PageTable:
    levels = [name for name in accuracy[0] if name.startswith("coverage-")]
    header = ["Sum over", "Forecaster", "Miss", "Bias"]
    header += [f"Inside the {name.removeprefix('coverage-')}% interval" for name in levels]
    note = (
        "Miss is the sum of the errors as a share of the sum of the totals, and bias the same with signs. Of a running "
        "year, quarter or month, only as many periods count as are still to come."
    )
    rows = (
        [
            words.total(row["total"]),
            "this forecast" if row["candidate"] == COMBINATION else row["candidate"],
            percent(row["wape"]),
            percent(row["bias"], "+"),
            *(percent(row[name]) for name in levels),
        ]
        for row in accuracy
    )
    return PageTable("Errors of the totals in the backtest", header, text_rows(rows), note, "accuracy_of_totals")


def _track_record(tables: Results) -> str:
    rows = tables.rows("track_totals")
    if not (size := sum(abs(float(row["y"])) for row in rows)):
        return ""
    miss = sum(abs(float(row["y"]) - float(row["forecast"])) for row in rows) / size
    return (
        f"Earlier totals missed by {miss:.1%}, on {len(rows):,} whose outcome is in. tables/track_totals.csv has each."
    )
