"""The report's parts on a hierarchy. The page's "gains.html" shows them."""

from typing import NamedTuple

from forepool._reconcile.choice import CHOSEN, UNRECONCILED
from forepool._report.forecast.wording import amount
from forepool._report.page_table import Cell, PageTable, text_rows
from forepool._report.page_text import relative
from forepool._report.results import Results

Level = dict[str, dict[str, str]]  # its rows of tables/accuracy_by_level.csv, by method


class Gains(NamedTuple):
    levels: list[str]
    verdict: str
    by_level: PageTable | None = None
    by_method: PageTable | None = None


def gains(tables: Results) -> Gains | None:
    levels: dict[str, Level] = {}
    for row in tables.rows("by_level"):
        levels.setdefault(row["level"], {})[row["method"]] = row
    tested = {name: own for name, own in levels.items() if float(own[UNRECONCILED]["rmse"] or 0) > 0}
    if not tested:
        return Gains([*levels], "The backtest has no errors to tell what that gained.") if levels else None
    ratios = [_ratio(own, CHOSEN) for own in tested.values()]
    verdict = (
        f"In the backtest, the error was then {relative(sum(ratios), len(ratios))} that of the separate forecasts on "
        f"average, and lower at {sum(ratio < 1 for ratio in ratios)} of {len(ratios)} levels."
    )
    return Gains([*levels], verdict, _by_level(tested), _by_method(tested))


def _ratio(level: Level, method: str) -> float:
    return float(level[method]["rmse"]) / float(level[UNRECONCILED]["rmse"])


def _by_level(levels: dict[str, Level]) -> PageTable:
    header = ["Level", "Series", "Error before", "Error after", "Change", "By summing the series"]
    note = (
        "The error is the root mean square over the level's series, in the later half of the backtest. A change below "
        "zero is a gain. The last column has the change that plain sums of the series' forecasts would have made."
    )
    rows = (
        [
            name,
            f"{int(own[CHOSEN]['series']):,}",
            *(amount(float(own[method]["rmse"])) for method in (UNRECONCILED, CHOSEN)),
            *(f"{_ratio(own, method) - 1:+z.1%}" for method in (CHOSEN, "bottom_up")),
        ]
        for name, own in levels.items()
    )
    return PageTable("Errors before and after reconciliation", header, text_rows(rows), note, "accuracy_by_level")


def _by_method(levels: dict[str, Level]) -> PageTable:
    note = (
        "Here each series counts alike, however small: these are means of the series' own ratios of errors. auto "
        "weighs the methods by that measure, over the whole backtest. tables/accuracy_by_level.csv has the figures."
    )
    table = PageTable(
        "Change of the error by method", ["Method", "Weight", *levels], note=note, file="accuracy_by_level"
    )
    for method, row in next(iter(levels.values())).items():
        if row["weight"]:
            changes = (f"{float(own[method]['relative_rmse']) - 1:+z.1%}" for own in levels.values())
            table.rows.append(list(map(Cell, [method, f"{float(row['weight']):.0%}", *changes])))
    return table
