"""What a combination's scores come to, in a sentence each. Rows may hold text or numbers."""

import math
from collections.abc import Iterable, Mapping
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

from forepool._data.spreadsheet import printable
from forepool._evaluate.member_scores import RIVALS
from forepool._report.csv_files import CsvFile
from forepool._report.page_text import relative

Row = Mapping[Any, Any]
UNSCORED = "No forecast has an outcome yet, so this is a robust blend in which all members count alike."


def number(cell: Any) -> float:
    return math.nan if cell == "" else float(cell)


def rivals(rows: list[Row]) -> dict[str, Row]:
    """Of one domain, by description. The best member goes by relative skill, among those with many forecasts."""
    found = {"the plain mean": rows[1], "the median": rows[2]}
    members = [
        row for row in rows[len(RIVALS) :] if math.isfinite(number(row["weight"]) + number(row["relative_skill"]))
    ]
    most = max((int(row["forecasts"]) for row in members), default=0)
    if regular := [row for row in members if 2 * int(row["forecasts"]) >= most]:
        best = min(regular, key=lambda row: number(row["relative_skill"]))
        found[f"the best member in hindsight, {best['candidate']}"] = best
    return found


def verdicts(accuracy: Iterable[Row]) -> list[str]:
    """One for each domain."""
    domains, lines = {name: list(rows) for name, rows in groupby(accuracy, itemgetter("domain"))}, []
    for domain, rows in domains.items():
        count = int(rows[0]["forecasts"])
        said = [_against(name, row, count) for name, row in rivals(rows).items()]
        measure = "WIS" if math.isfinite(number(rows[0]["wis"])) else "mean absolute error"
        start = f"On {count:,} forecasts{f' of {domain}' * (len(domains) > 1)}"
        lines.append(f"{start}, the combination's {measure} was {'; '.join(said)}.")
    return lines or [UNSCORED]


def closing_lines(accuracy: Path, series: int, members: int) -> list[str]:
    return [f"Combined: {members:,} members on {series:,} series.", *map(printable, verdicts(CsvFile(accuracy)))]


def _against(name: str, row: Row, count: int) -> str:
    shared = f", on the {int(row['forecasts']):,} that it made" * (int(row["forecasts"]) < count)
    return f"{relative(_ratio(row), 1)} that of {name}{shared}{_chance(row)}"


def _ratio(row: Row) -> float:
    """A rival without any loss has none."""
    ratio = number(row["combination_ratio"])
    return ratio if math.isfinite(ratio) else 1.0


def _chance(row: Row) -> str:
    if math.isnan(p_value := number(row["p_value"])):
        return ""
    return " (p < 0.001)" if p_value < 0.001 else f" (p = {p_value:.3f})"
