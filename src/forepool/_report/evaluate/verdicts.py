"""What a replay found, in plain words. Rows may hold text or numbers."""

import math
from collections.abc import Sequence

from forepool._report.forecast.verdicts import Row, number
from forepool._report.forecast.wording import Wording

JUDGED = ("accuracy", "accuracy_by_window", "accuracy_of_totals")  # the tables that the findings rest on
_CHANCE = 0.05


def findings(accuracy: Sequence[Row], by_window: Sequence[Row], of_totals: Sequence[Row], words: Wording) -> list[str]:
    """The first row of each table, and of each total, is the combination's."""
    if not accuracy:
        return ["No forecast of the replay has an outcome."]
    ours, *rivals = accuracy
    windows, series = len({row["window"] for row in by_window}), max(int(row["series"]) for row in by_window)
    first, last = (words.date(str(label)) for label in (by_window[0]["first_ds"], by_window[-1]["last_ds"]))
    lines = [f"Replayed: {windows:,} past forecast{'s' * (windows > 1)} of {series:,} series, for {first} to {last}."]
    if math.isnan(number(ours["wape"])):
        return [*lines, "All outcomes were zero, so no miss can be given as a share of them."]
    lines.append(f"The forecast missed by {number(ours['wape']):.1%} of the values' sum. {_held(ours)}")
    lines += [f"Against {row['candidate']}: {_against(ours, row, windows)}." for row in rivals]
    for total in dict.fromkeys(row["total"] for row in of_totals):
        ours, *rivals = (row for row in of_totals if row["total"] == total)
        if scored := [row for row in rivals if not math.isnan(number(row["wape"]))]:
            best = min(scored, key=lambda row: number(row["wape"]))
            missed = f"The sum over {words.total(total)} missed by {number(ours['wape']):.1%}. {_held(ours)}"
            lines.append(f"{missed} Against {best['candidate']}: {_against(ours, best, windows)}.")
    return lines


def _held(row: Row) -> str:
    name = next(name for name in row if name.startswith("coverage-"))
    return f"Its {name.removeprefix('coverage-')}% intervals held {number(row[name]):.0%} of the outcomes."


def _against(ours: Row, rival: Row, windows: int) -> str:
    miss, theirs, p_value = number(ours["wape"]), number(rival["wape"]), number(rival["p_value"])
    if math.isnan(theirs):
        return "it made no forecast"
    if math.isclose(miss, theirs, rel_tol=1e-9):
        return f"a tie, as it missed by {theirs:.1%} too"
    winner, (less, more) = "the forecast" if miss < theirs else rival["candidate"], sorted([miss, theirs])
    won = f"{winner} won, with {1 - less / more:.0%} less error ({less:.1%} against {more:.1%})"
    won += f". The forecast was closer in {int(number(rival['windows_won']))} of {windows} window{'s' * (windows > 1)}"
    if math.isnan(p_value):
        return f"{won}. It takes more windows to tell whether that is chance"
    doubt = "is unlikely to be" if p_value < _CHANCE else "could be"
    return f"{won}. That {doubt} chance (p {'< 0.001' if p_value < 0.001 else f'= {p_value:.3f}'})"
