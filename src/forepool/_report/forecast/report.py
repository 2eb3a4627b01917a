"""The report of a forecast. Its template, scripts and style are in page/."""

from pathlib import Path
from typing import Any

import pandas as pd

from forepool._ensemble.forecasts import BENCHMARK, COMBINATION
from forepool._report.forecast import verdicts
from forepool._report.forecast.notes import is_about_an_effect
from forepool._report.forecast.report_hierarchy import gains
from forepool._report.forecast.report_method import describe, method_parts
from forepool._report.forecast.report_record import record_parts
from forepool._report.forecast.report_totals import first_totals, total_parts
from forepool._report.forecast.wording import Wording, with_decimals
from forepool._report.page import Page, Run, render
from forepool._report.page_table import Cell, PageTable, text_rows
from forepool._report.page_text import relative
from forepool._report.results import Results
from forepool._report.sources import Citation, sources_of
from forepool._select.registry import AUTO, USUAL_METHOD

_FIRST_TO_CHECK = 3


def page(tables: Results, run: Run) -> Page:
    series, charts, review = tables["series"], tables["charts"], tables["review"]
    count, shown = int((series["role"] != "excluded").sum()), len(charts["series"])
    words = Wording(charts["frequency"], charts["season"])
    beyond = f"The page has room for {shown:,} series: the first to check, and the largest. The files have all."
    brief = f"To keep the page quick, only {charts['in_full']:,} charts have a long history, members and backtests."
    found = gains(tables)
    totals = first_totals(tables, run.settings, words) if found or count == 1 else []
    charts = charts | {"hierarchy": found.levels} if found else charts
    return render(
        Path(__file__).parent / "page/forecast.html",
        run,
        _sources(tables, run),
        period=words.period,
        naive=words.naive,
        lag=words.periods(charts["lag"]),
        forecast=_forecast(charts, count, run.settings["horizon"], words) + totals,
        gains=found,
        trust=_trust(tables, count, words),
        to_check=verdicts.to_check(len(review), len(series)),
        first_to_check=review.head(_FIRST_TO_CHECK).to_dict("records"),
        more_to_check=len(review) > _FIRST_TO_CHECK,
        notices=run.notices + [beyond] * (shown < count) + [brief] * (charts["in_full"] < shown),
        accuracy=_accuracy_table(tables["accuracy"], run.settings, _tested(charts, words), words),
        notes=_notes_table(tables["notes"]["kinds"]),
        charts=_for_scripts(charts, run.settings) | {"flagged": len(review)},
        lines="\n".join(charts["lines"]),
        tested=_tested(charts, words),
        **record_parts(tables, words),
        **total_parts(tables, words),
        **method_parts(tables, run.settings, count, words),
    )


def best_model(accuracy: pd.DataFrame) -> list[str]:
    """Its name, or nothing if there was no backtest."""
    models = accuracy[~accuracy["candidate"].isin([COMBINATION, BENCHMARK])]
    return list(models.dropna(subset="mase").sort_values("mase", kind="stable")["candidate"][:1])


def _sources(tables: Results, run: Run) -> list[Citation]:
    settings = run.settings
    methods = settings["methods"] or [USUAL_METHOD] * (settings["strategies"] != [AUTO])
    reconcilers = {
        row["method"].removesuffix("_by_level") for row in tables.rows("by_level") if float(row["weight"] or 0)
    }
    others = [*(f"reconciliation by {name}" for name in sorted(reconcilers)), *["MASE"] * bool(len(tables["accuracy"]))]
    return sources_of(run.specs, methods, settings["strategies"], settings["options"], others)


