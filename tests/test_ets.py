import numpy as np
import pytest
from examples import r_cases, seasonal_series
from scipy.optimize import minimize

from forepool._models.ets import Ets
from forepool._models.ets_fit import MAX_PARAMETERS
from forepool._models.ets_search import EtsSearch
from forepool._models.forms import ALL_FORMS, DEFAULT_FORMS


def plain_ets(y, form, x, period, horizon=0):
    """The component equations of Hyndman et al. (2008), table 2.1: the deviance, and the forecasts."""
    error, trend, season, x = form[0], form[1], form[-1], list(x)
    alpha = x.pop(0)
    beta = (1e-4 + x.pop(0) * (alpha - 1e-4)) / alpha if trend != "N" else 0
    gamma = 1e-4 + x.pop(0) * (1 - alpha - 1e-4) if season != "N" else 0
    phi = x.pop(0) if "d" in form else 1
    level = x.pop(0)
    slope = x.pop(0) if trend != "N" else 0
    seasons = [*x[: period - 1], period * (season == "M") - sum(x[: period - 1])] if season != "N" else [0]
    fitted = []
    for t in range(len(y) + horizon):
        base = level * slope**phi if trend == "M" else level + phi * slope
        index = seasons.pop(0)
        fitted.append(base * index if season == "M" else base + index)
        value = y[t] if t < len(y) else fitted[-1]
        new_level = alpha * (value / index if season == "M" else value - index) + (1 - alpha) * base
        if trend == "M":
            slope = beta * new_level / level + (1 - beta) * slope**phi
        else:
            slope = beta * (new_level - level) + (1 - beta) * phi * slope
        seasons.append(gamma * (value / base if season == "M" else value - base) + (1 - gamma) * index)
        level = new_level
    past = np.array(fitted[: len(y)])
    scale = past if error == "M" else np.ones(len(y))
    return len(y) * np.log((((y - past) / scale) ** 2).sum()) + 2 * np.log(scale).sum(), fitted[len(y) :]


def test_the_forms_are_those_of_r():
    assert (len(set(ALL_FORMS)), len(DEFAULT_FORMS)) == (30, 15)
    assert {name.translate(str.maketrans("", "", "ETS(,)")) for name in r_cases()["ETS_form"]} == set(DEFAULT_FORMS)


@pytest.mark.parametrize("form", ALL_FORMS)
def test_each_form_matches_the_textbook_equations_at_their_optimum(form):
    y = seasonal_series(70, period=4) / 100
    search = EtsSearch(4, (form,), tolerance=1e-4)
    fit = search.best(y)
    x = search._memory[0, :MAX_PARAMETERS]
    x = x[np.isfinite(x)]
    deviance, forecasts = plain_ets(y, form, x, 4, horizon=9)
    k = len(x) + 1
    assert fit.aicc == pytest.approx(deviance + 2 * k + 2 * k * (k + 1) / (70 - k - 1))
    np.testing.assert_allclose(fit.forecast(9), forecasts, rtol=1e-9)

    bounds = [(1e-4, 0.9999)] + [(0, 1)] * ((form[1] != "N") + (form[-1] != "N")) + [(0.8, 0.98)] * ("d" in form)
    bounds += [(value - 0.01, value + 0.01) for value in x[len(bounds) :]]
    polished = minimize(lambda x: plain_ets(y, form, x, 4)[0], x, bounds=bounds, options={"maxiter": 15})
    assert polished.fun > deviance - 0.05


def test_the_aicc_is_seldom_worse_than_that_of_r():
    cases = r_cases()
    ours = [EtsSearch(12).best(y / y.mean()).aicc + 2 * len(y) * np.log(y.mean()) for y in cases["history"]]
    gaps = ours - cases["ETS_aicc"]
    assert (gaps < 0.2).mean() >= 0.95
    assert -5 < gaps.median() <= 0


def test_the_option_widens_the_search():
    growth = 1.06 ** np.arange(50) * np.random.default_rng(0).normal(1, 0.002, 50) / 5
    assert Ets(season_length=1, seed=0, forms="all").forecast(growth, 1).form == "ETS(M,M,N)"
    assert Ets(season_length=1, seed=0).forecast(growth, 1).form == "ETS(M,A,N)"


def test_leaving_the_losing_forms_unfinished_seldom_changes_the_winner():
    gaps = []
    for y in r_cases()["history"][:30]:
        together, apart = EtsSearch(12), [EtsSearch(12, (form,)) for form in DEFAULT_FORMS]  # alone, none has a rival
        for end in range(len(y) - 12, len(y)):
            history = y[:end] / y.mean()
            gaps.append(together.best(history).aicc - min(search.best(history).aicc for search in apart))
    assert np.mean(np.abs(gaps) < 0.1) > 0.97
