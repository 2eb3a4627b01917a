"""DIRECT on series whose truth is known, and its parts against plain versions."""

import numpy as np
import pandas as pd
import pytest

from forepool._backtest.rolling import roll
from forepool._models.base import Extras, build
from forepool._models.direct import _SHARED_PENALTY, _STEP_PENALTY, _slopes
from forepool._models.direct_features import smoothed
from forepool._models.specs import resolve


def direct(y, cutoffs, horizon, period, *longer, regressors=None):
    model = build(resolve("DIRECT", {}), season_length=period, longer_seasons=longer, seed=1)
    extras = None if regressors is None else Extras(np.arange(len(regressors)), regressors)
    return roll(model, y, np.array(cutoffs), horizon, extras=extras)


def test_smoothing_by_cycle_is_that_of_pandas():
    values = np.random.default_rng(0).normal(size=50)
    theirs = pd.Series(values).groupby(np.arange(50) % 7).transform(lambda place: place.ewm(alpha=0.3).mean())
    np.testing.assert_allclose(smoothed(values, 7, 0.3), theirs)


@pytest.mark.parametrize(("steps", "features", "origins"), [(3, 4, 60), (1, 1, 5), (8, 7, 16), (19, 10, 33)])
def test_the_slopes_are_those_of_least_squares_with_further_rows(steps, features, origins):
    random = np.random.default_rng(0)
    inputs, targets = (
        random.normal(size=(steps, features, origins)).astype(np.float32),
        random.normal(size=(steps, origins)),
    )
    weights, nearness = random.uniform(1, 9, (steps, origins)), random.uniform(0, 1, (steps, steps))

    def ridge(rows, values, row_weights, penalty, prior):
        roots = np.sqrt(np.append(row_weights, [penalty] * features))
        return np.linalg.lstsq(np.vstack([rows, np.eye(features)]) * roots[:, None], np.append(values, prior) * roots)[
            0
        ]

    for step, slopes in enumerate(_slopes(inputs, targets, weights, nearness)):
        of_all = np.hstack(inputs).T, targets.ravel(), (nearness[step, :, None] * weights).ravel()
        shared = ridge(*of_all, _SHARED_PENALTY, np.zeros(features))
        expected = ridge(inputs[step].T, targets[step], weights[step], _STEP_PENALTY, shared)
        np.testing.assert_allclose(slopes, expected, atol=1e-5)


def test_prices_that_spike_and_go_negative_follow_their_regressor():
    random, hours = np.random.default_rng(0), np.arange(24 * 200)
    wind = random.normal(size=200).repeat(24) + random.normal(0, 0.3, len(hours))
    truth = 10 + 8 * np.sin(hours / 24 * 2 * np.pi) - 10 * wind
    prices = truth + random.normal(0, 1, len(hours)) + 300 * (random.random(len(hours)) < 0.003)
    cutoffs = 24 * np.arange(190, 200)
    fits = direct(prices, cutoffs, 24, 24, 168, regressors=wind[:, None])
    assert np.abs(fits.values.ravel() - truth[cutoffs[0] :]).mean() < 2  # 8 without the wind


def test_each_month_has_its_own_spread():
    random, months = np.random.default_rng(0), np.arange(12 * 80)
    flow = 50 + np.where(months % 12 == 3, 10, 1) * random.normal(size=len(months))
    cutoffs = 12 * np.arange(50, 80)
    fits = direct(flow, cutoffs, 12, 12)
    lows, highs = (fits.values + fits.quantiles[:, :, decile] for decile in (1, -2))
    widths, outcomes = (highs - lows).mean(axis=0), flow[cutoffs[0] :].reshape(-1, 12)
    assert widths[3] > 4 * np.delete(widths, 3).max()
    assert 0.72 < np.mean((lows <= outcomes) & (outcomes <= highs)) < 0.9


@pytest.mark.parametrize("seasons", [(1,), (4,), (7, 365.25), (24, 168), (52,)])
def test_any_history_of_eight_values_gets_ordered_quantiles(seasons):
    random = np.random.default_rng(0)
    for length in (8, 9, 13, 30, 80, 170, 600):
        for y in (random.normal(size=length), np.append(random.poisson(0.2, length - 1), 1.0), np.arange(length) + 1e9):
            fits = direct(y, [length], int(random.choice([1, 5, 60])), *seasons)
            assert np.isfinite(fits.values).all(), (length, fits.failures)
            assert (np.diff(fits.quantiles) >= 0).all()


def test_a_regressors_unit_changes_nothing():
    random = np.random.default_rng(0)
    x = random.normal(size=(307, 1))
    y = 100 + 4 * x[:300, 0] + random.normal(size=300)
    model = resolve("DIRECT", {})
    small, large = (
        roll(
            build(model, season_length=7, seed=0), y, np.array([300]), 7, extras=Extras(np.arange(307), x * unit)
        ).values
        for unit in (1, 1e60)
    )
    np.testing.assert_allclose(large, small, rtol=1e-5, equal_nan=False)
