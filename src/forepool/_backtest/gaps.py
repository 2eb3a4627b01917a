"""Fills the gaps in a history, from that history alone."""

import numpy as np

from forepool._types import Floats


def fill_gaps(y: Floats, period: int) -> Floats:
    """Straight lines through the seasonally adjusted values. `y` starts with a value, and may end with a gap."""
    present = ~np.isnan(y)
    time = np.arange(len(y))
    filled = np.interp(time, time[present], y[present])
    if period > 1 and len(y) > 2 * period:
        # A cycle's moving average is the trend. The second round corrects it for the first guess at the gaps.
        window = np.convolve(np.ones(period), [0.5, 0.5] if period % 2 == 0 else [1]) / period
        for _ in range(2):
            trend = np.pad(np.convolve(filled, window, "valid"), period // 2, constant_values=np.nan)
            known = np.isfinite(y - trend)
            counts = np.bincount(time[known] % period, minlength=period)
            season = (np.bincount(time[known] % period, (y - trend)[known], period) / np.maximum(counts, 1))[
                time % period
            ]
            filled = season + np.interp(time, time[present], (y - season)[present])
    # A guess beyond the observed range could make a positive series negative.
    return np.where(present, y, filled.clip(y[present].min(), y[present].max()))
