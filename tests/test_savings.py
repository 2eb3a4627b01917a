"""What saves time changes no result, or only as the manual says."""

import gc
import os
import subprocess
import sys

import numba
import numpy as np
import pandas as pd
import pytest
from origins import monthly

import forepool
from forepool._backtest.rolling import roll
from forepool._compiled.kernel import helper, kernel
from forepool._data.competitions import load_competition
from forepool._effects.medians import robust_remainder
from forepool._models import ets_search
from forepool._models.base import build
from forepool._models.panel.features import context_length, lag_features
from forepool._models.specs import resolve
from forepool._run.configure import configure
from forepool._studies.registry import study_of


@pytest.fixture(scope="module")
def m3():
    return [one.y for one in load_competition("m3", "monthly").series if len(one.y) >= 110][::90]


def one_step(name, y, cutoffs, period=12):
    return roll(build(resolve(name, {}), season_length=period, seed=0), y, np.asarray(cutoffs), 1)


def test_passing_over_ets_forms_seldom_changes_the_choice(m3, monkeypatch):
    some = np.array([one_step("ETS", y, range(80, 110)).forms for y in m3])
    monkeypatch.setattr(ets_search, "continues", lambda *_: False)
    every = np.array([one_step("ETS", y, range(80, 110)).forms for y in m3])
    assert (some == every).mean() > 0.97


def test_a_form_that_was_far_behind_wins_on_another_history():
    noise, search = np.random.default_rng(0).normal(size=(2, 61)), ets_search.EtsSearch(4)
    assert search.best(1 + 0.5 * np.resize([1, -1, 0, 0], 60) + 0.3 * noise[0, :60]).form[-1] != "N"
    assert search.best(1 + 0.01 * noise[1]).form[-1] == "N"


def test_networks_that_train_on_are_as_accurate_as_new_ones(m3):
    errors = []
    for y in m3:
        warm = one_step("FFNN", y, range(90, 110)).values[:, 0]
        cold = [one_step("FFNN", y, [cutoff]).values.item() for cutoff in range(90, 110)]
        assert warm[0] == cold[0]
        errors.append(np.abs(y[90:110] - [warm, cold]).mean(axis=1) / np.abs(np.diff(y)).mean())
    assert np.divide(*np.mean(errors, axis=0)) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("name", ["DAMPED", "ROBUST", "BOXCOX", "SEASONALAR"])
def test_seasonal_shapes_come_from_the_latest_values_alone(name):
    y = 100 + np.sin(np.arange(3000) * np.pi / 6) + np.random.default_rng(0).normal(size=3000)
    y[498:502] = np.nan  # the history then starts with the value before
    other = np.append(-y[:497], y[497:])
    first, second = (one_step(name, one, [3000]).values.item() for one in (y, other))
    assert first == second == one_step(name, y[497:], [2503]).values.item()


def test_a_wrapper_smooths_only_the_end_of_a_long_history():
    y = 100 + np.random.default_rng(0).normal(size=900).cumsum()
    other = np.append(y[:500][::-1], y[500:])  # with the same mean
    same, changed = (
        [one_step(name, one, [900], 1).values.item() for one in (y, other)] for name in ("DAMPED", "DRIFT")
    )
    assert same[0] == pytest.approx(same[1], rel=1e-9)
    assert changed[0] != pytest.approx(changed[1], rel=1e-6)


@pytest.mark.parametrize("has_ties", [True, False])
@pytest.mark.parametrize("reach", [1, 4, 30, 400])
def test_the_moving_median_is_that_of_pandas_with_ties_and_gaps(reach, has_ties):
    generator = np.random.default_rng(reach)
    z = generator.poisson(3, 300) - 3.0 if has_ties else generator.normal(size=300).cumsum()
    z[(generator.random(300) < 0.1) | (abs(np.arange(300) - 100) < 12) | (np.arange(300) < 3)] = np.nan
    medians = pd.Series(z).rolling(2 * reach + 1, center=True, min_periods=1).median()
    np.testing.assert_array_equal(robust_remainder(z, 1, reach), z - medians)


@pytest.mark.parametrize("length", [30, 50, 104])
def test_the_panel_features_are_what_numpy_makes_of_them(length):
    y, steps = 50 + np.random.default_rng(length).normal(size=length).cumsum(), np.array([1, 5, 14])
    past = np.append(np.full(context_length([12]) - length, np.nan), y)
    table, anchor, scale = (part[0] for part in lag_features(past[None], steps[None], [12], 18, 1))
    changes = np.abs(np.diff(y))
    assert anchor == pytest.approx(y[-12:].mean())
    assert scale == pytest.approx((changes[-36:].mean() + changes.mean()) / 4 + np.abs(y[-36:] - anchor).mean() / 2)
    z, place = (y - anchor) / scale, (steps - 1) % 12
    cycles, rises = z[length % 12 :].reshape(-1, 12)[::-1], z[12:] - z[:-12]
    centred = cycles - cycles.mean(axis=1, keepdims=True)
    expected = {0: steps / 18, 3: z[-1], 8: z[-6], 9: z[-3:].mean(), 13: z.mean(), 14: z[-14:].min()}
    expected |= {23: np.median(z[-48:]), 32: rises.mean() / 12, 33: rises.mean() / 12 * steps / 18 * 4}
    expected |= {36: cycles[0, place], 37: cycles[1, place], 39: centred[:3, place].mean(axis=0)}
    expected |= {42: centred[:, place].mean(axis=0), 49: np.abs(centred - centred.mean(axis=0))[:, place].mean(axis=0)}
    expected |= {50: rises[-1], 53: np.abs(rises - rises.mean()).mean(), 54: np.abs(centred.mean(axis=0)).mean()}
    for column, values in expected.items():
        np.testing.assert_allclose(table[:, column], values, atol=1e-5, err_msg=str(column))


def test_compiling_a_kernel_leaves_the_callers_numba_and_collector_as_they_were(monkeypatch):
    @helper
    def halves(values):
        return np.sort(values) / 2

    @kernel
    def ours(values):
        return halves(values).sum()

    monkeypatch.setattr(ours._cache, "load_overload", lambda *_: None)
    monkeypatch.setattr(ours._cache, "save_overload", lambda *_: None)
    assert ours(np.array([4.0, 2.0])) == 3
    assert gc.isenabled()
    assert numba.njit(lambda values: np.sort(values)[0])(np.array([4.0, 2.0])) == 2


@pytest.mark.parametrize(("count", "origins"), [(49, 36), (50, 18)])
def test_many_series_have_half_the_origins_and_no_note_on_it(count, origins, tmp_path):
    walks = monthly(dict(enumerate(100 + np.random.default_rng(0).normal(size=(count, 120)).cumsum(axis=1))))
    walks.to_csv(tmp_path / "walks.csv", index=False)
    cases = study_of(configure("forecast", tmp_path / "walks.csv", ["horizon=1"], tmp_path)).load().records
    assert {len(case.cutoffs) - 1 for case in cases} == {origins}
    result = forepool.forecast(walks, horizon=1, settings={"models": ["NAIVE"]})
    assert not result.series["note"].str.contains("short").any()


def test_a_kernel_compiles_around_one_that_comes_from_the_cache(tmp_path):
    start = "import numpy as np; from forepool._models import decompose, ses; y = np.arange(40.0) % 4; "
    environment = os.environ | {"FOREPOOL_CACHE": str(tmp_path)}
    for call in ("decompose.fit_line(y)", "ses.fit_ses(y)"):
        subprocess.run([sys.executable, "-c", start + call], env=environment, check=True)