def _for_scripts(charts: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    about = {name: describe(name, settings) for name in charts["members"]}
    return {name: value for name, value in charts.items() if name not in ("lines", "sketches")} | {"about": about}


def _forecast(charts: dict[str, Any], count: int, horizon: int, words: Wording) -> list[str]:
    span = words.span(*charts["span"]) if charts["span"] else "from each one's own end"
    lines = [f"{count:,} series {'is' if count == 1 else 'are'} forecast {words.periods(horizon)} ahead: {span}."]
    earlier, (rising, falling) = f"{words.periods(charts['lag'])} before", charts["moves"]
    if count == 1 or "hierarchy" in charts:
        first = charts["series"][0]
        mean, change = with_decimals(first["mean"], first["decimals"]), first["figures"][0]
        against = "" if change is None else f", which is {relative(1 + change, 1)} the values {earlier}"
        lines.append(f"{'It' if count == 1 else 'The total'} averages {mean} per {words.period}{against}.")
    elif charts["compared"]:
        level = charts["compared"] - rising - falling
        lines.append(f"Against {earlier}: {rising:,} up, {falling:,} down, and {level:,} within 5%.")
    return lines


def _tested(charts: dict[str, Any], words: Wording) -> str:
    return words.span(*charts["tested"]) if charts["tested"] else "your own past"


def _trust(tables: Results, count: int, words: Wording) -> list[str]:
    accuracy, miss = tables["accuracy"], tables["charts"]["miss"]
    if accuracy.empty:
        return [f"{verdicts.NO_BACKTEST.capitalize()}."]
    mase = accuracy.set_index("candidate")["mase"]
    lines = [f"In the same test, {words.against_naive(mase[COMBINATION], mase[BENCHMARK])}."]
    whose = "its values" if count == 1 else "a typical series"
    missed = f"missed {whose} by {miss:.{int(miss < 0.1)}%} on average" if miss is not None else "met only zeros"
    return [f"Tried on {_tested(tables['charts'], words)}, the forecasts {missed}.", *lines]


def _accuracy_table(accuracy: pd.DataFrame, settings: dict[str, Any], tested: str, words: Wording) -> PageTable | None:
    if accuracy.empty:
        return None
    by_name = accuracy.set_index("candidate")["mase"]
    naive = by_name[BENCHMARK]
    about = {COMBINATION: "this forecast", BENCHMARK: words.naive}
    note = (
        f"On {accuracy['forecasts'].iloc[0]:,} forecasts of {tested}. Those for which a model failed are left out for "
        f"all. MASE is the mean miss, in units of the series' usual change from one {words.period} to the next. sMAPE "
        "is the mean miss in percent of forecast and value, and is large for a series with many zeros. Lower is "
        "better. Which single model does best is known only afterwards."
    )
    if abs(by_name.get("SNAIVE", naive) - naive) > naive / 100:
        note += " Unlike the seasonal naive, SNAIVE gets the effects and any longer season, as all models do."
    header = ["Forecaster", "Against naive", "MASE", "sMAPE"]
    table = PageTable("Errors in the backtest", header, note=note, file="accuracy")
    ranked = accuracy.dropna(subset="mase").sort_values("mase", kind="stable")
    for name, mase, smape in ranked[["candidate", "mase", "smape"]].to_numpy():
        figures = f"{mase / naive - 1:+z.0%}" if naive > 0 else "", f"{mase:.3f}", f"{smape:.2f}"
        table.rows.append([Cell(name, about.get(name) or describe(name, settings)), *map(Cell, figures)])
    return table


def _notes_table(kinds: list[dict[str, Any]]) -> PageTable:
    """A sentence stands for several series only if it is true of them all."""
    rows = (
        (
            f"{kind['kind']}: each of these series has its own note" if kind["varies"] else kind["example"],
            f"{kind['series']:,}",
            ", ".join(kind["first"]) + ", …" * (kind["series"] > len(kind["first"])),
        )
        for kind in kinds
        if not is_about_an_effect(kind["kind"])
    )
    note = "A series' notes stand under its chart, and in series.csv."
    return PageTable("Notes on the series", ["Note", "Series", "Which"], text_rows(rows), note, "notes")
