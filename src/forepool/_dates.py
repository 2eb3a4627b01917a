"""Arithmetic on NumPy's dates."""

from typing import Any

import numpy as np


def later(dates: Any, count: int = 1) -> Any:
    """By so many of their own unit. NumPy is giving up sums of dates and bare numbers."""
    unit: Any = np.datetime_data(dates.dtype)[0]
    return dates + np.timedelta64(count, unit)
