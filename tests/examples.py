"""Series that several test files use."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from forepool._backtest.case import Case
from forepool._backtest.origins import OriginPlan
from forepool._backtest.rolling import roll_case
from forepool._backtest.table import Likelihoods, assemble
from forepool._combine.fit import Combination, MethodSpec
from forepool._data.competitions import load_competition
from forepool._data.series import Panel, Series


def seasonal_series(length=72, period=12, seed=0):
    generator = np.random.default_rng(seed)
    time = np.arange(length)
    level = 100 + 0.4 * time + generator.normal(size=length).cumsum()
    return level * (1 + 0.15 * np.sin(2 * np.pi * time / period)) + generator.normal(size=length)


def uneven_panel(count, length):
    """Quarterly series that end on three different dates."""
    return pd.concat(
        pd.DataFrame(
            {
                "unique_id": f"{i:02}",
                "ds": pd.date_range("2005-01-01", periods=length - 5 * (i % 3), freq="QS"),
                "y": seasonal_series(length - 5 * (i % 3), 4, seed=i),
            }
        )
        for i in range(count)
    )


HOSTILE_ID = "</script><img src=x onerror=alert(1)>"


def awkward_sales():
    """Five years by month: plain series with awkward names, and awkward series named for their fault."""
    generator, time = np.random.default_rng(0), np.arange(60)

    def plain(level):
        return (level * (1 + 0.2 * np.sin(np.pi * time / 6)) * generator.normal(1, 0.02, len(time))).round(1)

    columns = {name: plain(200) for name in ("007", "=1+1", "<r>&</r>")} | {
        HOSTILE_ID: np.where(time < 50, plain(300), 0),
        "spike": plain(1000) * np.where(time == 57, 3, 1),
        "jump": plain(5000) * np.where(time == 59, 1.5, 1),
        "stopped": np.where(time < 50, plain(500), 0),
        "new": np.where(time > 56, plain(80), np.nan),
        "rising": plain(100) + 2 * (time - 45).clip(0) ** 2,
        "constant": np.full(len(time), 5.0),
        "empty": np.full(len(time), np.nan),
    }
    return pd.DataFrame(columns, pd.date_range("2021-01-01", periods=len(time), freq="MS", name="month"))


@cache
def r_cases():
    """R's results, with the history that it saw and its MASE scale."""
    m3 = {series.id: series.y for series in load_competition("m3", "monthly").series}
    cases = pd.read_csv(Path(__file__).parent / "data" / "r_forecasts.csv")
    cases["history"] = [m3[name][:cutoff] for name, cutoff in zip(cases["unique_id"], cases["cutoff"], strict=True)]
    cases["scale"] = [np.abs(np.diff(history)).mean() for history in cases["history"]]
    return cases


def case_of(y, origins, horizon=1, name="a", domain="all", role="evaluation"):
    series = Series(name, np.arange(1, len(y) + 1), y, domain, role)
    plan = OriginPlan()
    return Case.of(series, Panel([series], 1), plan.at(plan.last_cutoffs(len(y), origins, horizon), len(y)), horizon)


def backtest_of(case, settings, prepared=None):
    fits = [
        roll_case(settings.model_spec(name), case, settings.seed, settings.backtest.warm_starts, prepared)
        for name in settings.models
    ]
    return case, assemble(case, [model.values for model in fits]), Likelihoods.of(fits)


def random_backtest(name="a", role="evaluation", domain="all", origins=16, models=4, horizon=1):
    """Forecasts with a bias and a spread that differ by model, and errors that are correlated."""
    generator = np.random.default_rng(list(name.encode()))
    y = 50 + generator.normal(size=origins + horizon + 9).cumsum()
    actuals = np.lib.stride_tricks.sliding_window_view(y[10:], horizon)
    shared = generator.normal(size=actuals.shape)
    values = [
        actuals + shared + generator.normal(generator.normal() / 2, 0.5 + 0.2 * model, actuals.shape)
        for model in range(models)
    ]
    return assemble(case_of(y, origins, horizon, name, domain, role), values)


def long_table(count=8, length=44, period=4):
    """Quarterly series in two domains, of which the first three are references."""
    frames = [
        pd.DataFrame(
            {
                "unique_id": f"{i:03}",
                "ds": pd.date_range("2005-01-01", periods=length, freq="QS"),
                "y": seasonal_series(length, period, seed=i).round(3),
                "domain": "north" if i % 2 else "south",
                "role": "reference" if i < 3 else "evaluation",
            }
        )
        for i in range(count)
    ]
    return pd.concat(frames, ignore_index=True)


def fit_combination(method, y, forecasts, members, *, seed=1, **options):
    return Combination(MethodSpec.named(method, options), y, forecasts, members, seed)
