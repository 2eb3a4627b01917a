"""Any method, and any number of members, in the subset study."""

from math import comb

import numpy as np
import pandas as pd
import pytest
from test_combine_methods import example, fit

from forepool import InputError, sweep_subsets
from forepool._backtest.origins import OriginPlan
from forepool._backtest.table import Backtest
from forepool._select.notices import sweep_notices
from forepool._select.subsets import Subsets
from forepool._select.summary import summarise
from forepool._select.sweep import Sweep
from forepool._studies.registry import validate
from forepool._studies.subsets.apply import strategy_outcomes

NAMES = [f"m{j}" for j in range(20)]


def backtest(seed=0, members=20, role="evaluation"):
    y, forecasts = example(seed, 30, members)
    return Backtest(f"s{seed}", "all", role, np.arange(30), np.arange(30) + 1, y, np.ones(30), forecasts)


def test_the_sample_depends_on_seed_and_names_alone():
    subsets = Subsets(NAMES, 1)
    assert np.bincount(subsets.sizes)[1:].tolist() == [min(comb(20, k), 1000) for k in range(1, 21)]
    assert len(set(subsets.names)) == len(subsets)
    assert subsets.names == Subsets(NAMES[::-1], 1).names
    assert set(subsets.names) != set(Subsets(NAMES, 2).names)
    assert subsets.members[subsets.of_size[10]].mean(axis=0) == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(("members", "train"), [(20, 25), (20, 6), (70, 12)])
def test_cls_on_a_sample_is_the_optimum(members, train):
    series, subsets = backtest(members=members), Subsets([f"m{j}" for j in range(members)], 1)
    series.forecasts[:, 1] = series.forecasts[:, 0]
    series.forecasts[:, 2] = (series.forecasts[:, 3] + series.forecasts[:, 4]) / 2
    # With fewer rows than members many weights are optimal, but all give the same errors in training.
    window = np.arange(30) < train
    errors = (series.y[:, None] - series.forecasts)[:, subsets.columns]
    some = subsets.members[:: len(subsets) // 150]
    swept = Sweep(subsets, "cls", train).combiner.kernel()(errors, window[None], np.array([3]), some)[0]
    for error, chosen in zip(swept, some, strict=True):
        forecasts = series.forecasts[:, subsets.columns][:, chosen]
        expected = series.y[3] - fit("cls", series.y[window], forecasts[window]).predict(forecasts)[3]
        assert error == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("method", ["mean", "cls"])
def test_the_best_models_are_combined_though_outside_the_sample(method):
    series, reference = backtest(), backtest(1, role="reference")
    sweep, plan = Sweep(Subsets(NAMES, 1), method, 25), OriginPlan(25, 2, 2)
    sums = summarise([reference], sweep, plan).reference
    outcomes = strategy_outcomes([series], sweep, plan, ["S1", "S3", "S4", "S6"], sums)
    assert (outcomes.chosen[:, :2] < 0).any()
    assert (outcomes.chosen[:, 2:] >= 0).all()
    evidence = [(reference, slice(28, 30)), (series, slice(4, 29))]
    for strategy, (source, rows) in enumerate(evidence):
        order = abs(source.y[:, None] - source.forecasts)[rows].mean(axis=0).argsort()
        for k in range(2, 21):
            forecasts = series.forecasts[:, order[:k]]
            combined = fit(method, series.y[4:29], forecasts[4:29]).predict(forecasts)[29]
            assert outcomes.losses[1, strategy, k - 2] == pytest.approx(abs(series.y[29] - combined))


def test_the_general_path_leaves_out_failed_fits_and_needs_enough_rows():
    series, subsets = backtest(members=3), Subsets(NAMES[:3], 1)
    series.forecasts[25, 0] = np.nan
    errors = dict(zip(subsets.names, Sweep(subsets, "ols", 10).errors(series, np.array([29]))[0], strict=True))
    assert errors["m0+m1+m2"] == errors["m1+m2"]
    short = Sweep(subsets, "ols", 4).errors(series, np.array([10]))[0, -1]
    assert short == pytest.approx(series.y[10] - series.forecasts[10].mean())


def test_notices():
    assert sweep_notices(11, ["mean", "otm", "msew", "cls"], 50_000) == []
    assert sweep_notices(4, ["ols"], 100) == []
    assert [notice[:44] for notice in sweep_notices(11, ["cls", "lad"], 1000)] == [
        "lad has no fast kernel and will be slow: 2,0"
    ]
    assert "seeded sample" in sweep_notices(23, ["mean"], 20)[0]
    assert "9 or more members on 10 training rows" in sweep_notices(9, ["ols"], 5, train=10)[0]
    with pytest.raises(InputError, match="exactly two"):
        sweep_notices(3, ["bates_granger_1"], 10)
    with pytest.warns(UserWarning, match="seeded sample"):
        sweep_subsets(*example(members=17), train=38)


def test_method_options_are_settings():
    assert validate({"options": {"EIG4": {"Criterion": "MAE"}}}).options == {"eig4": {"criterion": "mae"}}
    with pytest.raises(InputError, match="trim should be from 0"):
        validate({"options": {"trimmed_mean": {"trim": 2}}})


@pytest.mark.slow
def test_the_workflow_runs_methods_without_a_kernel(forepool, tmp_path):
    y, forecasts = example(rows=32, members=3)
    pd.DataFrame(forecasts, columns=list("abc")).assign(ds=range(1, 33), y=y).to_csv(tmp_path / "a.csv", index=False)
    changes = ["methods=[ols,trimmed_mean]", "options.trimmed_mean.trim=0.5", "windows.train=12", "mcs.draws=100"]
    flags = [f"--set={change}" for change in changes]
    tables = ["--", "tables/subsets.csv"]  # the figures would take most of the time
    forepool("run", "--forecasts", tmp_path / "a.csv", *flags, "--out", tmp_path / "out", "--cores", 1, *tables)
    mase = pd.read_csv(tmp_path / "out/tables/subsets.csv", index_col=["method", "subset"])["mase"]
    scales = np.array([abs(np.diff(y[:t])).mean() for t in range(22, 32)])
    by_ols = [fit("ols", y[t - 12 : t], forecasts[t - 12 : t]).predict(forecasts)[t] for t in range(22, 32)]
    for method, combined in [("ols", by_ols), ("trimmed_mean", np.median(forecasts[22:], axis=1))]:
        assert mase[method, "a+b+c"] == pytest.approx((abs(y[22:] - combined) / scales).mean())
