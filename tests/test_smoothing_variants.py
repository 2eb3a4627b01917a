"""CES, DOTM, AKAIKEETS and the wrappers that transform a series, against plain versions and statsforecast."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import seasonal_series
from scipy import optimize, special, stats
from statsmodels.tsa.seasonal import seasonal_decompose

from forepool._backtest.rolling import roll
from forepool._data.competitions import load_competition
from forepool._errors import InputError
from forepool._models import ces_fit
from forepool._models.base import build
from forepool._models.forms import DEFAULT_FORMS
from forepool._models.seasons import SeasonalIndices
from forepool._models.specs import resolve


def fit(name, y, horizon, period=1, **options):
    model = build(resolve(name, {name: options}), season_length=period, seed=0)
    return roll(model, y, np.array([len(y)]), horizon)


def plain_ces(y, period, form, weights, horizon):
    """In state-space matrices. Returns the sum of squares and the forecast."""

    def complex_part(a0, a1):
        return np.array([[1, a1 - 1], [1, 1 - a0]]), np.array([a0 - a1, a0 + a1])

    # Each part has a transition, a gain, and a row of states for each position in its cycle.
    if form == "none":
        starts = [[y[:10].mean()]]
    elif form == "simple":
        starts = [y[:period]]
    else:
        starts = [[y[:period].mean()], seasonal_decompose(y, period=period).seasonal[:period]]
    systems = [complex_part(*weights[:2])]
    if len(starts) == 2:
        systems.append(complex_part(*weights[2:]) if form == "full" else (np.eye(2), np.array([weights[2], 0])))
    parts = [(*system, np.outer(start, [1, 1 / 1.1])) for system, start in zip(systems, starts, strict=True)]

    def advance(t):
        fitted = sum(states[t % len(states), 0] for *_, states in parts)
        for transition, gain, states in parts:
            states[t % len(states)] = transition @ states[t % len(states)] + gain * (y[t] - fitted if t < len(y) else 0)
        return fitted

    for times in (range(len(y)), reversed(range(len(y)))):
        for t in times:
            advance(t)
        for transition, _, states in parts:
            states[:] = states @ transition.T
    path = np.array([advance(t) for t in range(len(y) + horizon)])
    return np.sum((y - path[: len(y)]) ** 2), path[len(y) :]


@pytest.mark.parametrize("form", range(4), ids=ces_fit.FORMS)
def test_ces_is_at_an_optimum_of_the_plain_recursion(form):
    y, ranges, forecast = seasonal_series(42, period=4) / 100, ces_fit.weight_ranges(form), np.empty(9)
    squares = ces_fit.fit_form(y, 4, form, ranges, forecast)
    lower, weights, upper = ranges
    expected_squares, expected = plain_ces(y, 4, ces_fit.FORMS[form], weights, 9)
    assert squares == pytest.approx(expected_squares, rel=1e-9)
    np.testing.assert_allclose(forecast, expected, rtol=1e-9)
    polished = optimize.minimize(
        lambda x: len(y) * np.log(plain_ces(y, 4, ces_fit.FORMS[form], x, 0)[0]),
        weights,
        method="Nelder-Mead",
        bounds=optimize.Bounds(lower, upper),
    )
    assert len(y) * np.log(squares) - polished.fun < 0.05


@pytest.mark.parametrize(
    ("form", "weights", "theirs"),
    [
        ("none", [1.4, 1.01], 123.68928274),
        ("simple", [1.4, 1.01], 95.54477395),
        ("partial", [1.4, 1.01, 0.2], 102.63557291),
        ("full", [1.4, 1.01, 1.2, 0.98], 104.51041102),
    ],
)
def test_ces_with_given_weights_equals_statsforecast_six_steps_ahead(form, weights, theirs):
    forecast = np.empty(6)
    ces_fit.fit_form(seasonal_series(42, period=4), 4, ces_fit.FORMS.index(form), np.array([weights] * 3), forecast)
    assert forecast[-1] == pytest.approx(theirs, rel=1e-9)


def test_ces_takes_a_season_only_where_there_is_one():
    walk = 100 + np.random.default_rng(0).normal(size=72).cumsum()
    assert fit("CES", walk, 1, 12).forms[0] == "CES(none)"
    assert fit("CES", seasonal_series(), 1, 12).forms[0] != "CES(none)"


def plain_dotm(y, alpha, theta, horizon):
    """With a regression at every step. Returns the sum of squares from the fourth value on, and the forecast."""
    values, level, fitted = list(y), y[0] / theta, []
    for t in range(1, len(y) + horizon):
        level = alpha * values[t - 1] + (1 - alpha) * level
        slope, intercept = np.polyfit(np.arange(1, t + 1), values[:t], 1) if t > 1 else (0, y[0])
        trend = intercept * (1 - alpha) ** t + slope * (1 - (1 - alpha) ** (t + 1)) / alpha
        fitted.append(level + (1 - 1 / theta) * trend)
        if t >= len(y):
            values.append(fitted[-1])
    return np.sum((y[3:] - fitted[2 : len(y) - 1]) ** 2), values[len(y) :]


@pytest.mark.parametrize("seed", range(3))
def test_dotm_matches_a_plain_fit(seed):
    generator = np.random.default_rng(seed)
    y = 20 + generator.normal(0.3, 1, 30).cumsum() + generator.normal(size=30)
    best = optimize.minimize(lambda x: plain_dotm(y, x[0], 1 / x[1], 0)[0], [0.5, 0.5], bounds=[(0.1, 0.99), (1e-9, 1)])
    np.testing.assert_allclose(fit("DOTM", y, 6).values[0], plain_dotm(y, best.x[0], 1 / best.x[1], 6)[1], rtol=2e-3)


def test_dotm_is_close_to_statsforecast_six_steps_ahead():
    theirs = pd.read_csv(Path(__file__).parent / "data" / "statsforecast_m1.csv", index_col="unique_id")["DOTM"]
    histories = {series.id: series.y[:-6] for series in load_competition("m1", "yearly").series}
    distances = [
        abs(fit("DOTM", histories[key], 6).values[0, -1] - value) / np.abs(np.diff(histories[key])).mean()
        for key, value in theirs.items()
    ]
    assert np.median(distances) < 0.05


def test_akaike_ets_is_the_weighted_mean_of_the_fixed_forms():
    y = seasonal_series(40, period=4)
    forms = [fit(f"ETS-{form}", y, 5, 4) for form in DEFAULT_FORMS]
    weights = special.softmax([-form.criteria[0, 1] / 2 for form in forms])
    assert weights.max() < 0.9
    expected = weights @ [form.values[0] for form in forms]
    np.testing.assert_allclose(fit("AKAIKEETS", y, 5, 4).values[0], expected, rtol=1e-5)


@pytest.mark.parametrize("shift", [0, -105])
def test_indices_shrink_by_the_f_statistic(shift):
    y = seasonal_series(44, period=4) + np.random.default_rng(1).normal(shift, 12, 44)
    parts = seasonal_decompose(y, "additive" if shift else "multiplicative", period=4)
    detrended, neutral = (y - parts.trend, 0) if shift else (y / parts.trend, 1)
    f = stats.f_oneway(*detrended[2:-2].reshape(-1, 4).T).statistic
    assert 2 < f < 20
    expected = (1 - 1 / f) * (parts.seasonal[:4] - neutral)
    np.testing.assert_allclose(SeasonalIndices.shrunk(y, 4).indices - neutral, expected, rtol=1e-3)


def test_a_season_that_noise_explains_is_dropped():
    y = 50 + np.sin(np.arange(60) * 2 * np.pi / 5)
    assert SeasonalIndices.shrunk(y, 4).kind == "no season"


def test_adjusted_puts_the_season_back_in_phase():
    y = np.tile([8.0, 12, 9, 11], 5)
    np.testing.assert_allclose(fit("ADJUSTED", y[:15], 5, 4, inner="NAIVE").values[0], y[15:])


def test_adjusted_takes_out_each_of_several_seasons():
    y = 50 + np.tile([3.0, -1, 0, -2], 84) + np.tile(np.repeat([4.0, 4, 4, 4, 4, -10, -10], 4), 12)
    model = build(resolve("DAMPED", {}), season_length=4, longer_seasons=(28,), seed=0)
    np.testing.assert_allclose(roll(model, y, np.array([303]), 28).values[0], y[303:331], rtol=0.01)


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        ([100, 110, 121, 500, 550, 605], 605 * (1 + np.log(1.1) * np.array([1, 2]))),
        ([-4, -2, 0, 30, 32, 34], [36, 38]),
    ],
)
def test_growth_ignores_a_jump(y, expected):
    np.testing.assert_allclose(fit("GROWTH", np.array(y, float), 2).values[0], expected)


def test_growth_keeps_the_season():
    y = np.tile([8.0, 12, 9, 11], 5)
    np.testing.assert_allclose(fit("GROWTH", y[:15], 5, 4).values[0], y[15:])


@pytest.mark.parametrize("from_logs", [np.exp, np.positive])
def test_robust_clips_a_jump_and_goes_on_from_the_last_value(from_logs):
    changes = np.array([1, 2, 3, 90, 2, 1, 3]) / 100  # the median is 0.02, and the median deviation from it 0.01
    y, clipped = (np.cumsum([0, *steps]) for steps in (changes, np.minimum(changes, 0.02 + 3 * 1.48 * 0.01)))
    expected = fit("DRIFT", from_logs(clipped + y[-1] - clipped[-1]), 3).values
    np.testing.assert_allclose(fit("ROBUST", from_logs(y), 3, inner="DRIFT").values, expected)


def test_robust_leaves_a_sparse_series_alone():
    y = np.array([0.0, 0, 0, 5, 0, 0, 0, 0, 2, 0, 0])
    np.testing.assert_allclose(fit("ROBUST", y, 2, inner="LINEAR").values, fit("LINEAR", y, 2).values)


def test_rootdotm_is_dotm_on_the_root():
    y = 50 + np.random.default_rng(0).normal(size=30).cumsum()
    np.testing.assert_array_equal(fit("ROOTDOTM", y, 3).values, fit("BOXCOX", y, 3, inner="DOTM", power=0.5).values)


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_boxcox_fits_the_inner_model_to_the_transform(power):
    y = seasonal_series(30)
    line = np.polyval(np.polyfit(np.arange(30), special.boxcox(y, power), 1), np.arange(30, 34))
    np.testing.assert_allclose(
        fit("BOXCOX", y, 4, inner="LINEAR", power=power).values[0], special.inv_boxcox(line, power)
    )


def test_boxcox_stops_at_zero_and_leaves_other_signs_alone():
    falling = np.arange(5.0, 0, -1) ** 2
    np.testing.assert_allclose(fit("BOXCOX", falling, 3, inner="LINEAR", power=0.5).values[0], 0, atol=1e-12)
    np.testing.assert_allclose(fit("BOXCOX", np.arange(-3.0, 4), 2, inner="LINEAR").values[0], [4, 5])


def test_boxcox_refuses_a_power_out_of_range():
    with pytest.raises(InputError, match="power: should be from 0 to 1"):
        resolve("BOXCOX", {"BOXCOX": {"power": 2}})
