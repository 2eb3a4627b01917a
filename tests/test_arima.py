import warnings

import numpy as np
import pytest
from examples import r_cases, seasonal_series
from statsmodels.tsa.seasonal import STL
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.stattools import kpss, levinson_durbin_pacf

from forepool._models.arima import AutoArima
from forepool._models.arma_search import _row, blank_estimates, search_orders
from forepool._models.differencing import kpss_statistic
from forepool._models.stl import stl


def simulated(ar, ma, length=300, seed=0):
    from scipy.signal import lfilter

    return 3 + lfilter(ma, ar, np.random.default_rng(seed).normal(size=length + 100))[100:]


@pytest.mark.parametrize("approximate", [False, True])
@pytest.mark.parametrize(
    ("ar", "ma"),
    [
        ([1, -0.5, 0.4], [1]),
        ([1], [1, 0.6, 0.5]),
        ([1, -0.7], [1, 0, 0, 0, 0.6]),
        ([1, 0, 0, 0, -0.7], [1, 0.6]),
        (np.convolve([1, -0.6, 0.3], [1, 0, 0, 0, 0.5, 0, 0, 0, 0.4]), np.convolve([1, 0.5], [1, 0, 0, 0, 0.5])),
    ],
)
def test_likelihood_and_forecasts_match_statsmodels(ar, ma, approximate):
    w, estimates = simulated(ar, ma), blank_estimates(seasonal=True)
    order, aicc, forecasts = search_orders(
        w, np.empty((0, 0)), 4, np.array([3, 3, 2, 2, 1]), approximate, estimates, 20
    )
    p, q, seasonal_p, seasonal_q, mean = order
    assert mean
    *partials, (level, *_) = np.split(estimates[_row(order)], np.cumsum(order[:4]))
    signs = (1, -1, 1, -1)  # statsmodels adds its MA terms
    start = [
        sign * levinson_durbin_pacf(np.append(1, part))[0] if len(part) else []
        for sign, part in zip(signs, partials, strict=True)
    ]
    model = SARIMAX(w, np.ones(300), (p, 0, q), (seasonal_p, 0, seasonal_q, 4), concentrate_scale=True)
    with warnings.catch_warnings(action="ignore"):
        theirs = model.fit(np.concatenate([[level], *start]), disp=False)
    k = order.sum() + 1
    deviance = aicc - 2 * k * 300 / (300 - k - 1) + 300 * (1 + np.log(2 * np.pi / 300))
    assert deviance == pytest.approx(-2 * theirs.llf, abs=0.1)
    np.testing.assert_allclose(forecasts, theirs.forecast(20, exog=np.ones(20)), atol=0.05)
    if not approximate:
        at_ours = model.filter(np.concatenate([[level], *start]))
        assert deviance == pytest.approx(-2 * at_ours.llf, abs=1e-6)
        np.testing.assert_allclose(forecasts, at_ours.forecast(20, exog=np.ones(20)), atol=1e-7)


def test_a_unit_root_in_the_moving_average_is_refused():
    overdifferenced = np.diff(np.random.default_rng(1).normal(size=200))
    order, _, _ = search_orders(
        overdifferenced, np.empty((0, 0)), 1, np.array([0, 1, 0, 0, 0]), False, blank_estimates(False), 1
    )
    assert order.tolist() == [0, 0, 0, 0, 0]


def test_differences_and_most_orders_are_those_of_r():
    cases = r_cases()
    ours = [AutoArima(season_length=12, seed=0).forecast(y / y.mean(), 1).form for y in cases["history"]]

    def differences(name):
        return name[8], name[15] if "[" in name else "0"

    assert list(map(differences, ours)) == list(map(differences, cases["AUTOARIMA_form"]))
    assert (ours == cases["AUTOARIMA_form"]).mean() > 0.75


def test_kpss_matches_statsmodels():
    y = seasonal_series(130)
    with warnings.catch_warnings(action="ignore"):
        assert kpss_statistic(y) == pytest.approx(kpss(y, nlags=2)[0])


@pytest.mark.parametrize(
    ("length", "period", "trend", "low_pass"), [(130, 12, 21, 13), (29, 12, 21, 13), (70, 4, 7, 5), (250, 52, 91, 53)]
)
def test_stl_matches_statsmodels(length, period, trend, low_pass):
    y = seasonal_series(length, period)
    jumps = {"seasonal_jump": 2, "trend_jump": -(-trend // 10), "low_pass_jump": -(-low_pass // 10)}
    theirs = STL(y, period, 11, trend, low_pass, seasonal_deg=0, **jumps).fit(inner_iter=2, outer_iter=0)
    np.testing.assert_allclose(stl(y, period), [theirs.seasonal, theirs.trend], atol=1e-6)
