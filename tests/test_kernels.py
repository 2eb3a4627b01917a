"""The compiled parts of TBATS, PROPHET, FFNN and PSF, each against a plain version."""

import math
from itertools import product

import numba
import numpy as np
import pytest
from examples import r_cases, seasonal_series
from scipy.optimize import minimize
from scipy.signal import lfilter
from statsmodels.tsa.stattools import levinson_durbin

from forepool._compiled.lanes import numbers, total, zeros
from forepool._models.autocorrelation import best_autoregression
from forepool._models.clustering import kmeans, silhouette
from forepool._models.network import train
from forepool._models.prophet import Prophet
from forepool._models.prophet_mode import posterior_mode
from forepool._models.psf import Psf
from forepool._models.tbats import Tbats
from forepool._models.tbats_form import Fit, Form, layout, state_space
from forepool._models.tbats_stability import is_stable


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-14), (np.float32, 3e-6)])
def test_lanes_compute_as_numpy_does(dtype, tolerance):
    @numba.njit
    def compute(values):
        lanes = zeros(1, dtype)
        for i in range(len(values)):
            numbers(lanes)[i] = values[i]
        x = lanes[0]
        lanes[0] = math.exp(-x) * 2 / (1 + math.sqrt(abs(x)))
        return numbers(lanes), total(abs(x)), x[3], total(max(min(x, 9), -3))

    x = np.linspace(-20, 25, 64 // np.dtype(dtype).itemsize).astype(dtype)
    values, summed, fourth, clipped = compute(x)
    np.testing.assert_allclose(values, np.exp(-x) * 2 / (1 + np.sqrt(np.abs(x))), rtol=tolerance)
    assert (summed, fourth) == pytest.approx((np.abs(x).sum(), x[3]), rel=tolerance)
    assert clipped == pytest.approx(x.clip(-3, 9).sum(), rel=tolerance)


def plain_errors(z, form, x, state):
    w, transition, g = state_space(form, x)
    errors = []
    for value in z:
        errors.append(value - w @ state)
        state = transition @ state + g * errors[-1]
    return np.array(errors), state


@pytest.mark.parametrize(
    "form",
    [Form(False, False, False, ()), Form(True, True, True, ((12, 3),)), Form(True, True, False, ((12, 1),), 1, 1)],
)
def test_tbats_matches_its_state_space_equations(form):
    y = seasonal_series(90)
    y /= np.exp(np.log(y).mean())
    model = Tbats(season_length=12, seed=0)
    model.forecast(y, 1)
    fit = model._fit(form)
    z = (y ** fit.x[0] - 1) / fit.x[0] if form.box_cox else y

    start, size = form._replace(damped=False), layout(form).states
    base = plain_errors(z, start, layout(start).start, np.zeros(size))[0]
    effects = [base - plain_errors(z, start, layout(start).start, unit)[0] for unit in np.eye(size)]
    errors, state = plain_errors(z, form, fit.x, np.linalg.lstsq(np.transpose(effects), base)[0])
    expected = state_space(form, fit.x)[0] @ state
    if form.p:
        innovations = lfilter([1, -fit.x[-2]], [1, -fit.x[-1]], errors)
        expected += fit.x[-2] * errors[-1] - fit.x[-1] * innovations[-1]
        errors = innovations
    assert fit.aic == pytest.approx(90 * np.log(errors @ errors) + 2 * (len(fit.x) + size + form.p + form.q))
    assert fit.forecast(1)[0] == pytest.approx(
        (1 + fit.x[0] * expected) ** (1 / fit.x[0]) if form.box_cox else expected
    )


def test_tbats_finds_the_harmonics_and_the_arma_errors():
    generator, time = np.random.default_rng(0), np.arange(400)
    season = sum(np.sin(2 * np.pi * j * time / 24) for j in (1, 2, 3))
    y = 20 + season + lfilter([1], [1, 0.7], generator.normal(0, 0.2, 400))
    form = Tbats(season_length=24, seed=0).forecast(y / 20, 1).form
    assert "<24,3>" in form or "<24,4>" in form  # AIC may keep one too many, never one too few
    assert "{0,0}" not in form


def test_tbats_carries_arma_errors_into_later_steps():
    form, generator = Form(False, True, True, ((7, 2),), 2, 3), np.random.default_rng(0)
    x, (errors, disturbances) = generator.uniform(0.1, 0.9, 10), generator.normal(size=(2, 20))
    state, ar, ma = generator.normal(size=6), np.array([0.5, -0.2]), np.array([0.3, 0.2, -0.4])
    found = Fit(form, 0.0, 0.0, x, 20, 1.0, np.concatenate([errors, disturbances, state, ar, ma])).forecast(6)
    w, transition, g = state_space(form, x)
    for value in found:
        disturbance = ar @ disturbances[:-3:-1] - ma @ errors[:-4:-1]
        assert value == pytest.approx(w @ state + disturbance)
        state = transition @ state + g * disturbance
        errors, disturbances = np.append(errors, 0), np.append(disturbances, disturbance)


def test_tbats_is_stable_exactly_where_its_eigenvalues_say_so():
    form, generator = Form(False, True, True, ((24, 6), (168, 4))), np.random.default_rng(0)
    expected, found = [], []
    for _ in range(200):
        w, transition, g = state_space(form, np.append([0.3, 0.02, 0.9], generator.normal(0, 0.02, 4)))
        expected.append(np.abs(np.linalg.eigvals(transition - np.outer(g, w))).max() < 1.01)
        found.append(is_stable(w, transition, g))
    assert 0.1 < np.mean(expected) < 0.9
    assert found == expected


def test_the_arma_errors_that_tbats_skips_would_not_have_won(monkeypatch):
    def forms():
        return [Tbats(season_length=12, seed=0).forecast(y / y.mean(), 1).form for y in r_cases()["history"]]

    screened = forms()
    monkeypatch.setattr("forepool._models.tbats._ARMA_MARGIN", math.inf)
    assert sum("{0,0}" not in form for form in screened) > 5
    assert screened == forms()


def test_the_best_autoregression_matches_statsmodels():
    x = lfilter([1], [1, -0.5, 0, 0.3], np.random.default_rng(0).normal(3, 1, 150))
    variances = levinson_durbin(x, nlags=21)[3][1:]
    gains = -150 * np.log(variances / x.var()) - 2 * np.arange(1, 22)
    assert best_autoregression(x) == pytest.approx((gains.argmax() + 1, gains.max()))


def test_the_best_tbats_fit_is_nearly_always_stable():
    stable = []
    for y in r_cases()["history"]:
        model = Tbats(season_length=12, seed=0)
        model.forecast(y / y.mean(), 1)
        stable.append(min(model._fits.values(), key=lambda fit: fit.aic).is_stable())
    assert np.mean(stable) >= 0.95


def test_prophet_reaches_the_posterior_mode():
    y = seasonal_series(80, period=7) + 3 * np.maximum(np.arange(80) - 40, 0)
    y /= y.max()
    features, priors, _ = Prophet(season_length=7, seed=0).design(80, 0)
    free, changes = len(priors), 25

    def cost(x):  # the changes are split into their positive and negative parts, and the last value is log sigma
        coefficients = np.append(x[:free], x[free : free + changes] - x[free + changes : -1])
        misfit = ((y - features @ coefficients) ** 2).sum() / np.exp(2 * x[-1]) + ((x[:free] / priors) ** 2).sum()
        return 80 * x[-1] + misfit / 2 + x[free:-1].sum() / 0.05 + np.exp(2 * x[-1]) / 0.5

    mode = posterior_mode(features.T @ features, features.T @ y, y @ y, 80, priors**-2.0, np.full(changes, 20.0))
    sigma = np.log((y - features @ mode).std())
    ours = np.concatenate([mode[:free], np.maximum(mode[free:], 0), np.maximum(-mode[free:], 0), [sigma]])
    bounds = [(None, None)] * free + [(0, None)] * (2 * changes) + [(-9, 1)]
    assert mode[free:].sum() > 0.5
    for start in (ours, np.zeros(len(ours))):
        assert cost(ours) < minimize(cost, start, bounds=bounds).fun + 1e-4


def test_networks_train_as_well_as_with_scipys_bfgs():
    generator = np.random.default_rng(0)
    inputs = generator.normal(size=(75, 4)).astype(np.float32)
    targets = (np.sin(2 * inputs[:, 0]) + inputs[:, 3] / 2 + generator.normal(0, 0.1, 75)).astype(np.float32)

    def squares(weights):
        units = weights[:-1].reshape(3, 6).astype(float)
        activations = 0.5 + 0.5 * np.tanh((units[:, 0] + inputs @ units[:, 1:5].T) / 2)
        return ((activations @ units[:, 5] + weights[-1] - targets) ** 2).sum()

    initial = generator.uniform(-0.7, 0.7, (9, 19))
    networks = initial.astype(np.float32)
    train(inputs, targets, 3, networks, np.full(len(networks), 100))
    theirs = [minimize(squares, weights, method="BFGS", options={"maxiter": 100}).fun for weights in initial]
    assert np.median([squares(weights) for weights in networks]) < 1.2 * np.median(theirs)


def test_kmeans_and_the_silhouette_match_brute_force():
    generator = np.random.default_rng(0)
    rows = generator.normal(size=(7, 3))

    def within(labels):
        return sum(((rows[labels == c] - rows[labels == c].mean(axis=0)) ** 2).sum() for c in set(labels))

    labels = kmeans(rows, 3, generator.permuted(np.tile(np.arange(7), (10, 1)), axis=1))
    assert within(labels) == pytest.approx(min(within(np.array(all_)) for all_ in product(range(3), repeat=7)))
    distances = np.linalg.norm(rows[:, None] - rows, axis=2)
    widths = np.zeros(7)
    for i, own in enumerate(labels):
        if (labels == own).sum() > 1:
            inside = distances[i, labels == own].sum() / ((labels == own).sum() - 1)
            outside = min(distances[i, labels == other].mean() for other in {0, 1, 2} - {own})
            widths[i] = (outside - inside) / max(inside, outside)
    assert silhouette(distances, labels, 3) == pytest.approx(widths.mean())


def test_psf_continues_a_pattern_and_drops_the_oldest_observations():
    low, high = [1.0, 2, 1], [5.0, 9, 6]
    y = np.array([7.0, *(low + low + high) * 4, *low, *low])
    forecast = Psf(season_length=3, seed=0).forecast(y, 7)
    assert forecast.values.tolist() == [*high, *low, 1]
    assert forecast.form == "k=2 w=2"
