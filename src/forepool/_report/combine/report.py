"""The report of a combination."""

import math
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from forepool._combine.registry import method_entry
from forepool._evaluate.member_scores import LEVELS, RIVALS
from forepool._report.combine.verdicts import Row, number, rivals, verdicts
from forepool._report.forecast.wording import with_decimals
from forepool._report.page import Page, Run, render
from forepool._report.page_table import Cell, PageTable, text_rows
from forepool._report.results import Results
from forepool._report.sources import sources_of

_BY_SKILL = (
    "A member counts more the lower its recent losses were, beside the others' on the same forecasts, on all series "
    "and on this one. A newcomer starts in the middle. A forecast that lies far from all the others loses its weight."
)
_WIDENED = " The quantiles are weighted means too, stretched from their median by as much as has lately paid."


def page(tables: Results, run: Run) -> Page:
    accuracy, charts, count = tables.rows("accuracy"), tables["charts"], len(tables["series"])
    domains: dict[str, list[Row]] = {name: list(rows) for name, rows in groupby(accuracy, itemgetter("domain"))}
    titles = {name: f": {name}" * (len(domains) > 1) for name in domains}
    entries = {name: method_entry(name, run.settings["options"].get(name, {})) for name in run.settings["methods"]}
    method = next((f"By the method {name}: {entry.summary}." for name, entry in entries.items()), None)
    lacking = f"The page has room for the charts of the {len(charts['series']):,} largest series. The files have all."
    tests = {"the Diebold-Mariano test": "p_value", "the Model Confidence Set": "p_mcs", "WIS": "wis"}
    used = [name for name, column in tests.items() if any(math.isfinite(number(row[column])) for row in accuracy)]
    return render(
        Path(__file__).with_name("combine.html"),
        run,
        sources_of(methods=run.settings["methods"], options=run.settings["options"], others=used),
        extent=f"{len(run.settings['models']):,} members are combined, on {count:,} series.{_scored_span(tables)}",
        verdicts=verdicts(accuracy),
        notices=run.notices + [lacking] * (len(charts["series"]) < count),
        worth=[_worth_table(rows, titles[name]) for name, rows in domains.items()],
        members=[_member_table(rows, titles[name]) for name, rows in domains.items()],
        method=method or _BY_SKILL + _WIDENED * bool(charts["intervals"]),
        charts=charts,
    )


def _scored_span(tables: Results) -> str:
    cutoffs = {row["cutoff"] for row in tables.rows("accuracy_by_cutoff") if int(row["forecasts"])}
    ordered = sorted(cutoffs, key=lambda label: (len(label), label))
    return f" The scores cover the cutoffs from {ordered[0]} to {ordered[-1]}." if len(ordered) > 1 else ""


def _worth_table(rows: list[Row], title: str) -> PageTable:
    note = (
        "Each on the forecasts that it shares with the combination. Below zero, the combination did better. The "
        "p-value is Diebold and Mariano's, on the losses by cutoff: above 0.05, the difference may well be chance."
    )
    cells = (
        [
            name[0].upper() + name[1:],
            f"{int(row['forecasts']):,}",
            _percent(number(row["combination_ratio"]) - 1),
            _figure(row["p_value"], ".3f"),
        ]
        for name, row in rivals(rows).items()
    )
    return PageTable(
        f"The combination's loss against others{title}",
        ["Against", "Forecasts", "Change", "p-value"],
        text_rows(cells),
        note,
        "worth",
    )


def _member_table(rows: list[Row], title: str) -> PageTable:
    columns = {"Relative skill": ("relative_skill", ".3f")}
    if math.isfinite(number(rows[0]["wis"])):
        columns |= {"WIS": ("wis", ".4g"), "Spread": ("dispersion", ".3g"), "Over": ("overprediction", ".3g")}
        columns["Under"] = "underprediction", ".3g"
        columns |= {f"In {level}%": (f"coverage-{level}", ".0%") for level in LEVELS if rows[0][f"coverage-{level}"]}
    else:
        columns["Error"] = "mae", ".4g"
    columns |= {"MCS p": ("p_mcs", ".2f"), "Weight": ("weight", ".1%"), "Without it": ("loss_without", "+z.2%")}
    note = (
        "Relative skill compares each with every member on the forecasts that they share, so it holds where they "
        "forecast different things. It is 1 for the baseline, or else for the plain mean, and lower is better. "
        + "WIS is the sum of the spread and of the penalties for forecasting over and under the outcome. "
        * ("WIS" in columns)
        + "The columns after those say how often each interval held the outcome. "
        * any("In " in name for name in columns)
        + "** marks the 75% Model Confidence Set, and * the 95% set. It takes half the cutoffs to enter. "
        "Weight is the mean where it forecast. Without it is how the loss of the weighted mean would have changed."
    )
    table = PageTable(f"Each member{title}", ["Candidate", "Forecasts", *columns], note=note, file="accuracy")
    for place, row in sorted(
        enumerate(rows), key=lambda pair: (math.isnan(skill := number(pair[1]["relative_skill"])), skill)
    ):
        stars = "**" if number(row["p_mcs"]) > 0.25 else "*" if number(row["p_mcs"]) > 0.05 else ""
        role = "not combined" * (place >= len(RIVALS) and not row["weight"])
        figures = (Cell(_figure(row[name], style), mark=stars * (name == "p_mcs")) for name, style in columns.values())
        table.rows.append([Cell(row["candidate"], role), Cell(f"{int(row['forecasts']):,}"), *figures])
    return table


def _figure(cell: str, style: str) -> str:
    value = number(cell)
    if math.isnan(value):
        return ""
    if style[-1] != "g" or math.isinf(value):
        return f"{value:{style}}"
    return with_decimals(value, max(int(style[1:-1]) - 1 - math.floor(math.log10(abs(value) or 1)), 0))


def _percent(change: float) -> str:
    return "" if math.isnan(change) else f"{change:+z.1%}"
