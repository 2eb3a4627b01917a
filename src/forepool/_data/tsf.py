"""The `.tsf` format of the Monash forecasting archive: a line a series, after a header of attributes."""

import re
from pathlib import Path

import numpy as np

from forepool._data.calendar import DAY, HOUR, WEEK, Calendar
from forepool._data.dates import Dates
from forepool._data.encoding import find_encoding
from forepool._data.observations import Observations
from forepool._data.options import ReadOptions
from forepool._data.spreadsheet import printable
from forepool._errors import InputError
from forepool._types import Floats

_SECONDS = {"secondly": 1, "seconds": 1, "minutely": 60, "minutes": 60, "half_hourly": 1800, "hourly": HOUR}
_SECONDS |= {"hours": HOUR, "daily": DAY, "weekly": WEEK}
_MONTHS = {"monthly": 1, "quarterly": 3, "yearly": 12}


def read_tsf(path: Path, options: ReadOptions) -> tuple[Observations, int | None]:
    """The observations, and the season length of the declared frequency."""

    def error(cause: str, line: int) -> InputError:
        return InputError(printable(f"{path.name}, line {line}: {cause}"))

    attributes: list[str] = []
    calendar, number = None, 1
    lines: dict[str, int] = {}
    ds, values = [], []
    with path.open(encoding=find_encoding(path, options)) as file:
        for number, line in enumerate(map(str.strip, file), 1):
            try:
                if line.lower().startswith("@attribute"):
                    attributes.append(line.split()[-1].lower())
                elif line.lower().startswith("@frequency"):
                    calendar = _calendar(line.split()[-1].lower())
                elif line and line[0] not in "#@":
                    name, start, y = _series(line, attributes)
                    if lines.setdefault(name or str(len(lines) + 1), number) != number:
                        raise ValueError(f"the series '{name}' is on line {lines[name]} too. Rename one.")
                    values.append(y)
                    ds.append(_dates(start, len(y), calendar))
            except ValueError as problem:
                raise error(str(problem), number) from None
    if not values:
        raise error("there are no series below @data", number)
    series = np.repeat(np.arange(len(values)), [len(y) for y in values])
    local, codes = np.unique(np.concatenate(ds), return_inverse=True)
    numbers = list(lines.values())
    found = Observations(
        list(lines),
        series,
        Dates(codes, local),
        np.concatenate(values),
        lambda cause, at: error(cause, numbers[series[at]]),
        lambda at: f"line {numbers[series[at]]}",
    )
    return found, calendar.season_length if calendar and not options.period else None


def _calendar(frequency: str) -> Calendar:
    if frequency in _MONTHS:
        return Calendar("month", _MONTHS[frequency])
    counted = re.fullmatch(r"(?:([1-9]\d{0,3})_)?(\w+)", frequency)
    if not counted or counted[2] not in _SECONDS:
        raise ValueError(f"the frequency '{frequency}' is unknown. Choices: {', '.join(_SECONDS | _MONTHS)}.")
    return Calendar("second", int(counted[1] or 1) * _SECONDS[counted[2]])


def _series(line: str, attributes: list[str]) -> tuple[str, str, Floats]:
    *fields, cells = line.split(":")
    if len(fields) != len(attributes):
        raise ValueError(f"it has {len(fields)} attributes before its values, and the header names {len(attributes)}")
    y = np.array(cells.replace("?", "nan").split(","), dtype=float)
    if np.isinf(y).any():
        raise ValueError("a value is infinite. Correct it, or write ? for a missing one.")
    name, start = (fields[attributes.index(kind)] if kind in attributes else "" for kind in ("string", "date"))
    if "date" in attributes and not start:
        raise ValueError("the start date is missing")
    return name, start, y


def _dates(start: str, count: int, calendar: Calendar | None) -> np.ndarray:
    if not start or not calendar:
        return np.arange(1, count + 1)
    day, _, clock = start.partition(" ")
    first = np.array([f"{day}T{clock.replace('-', ':') or '00'}"], dtype="M8[s]")
    if calendar.unit == "month":
        calendar = Calendar("month", calendar.step, day=first[0].item().day)
    return calendar.dates(calendar.ticks(first) + calendar.step * np.arange(count))
