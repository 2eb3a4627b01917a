"""The accuracy of a forecast, on the measures of Weiss, Raviv and Roetzer (2018) and MASE."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._types import Bools, Floats

Accuracy = dict[str, float]
MEASURES = {
    "me": "ME",
    "rmse": "RMSE",
    "mae": "MAE",
    "mpe": "MPE",
    "mape": "MAPE",
    "acf1": "ACF1",
    "theil_u": "Theil's U",
    "mase": "MASE",
}


def accuracy(ds: NDArray[Any], actual: Floats, forecast: Floats, training: Bools, rows: Bools) -> Accuracy | None:
    """Over those of `rows` that have an actual and a forecast; None if none has. An undefined measure is NaN."""
    rows = rows & np.isfinite(actual - forecast)
    if not rows.any():
        return None
    y, errors = actual[rows], (actual - forecast)[rows]
    percentages, centred = 100 * errors[y != 0] / y[y != 0], errors - errors.mean()
    actuals, date = _by_date(ds, actual, rows)
    previous = np.append(0, actuals)[date]  # Theil's U leaves out the first date, and any after a zero
    relative_errors, changes = np.stack([errors, y - previous])[:, previous != 0] / previous[previous != 0]
    steps = np.abs(np.diff(_by_date(ds, actual, training & np.isfinite(actual))[0]))
    return {
        "me": errors.mean(),
        "rmse": np.sqrt((errors**2).mean()),
        "mae": np.abs(errors).mean(),
        "mpe": _ratio(percentages.sum(), len(percentages)),
        "mape": _ratio(np.abs(percentages).sum(), len(percentages)),
        "acf1": _ratio(centred[1:] @ centred[:-1], centred @ centred),
        "theil_u": np.sqrt(_ratio(relative_errors @ relative_errors, changes @ changes)),
        "mase": _ratio(np.abs(errors).mean() * len(steps), steps.sum()),
        "rows": len(y),
        "zero_actuals": len(y) - len(percentages),
    }


def _by_date(ds: NDArray[Any], actual: Floats, rows: Bools) -> tuple[Floats, np.ndarray]:
    """Each date's actual once, since cutoffs may overlap, and the position of each row's date."""
    _, first, date = np.unique(ds[rows], return_index=True, return_inverse=True)
    return actual[rows][first], date


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else np.nan
