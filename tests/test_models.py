"""What must hold for every base model."""

import numpy as np
import pytest
from examples import r_cases, seasonal_series

from forepool._backtest.rolling import roll
from forepool._models.base import FitError, Forecast, Model, build
from forepool._models.registry import STUDY_MODELS
from forepool._models.specs import resolve

# The limit on the median distance from R's forecast, in units of the MASE scale. MAPA and THIEF are missing: they
# differ through better optima at the aggregated levels, and test_aggregation.py checks their two halves apart.
DISTANCE_LIMITS = {
    "AUTOARIMA": 0.08,
    "ETS": 0.06,
    "FFNN": 0.1,
    "PROPHET": 0.12,
    "PSF": 0.1,
    "SES": 0.005,
    "TBATS": 0.15,
    "THETA": 0.01,
    "TSLM": 1e-6,
}
# test_backtests.py has those that come from other libraries, or hold other models.
AUTOMATIC = [*STUDY_MODELS, "CES", "DOTM", "AKAIKEETS", "ADJUSTED", "BOXCOX", "DAMPED", "ROOTDOTM", "ROBUST", "GROWTH"]
COMPILED_OR_SIMPLE = [*AUTOMATIC, "NAIVE", "SNAIVE", "DRIFT", "CROSTON", "LINEAR", "HARMONIC"]


def fits(name, y, cutoffs, horizon=1, period=12):
    return roll(build(resolve(name, {}), season_length=period, seed=1), y, np.array(cutoffs), horizon)


@pytest.mark.parametrize("name", DISTANCE_LIMITS)
def test_forecasts_are_close_to_those_of_r(name):
    cases = r_cases()
    ours = [fits(name, y, range(len(y) - 2, len(y) + 1)).values[-1, 0] for y in cases["history"]]
    assert np.median(np.abs(ours - cases[name]) / cases["scale"]) <= DISTANCE_LIMITS[name]


@pytest.mark.parametrize("name", COMPILED_OR_SIMPLE)
def test_later_values_change_no_earlier_forecast(name):
    y = seasonal_series()
    changed = np.append(y[:60], -50 * y[60:])
    ours, theirs = (fits(name, series, range(55, 73), horizon=3) for series in (y, changed))
    np.testing.assert_array_equal(ours.values[:6], theirs.values[:6])
    assert not np.array_equal(ours.values[6:], theirs.values[6:])


@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize("name", COMPILED_OR_SIMPLE)
def test_units_do_not_matter(name, unit):
    y = seasonal_series(seed=2)
    expected, found = (fits(name, series, range(66, 73), horizon=3) for series in (y, y * unit))
    np.testing.assert_allclose(found.values / unit, expected.values, rtol=1e-5)


@pytest.mark.parametrize(("period", "length"), [(2, 40), (4, 60), (7, 200), (12, 96), (24, 240), (52, 260)])
@pytest.mark.parametrize("name", [*AUTOMATIC, "SNAIVE"])
def test_any_season_and_horizon(name, period, length):
    horizon = 2 * period + 1
    time = np.arange(length + horizon)
    truth = 100 + 20 * np.cos(2 * np.pi * time / period)
    result = fits(name, truth + np.random.default_rng(0).normal(size=len(time)), [length], horizon, period)
    assert result.forms[0]
    assert np.abs(result.values[0] - truth[length:]).mean() < (25 if name == "SES" else 3)


@pytest.mark.parametrize("name", COMPILED_OR_SIMPLE)
@pytest.mark.parametrize("period", [1, 4])
def test_awkward_histories_get_sane_forecasts(name, period):
    generator = np.random.default_rng(1)
    for y in (
        np.arange(40.0),
        np.tile([1.0, 2, 3, 4], 10),
        np.append(np.zeros(30), [5.0] + [0] * 9),
        generator.poisson(0.4, 40).astype(float),
        generator.normal(-5, 3, 40),
        np.append(generator.normal(9, 1, 12), np.full(28, 9.0)),
        1e9 + generator.normal(size=40),
    ):
        result = fits(name, y, [8, 9, 20, 31, 40], horizon=3, period=period)
        assert not any(result.failures), (y, result.failures)
        assert np.abs(result.values - y.mean()).max() < 4 * np.ptp(y), (y, result.forms)


@pytest.mark.parametrize("name", ["CES", "DOTM", "AKAIKEETS", "ADJUSTED", "BOXCOX"])
@pytest.mark.parametrize("period", [1, 2, 4])
def test_very_short_histories_get_sane_forecasts(name, period):
    result = fits(name, np.array([10.0, 12, 11, 13, 12, 15, 13, 14, 16]), range(2, 10), horizon=2, period=period)
    assert np.abs(result.values - 13).max() < 7, result.forms


@pytest.mark.parametrize("name", ["AUTOARIMA", "ETS", "FFNN", "MAPA", "PROPHET", "PSF", "TBATS", "THETA", "THIEF"])
def test_the_search_runs_again_at_each_origin(name):
    noise = np.random.default_rng(0).normal(size=160)
    y = 100 + noise
    y[40:] += 30 * np.sin(np.arange(120) * np.pi / 2) + 2 * np.arange(120) + 9 * np.sin(np.arange(120) / 2)
    forms = fits(name, y, range(40, 161), period=4).forms
    assert len(set(forms)) > 1


def test_a_failed_fit_is_recorded_and_left_empty():
    class Fragile(Model):
        def forecast(self, y, horizon):
            if len(y) == 11:
                raise FitError("it broke")
            return Forecast(np.full(horizon, np.inf if len(y) == 12 else y[-1]), "last")

    result = roll(Fragile(season_length=1, seed=0), np.arange(14.0), np.arange(10, 14), 1)
    np.testing.assert_allclose(result.values[:, 0], [9, np.nan, np.nan, 12])
    assert result.failures.tolist() == ["", "it broke", "the forecast of last is not finite", ""]


def test_a_smoothing_model_reads_only_the_latest_values():
    y = 100 + np.random.default_rng(0).normal(0, 1, 4000).cumsum()
    whole, cut = (fits("SES", values, [4000], 3).values[0] for values in (y, np.append(y[:1500] + 50, y[1500:])))
    np.testing.assert_array_equal(whole, cut)
    np.testing.assert_allclose(whole, y[-1], atol=0.2)
