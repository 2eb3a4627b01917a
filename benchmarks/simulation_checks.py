"""The true model's MASE in the simulation of Petropoulos and others (2023), under several readings of their text."""

import numpy as np
import pandas as pd

from forepool._studies.base_rates.data import simulate

WINDOW, LENGTH = 90, 180


def mase(name: str, lag: int) -> dict[str, object]:
    series, forecasts, _ = simulate(name, LENGTH, seed=1)
    windows = np.lib.stride_tricks.sliding_window_view(series.y[:-1], WINDOW)
    scales = np.abs(windows[:, lag:] - windows[:, :-lag]).mean(axis=1)
    return {"process": series.domain, "lag": lag, "mase": (np.abs(series.y - forecasts)[WINDOW:] / scales).mean()}


scores = pd.DataFrame(mase(f"S{i:04}", lag) for i in range(1, 201) for lag in (12, 1))
table = scores.pivot_table("mase", "process", "lag").rename(columns="scaled at lag {}".format)
arma, seasonal = table.to_numpy()
table.loc["80 and 120 of them, as in the text"] = 0.4 * arma + 0.6 * seasonal
table.loc["120 and 80, as Table 3 suggests"] = 0.6 * arma + 0.4 * seasonal
print(table.round(3).to_string())
