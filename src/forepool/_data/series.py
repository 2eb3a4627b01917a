"""One time series."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from forepool._types import Floats

REFERENCE, EVALUATION, EXCLUDED = "reference", "evaluation", "excluded"
NO_DOMAIN = "all"


@dataclass(frozen=True)
class Series:
    id: str
    ds: NDArray[Any]  # dates, or positions from 1
    y: Floats
    domain: str = NO_DOMAIN
    role: str = ""  # empty until the split
    note: str = ""


@dataclass(frozen=True)
class Panel:
    series: list[Series]  # in the order of their ids
    season_length: int
