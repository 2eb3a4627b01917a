"""How often the review list flags series that hold no surprise, and how often it finds one that was put in.

The series are invented: each is a level with a season and one kind of noise. A surprise is a last value that is six
standard deviations off, or a shift by four over the last three periods, or the last cycle of days or hours.
"""

import argparse
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import forepool

# The frequency, the length, the season and the horizons:
DESIGNS = {
    "yearly": ("YS", 30, 1, [1, 6]),
    "quarterly": ("QS", 40, 4, [1, 8]),
    "monthly": ("MS", 60, 12, [1, 18]),
    "weekly": ("W-MON", 160, 52, [1, 13]),
    "daily": ("D", 400, 7, [1, 28]),
    "hourly": ("h", 24 * 50, 24, [1, 48]),
}
NOISES = ["normal", "lognormal", "heavy tails", "autocorrelated", "random walk", "counts", "intermittent"]
SURPRISES = ["spike", "shift"]
_NOISE = 0.06  # of the level


def quiet_series(noise: str, length: int, season: int, generator: np.random.Generator) -> Any:
    time, draws = np.arange(length), generator.normal(size=length)
    cycle = 1 + 0.2 * np.sin(2 * np.pi * (time / season + generator.random())) * (season > 1)
    mean = 100 * (1 + generator.uniform(-0.1, 0.3) * time / length) * cycle
    by_noise = {
        "normal": mean + 100 * _NOISE * draws,
        "lognormal": mean * np.exp(0.25 * draws),
        "heavy tails": mean * (1 + _NOISE * generator.standard_t(5, length)),
        "autocorrelated": mean * (1 + _NOISE * np.convolve(draws, 0.7**time)[:length]),
        "random walk": mean * np.exp(0.4 * draws.cumsum() / np.sqrt(length)),
        "counts": generator.poisson(mean / 20),
        "intermittent": generator.poisson(3, length) * (generator.random(length) < 0.3),
    }
    return by_noise[noise].astype(float)


def panel(design: str, each: int, seed: int) -> pd.DataFrame:
    """So many series of each kind, in columns that are named for it."""
    frequency, length, season, _ = DESIGNS[design]
    generator, columns = np.random.default_rng(seed), {}
    for number in range(each):
        for noise in NOISES:
            columns[f"{noise}/{number}"] = quiet_series(noise, length, season, generator)
        shifted = season if design in ("daily", "hourly") else 3
        for name, periods, size in zip(SURPRISES, (1, shifted), (6, 4), strict=True):
            columns[f"{name}/{number}"] = values = quiet_series("normal", length, season, generator)
            values[-periods:] += generator.choice([-1, 1]) * size * 100 * _NOISE
    return pd.DataFrame(columns, pd.date_range(end="2025-12-01", periods=length, freq=frequency))


def forecast(frame: pd.DataFrame, horizon: int, settings: dict[str, Any], has_previous: bool) -> Any:
    if not has_previous:
        return forepool.forecast(frame, horizon=horizon, settings=settings)
    with tempfile.TemporaryDirectory() as folder:
        earlier = forepool.forecast(frame[:-1], horizon=horizon, settings=settings).forecasts
        earlier.to_csv(Path(folder, "forecasts.csv"), index=False)
        return forepool.forecast(frame, horizon=horizon, settings=settings | {"forecast.previous": folder})


def flagged(frame: pd.DataFrame, review: pd.DataFrame) -> "pd.Series[float]":
    """The share of each kind, and of all `quiet` series."""
    is_listed = pd.Series(frame.columns.isin(review["unique_id"]), frame.columns.str.partition("/").get_level_values(0))
    return pd.concat([pd.Series({"quiet": is_listed[NOISES].mean()}), is_listed.groupby(level=0, sort=False).mean()])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", default=list(DESIGNS))
    parser.add_argument("--each", type=int, default=20, help="The number of series of each kind.")
    parser.add_argument("--models", nargs="+", help="In place of the default ones.")
    parser.add_argument("--previous", action="store_true", help="With a run of one period earlier.")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    chosen, shares = {"models": arguments.models} if arguments.models else {}, {}
    for name in arguments.designs:
        for steps in DESIGNS[name][-1]:
            series = panel(name, arguments.each, arguments.seed + 1000 * steps)
            shares[name, steps] = flagged(series, forecast(series, steps, chosen, arguments.previous).review)
    table = pd.DataFrame(shares)
    table["all", ""] = table.mean(axis=1)
    print(table.T.to_string(float_format="{:.1%}".format))
