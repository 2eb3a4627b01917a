"""Numbers, dates and spans of time as a reader would say them."""

from dataclasses import dataclass
from math import floor, log10

import numpy as np

from forepool._report.decimals import decimals_of
from forepool._report.page_text import relative

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_PERIODS = {"yearly": "year", "quarterly": "quarter", "monthly": "month", "weekly": "week", "daily": "day"}
_PERIODS |= {"business days": "working day", "hourly": "hour", "minutely": "minute"}


def amount(value: float) -> str:
    """Three significant digits, or all the whole ones."""
    if not value or not 1e-4 <= abs(value) < 1e15:
        return f"{value + 0:.3g}"
    return with_decimals(value, max(2 - floor(log10(abs(value))), 0))


def amounts(value: float, *beside: float) -> list[str]:
    """A value and its bounds, or another that it is compared with, with the decimals that tell them apart."""
    (decimals,) = decimals_of(np.array([[value, *beside]])).tolist()
    return [with_decimals(number, decimals) for number in (value, *beside)]


def with_decimals(value: float, decimals: int) -> str:
    """At most so many."""
    if abs(value) >= 1e15 or decimals > 12:
        return f"{value + 0:.6g}"
    text = f"{value:z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


@dataclass(frozen=True)
class Wording:
    frequency: str
    season: int  # the shortest

    @property
    def period(self) -> str:
        return _PERIODS.get(self.frequency, "period")

    def periods(self, count: int) -> str:
        return f"{count:,} {self.period}{'s' * (count != 1)}"

    def total(self, name: str) -> str:
        """What an entry of `forecast.totals` sums over."""
        if name.isalpha():
            return f"the running {name}"
        return self.periods(int(name)) if name.isdigit() else f"{self.period}s {name.replace('..', ' to ')}"

    def date(self, label: str) -> str:
        """From its ISO text, or a position."""
        if label.isdigit():
            return label if self.frequency else f"period {label}"
        if self.frequency == "yearly" and label[5:] in ("01-01", "12-31"):
            return label[:4]
        if self.frequency == "quarterly" and int(label[5:7]) % 3 != 2:  # a calendar quarter's first or last month
            return f"Q{(int(label[5:7]) + 2) // 3} {label[:4]}"
        if self.frequency in ("monthly", "quarterly"):
            return f"{_MONTHS[int(label[5:7]) - 1]} {label[:4]}"
        return label[:16].replace("T", " ") if label[16:19] == ":00" else label.replace("T", " ")

    def spelt_date(self, label: str) -> str:
        """For a sentence, which could break a line within 2024-03-17."""
        text = self.date(label)
        return f"{int(text[8:10])} {_MONTHS[int(text[5:7]) - 1]} {text[:4]}{text[10:]}" if text[4:5] == "-" else text

    def span(self, first: str, last: str) -> str:
        return " to ".join(dict.fromkeys(map(self.spelt_date, (first, last))))

    @property
    def naive(self) -> str:
        """What the seasonal naive forecast does."""
        if self.season == 1:
            return "repeating the last value"
        return f"repeating the value of {self.periods(self.season)} before"

    def against_naive(self, ours: float, naive: float) -> str:
        return f"the error was {relative(ours, naive)} that of {self.naive}"
