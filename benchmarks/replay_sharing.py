"""What a replay saves by sharing fits between its windows, on invented series: CPU seconds with that, and without."""

import time
import warnings
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import forepool
from forepool._types import Floats

SERIES, HORIZON, WINDOWS = 6, 3, 4
TASKS: dict[str, tuple[int, dict[str, Any]]] = {
    "54 months": (54, {}),
    "120 months": (120, {}),
    "120 months, no warm starts": (120, {"backtest.warm_starts": False}),
    "120 months, an own model": (120, {"models": ["SES", "__main__:searched_smoothing"]}),
}


def searched_smoothing(y: Floats, horizon: int) -> Floats:
    """Exponential smoothing as one might write it by hand."""
    levels = [pd.Series(y).ewm(alpha=alpha).mean().to_numpy() for alpha in np.linspace(0.02, 1, 50)]
    return np.full(horizon, min(levels, key=lambda level: np.abs(y[1:] - level[:-1]).sum())[-1])


def replayed(months: int, settings: dict[str, Any]) -> tuple[pd.DataFrame, float]:
    noise, season = np.random.default_rng(0).normal(0, 5, (months, SERIES)), np.sin(np.arange(months) * np.pi / 6)
    frame = pd.DataFrame(100 + 20 * season[:, None] + noise, pd.date_range("2010", periods=months, freq="MS"))
    start = time.process_time()
    result = forepool.evaluate(frame.add_prefix("s"), horizon=HORIZON, windows=WINDOWS, settings=settings)
    return result.forecasts, time.process_time() - start


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    replayed(40, {})  # loads the compiled code
    for name, task in TASKS.items():
        forecasts, shared = replayed(*task)
        with mock.patch("forepool._run.replay._sharing", lambda job, *_: job):
            expected, apart = replayed(*task)
        pd.testing.assert_frame_equal(forecasts, expected, check_exact=True)
        print(f"{name}: {shared:.1f} CPU seconds, against {apart:.1f}", flush=True)


if __name__ == "__main__":
    main()
