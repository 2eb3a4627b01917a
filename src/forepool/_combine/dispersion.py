"""How far the members disagree in each row."""

import numpy as np

from forepool._errors import match_name
from forepool._types import Floats

MEASURES = {
    "sd": lambda rows: np.nanstd(rows, axis=1, ddof=1),
    "iqr": lambda rows: np.nanquantile(rows, 0.75, axis=1) - np.nanquantile(rows, 0.25, axis=1),
    "range": lambda rows: np.nanmax(rows, axis=1) - np.nanmin(rows, axis=1),
}


def row_dispersion(forecasts: Floats, measure: str) -> Floats:
    """Over the members that are present; NaN where there are fewer than two."""
    spread = MEASURES[match_name(measure, MEASURES, "measure")]
    several = np.isfinite(forecasts).sum(axis=1) > 1
    result = np.full(len(forecasts), np.nan)
    if several.any():
        result[several] = spread(forecasts[several])
    return result
