"""The report's parts on the user's own forecasts and scenarios, and on earlier runs."""

from typing import Any

import numpy as np

from forepool._report.forecast import verdicts
from forepool._report.forecast.track_record import ALL_RUNS
from forepool._report.forecast.wording import Wording, amount
from forepool._report.page_table import PageTable, text_rows
from forepool._report.results import Results

_MOST_RUNS = 24


def record_parts(tables: Results, words: Wording) -> dict[str, Any]:
    own, runs = (tables.rows(name) for name in ("value_added", "track_summary"))
    return {
        "own_verdicts": [f"{verdicts.value_added(row)}." for row in own],
        "own_in_brief": [f"Of your own forecasts, {verdicts.own_in_brief(own)}."] * bool(own),
        "own_table": _own_table(own) if own else None,
        "track_verdict": f"So far, {verdicts.track_record(runs, words)}." if "track_summary" in tables else "",
        "track_table": _track_table(runs, words) if runs else None,
        "earlier_overrides": verdicts.overrides(tables.rows("track_overrides")),
        "scenario_table": _scenario_table(tables.rows("scenario_summary")),
        "revised": _revised(tables["charts"]["revisions"]),
    }


def _own_table(own: list[dict[str, str]]) -> PageTable:
    header = ["Forecaster", "Series", "Past forecasts", "Its error", "Bias", "Error with it", "Weight"]
    note = (
        "All on the past dates that it forecast. Its error is against that of the models' combination. Bias is how far "
        "its sum was above that of the values. Error with it is against the same forecast without it. Weight is its "
        "mean share of the new forecasts that it has a part in; tables/own_weights.csv has each."
    )
    rows = (
        [
            row["model"],
            *(f"{int(row[name]):,}" for name in ("series", "forecasts")),
            against(row["mase"], row["mase_models"]),
            percent(row["bias"], "+"),
            against(row["mase_with"], row["mase_without"]),
            percent(row["weight"]),
        ]
        for row in own
    )
    return PageTable("Your forecasts in the backtest", header, text_rows(rows), note, "value_added")


def _track_table(runs: list[dict[str, str]], words: Wording) -> PageTable:
    levels = [name for name in runs[0] if name.startswith("coverage-")]
    header = ["Data up to", "Outcomes", "Miss", "Against naive", "Bias"]
    header += [f"Inside the {name.removeprefix('coverage-')}% interval" for name in levels]
    note = (
        "Miss is the sum of the errors as a share of the sum of the values, so large series count more. Bias is the "
        "same with signs: above zero, the forecasts were too high. Against naive counts each series alike, and below "
        "zero is better. tables/track_record.csv has every forecast beside its outcome."
    )
    rows = (
        [
            "All runs" if row["cutoff"] == ALL_RUNS else words.date(row["cutoff"]),
            f"{int(row['forecasts']):,}",
            percent(row["wape"]),
            against(row["mase"], row["mase_naive"]),
            percent(row["bias"], "+"),
            *(percent(row[name]) for name in levels),
        ]
        for row in runs[-1 - _MOST_RUNS :]
    )
    return PageTable("Earlier forecasts against what happened", header, text_rows(rows), note, "track_summary")


def _scenario_table(scenarios: list[dict[str, str]]) -> PageTable | None:
    header = ["Scenario", "Series that it changes", "Their forecast", "In the scenario", "Change"]
    note = "Summed over the horizon. scenarios.csv has each series and date, and forecast.xlsx has them side by side."
    rows = (
        [
            row["scenario"],
            f"{int(row['series']):,}",
            *(amount(float(row[name])) for name in ("planned", "forecast")),
            percent(row["change"], "+"),
        ]
        for row in scenarios
    )
    table = PageTable("The scenarios against the forecast", header, text_rows(rows), note, "scenario_summary")
    return table if scenarios else None


def _revised(revisions: dict[str, Any] | None) -> str:
    if not revisions:
        return ""
    moved = f"Since the last run, a typical series' forecast has moved by {revisions['median']:.1%}"
    return f"{moved}, and {revisions['large']:,} of {revisions['count']:,} by over 10%. tables/revisions.csv has each."


def percent(cell: str, sign: str = "") -> str:
    return f"{float(cell):{sign}z.1%}" if cell and np.isfinite(float(cell)) else ""


def against(error: str, other: str) -> str:
    return percent(str(float(error) / float(other) - 1), "+") if error and other and float(other) > 0 else ""
