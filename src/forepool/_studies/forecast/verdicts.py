"""A run's findings in a sentence each, for the report, the terminal and notebooks. Rows may hold text or numbers."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from forepool._report.page_text import relative
from forepool._studies.forecast.tables import BENCHMARK, COMBINATION
from forepool._studies.forecast.wording import Wording

Row = Mapping[Any, Any]
NO_BACKTEST = "the data are too short or too flat to try the method on their past, so the accuracy is unknown"
_LEAST_GAIN, _LEAST_BIAS, _LEAST_JUDGED = 0.01, 0.05, 6


def backtest(accuracy: Iterable[Row], words: Wording) -> str:
    mase = {row["candidate"]: _number(row["mase"]) for row in accuracy}
    return f"in the backtest, {words.against_naive(mase[COMBINATION], mase[BENCHMARK])}" if mase else NO_BACKTEST


def to_check(flagged: int, series: int) -> str:
    return f"{flagged:,} of {series:,} series need{'s' * (flagged == 1)} a look" if flagged else "no series stands out"


def track_record(summary: Iterable[Row], words: Wording) -> str:
    if not (rows := list(summary)):
        return "no value has arrived since an earlier forecast"
    total, count = rows[-1], int(rows[-1]["forecasts"])
    ours, naive = _number(total["mase"]), _number(total["mase_naive"])
    verdict = "there is no naive forecast to compare with" if math.isnan(ours) else words.against_naive(ours, naive)
    return f"on {count:,} earlier forecast{'s' * (count != 1)} whose outcome is in, {verdict}"


def value_added(row: Row) -> str:
    """Of one of the user's own forecasters."""
    name, weight = row["model"], _number(row["weight"])
    share = "has no forecast ahead" if math.isnan(weight) else f"gets {weight:.0%} of the weight where it forecasts"
    if not int(row["forecasts"]):
        return f"{name} has no record yet, so it is shown but gets no weight"
    if int(row["forecasts"]) < _LEAST_JUDGED:
        return f"{name} has too short a record to tell whether it adds value, and {share}"
    without, with_it, bias = (_number(row[key]) for key in ("mase_without", "mase_with", "bias"))
    if with_it < (1 - _LEAST_GAIN) * without:
        return f"{name} adds value: with it, the error was {relative(with_it, without)} that without. It {share}"
    lean = f" It ran {abs(bias):.0%} too {'high' if bias > 0 else 'low'}." if abs(bias) >= _LEAST_BIAS else ""
    return f"{name} adds no value so far.{lean} It {share}"


def _number(cell: Any) -> float:
    return math.nan if cell == "" else float(cell)
