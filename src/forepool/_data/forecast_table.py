"""Forecasts that someone else made."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from forepool._types import Floats


@dataclass(frozen=True)
class ForecastTable:
    """A row for each series, cutoff and date, sorted in that order. NaN marks what is missing."""

    ids: NDArray[Any]  # text
    cutoff: NDArray[Any]  # the last date known to the forecasters; the previous row's date if the file has none
    ds: NDArray[Any]  # dates, or positions from 1
    y: Floats  # all NaN if the file has no actuals
    forecasts: Floats  # a column a member
    members: list[str]
    domains: dict[str, str] = field(default_factory=dict)  # by id, where the file gives them
    roles: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # how the file was read, for the user
    has_cutoffs: bool = False  # of its own
    in_utc: bool = False
