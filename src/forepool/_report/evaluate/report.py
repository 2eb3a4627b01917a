"""The report of a replay."""

from pathlib import Path

from forepool._ensemble.forecasts import COMBINATION
from forepool._report.evaluate.charts import chart_replay
from forepool._report.evaluate.verdicts import JUDGED, findings
from forepool._report.forecast.report_record import percent
from forepool._report.forecast.wording import Wording
from forepool._report.page import Page, Run, render
from forepool._report.page_table import PageTable, text_rows
from forepool._report.results import Results
from forepool._report.sources import sources_of

Row = dict[str, str]
_MEASURES = (
    "Miss is the sum of the errors as a share of the sum of the values, and bias the same with signs: above zero, the "
    "forecasts were too high. Quantile loss judges the bounds and quantiles on that scale. Lower is better."
)


def page(tables: Results, run: Run) -> Page:
    words, (accuracy, by_window, of_totals) = Wording(**tables["wording"]), map(tables.rows, JUDGED)
    spans = [f"{words.date(row['first_ds'])} to {words.date(row['last_ds'])}" for row in by_window]
    shown = [
        _table("All past forecasts", {}, accuracy, "accuracy"),
        _table(
            "Their totals",
            {"Sum over": [words.total(row["total"]) for row in of_totals]},
            of_totals,
            "accuracy_of_totals",
        ),
        _table("Each past forecast", {"Dates": spans}, by_window, "accuracy_by_window"),
    ]
    return render(
        Path(__file__).with_name("evaluate.html"),
        run,
        sources_of(run.specs),
        findings=findings(accuracy, by_window, of_totals, words),
        notices=run.notices,
        measures=_MEASURES,
        naive=words.naive,
        charts=chart_replay(tables, run.settings["forecast"]["levels"]) | {"frequency": words.frequency},
        tables=[table for table in shown if table.rows],
    )


def _table(title: str, labels: dict[str, list[str]], scores: list[Row], file: str) -> PageTable:
    levels = [name for row in scores[:1] for name in row if name.startswith("coverage-")]
    header = [*labels, "Forecaster", "Miss", "Bias", "Quantile loss"]
    header += [f"Inside the {name.removeprefix('coverage-')}% interval" for name in levels]
    rows = (
        [
            *cells,
            "this forecast" if row["candidate"] == COMBINATION else row["candidate"],
            percent(row["wape"]),
            percent(row["bias"], "+"),
            *(percent(row[name]) for name in ["pinball", *levels]),
        ]
        for row, *cells in zip(scores, *labels.values(), strict=True)
    )
    return PageTable(title, header, text_rows(rows), file=file)
