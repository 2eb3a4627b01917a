"""Trading-day effects, against planted ones and a plain version that counts days and inverts matrices."""

import numpy as np
import pandas as pd
import pytest
from scipy import special
from statsmodels.tsa.stattools import acf

from forepool._backtest.rolling import roll
from forepool._models.base import build
from forepool._models.specs import resolve
from forepool._models.weekdays import weekday_effects

BUSY_SATURDAYS = np.array([0, 0, 0, 0.01, 0.02, 0.05, -0.08])


def weekday_counts(start, months):
    days = pd.date_range(start, (pd.Period(start, "M") + months - 1).end_time)
    return pd.crosstab(days.to_period("M"), days.day_of_week).to_numpy(float)


def without_months(values):
    dummies = np.eye(12)[np.arange(len(values)) % 12]
    return values - dummies @ np.linalg.lstsq(dummies, values, rcond=None)[0]


def shop(start, months, effects=BUSY_SATURDAYS, noise=0.01, seed=0):
    """The logarithm of its sales, and the weekdays' part in it."""
    generator, planted = np.random.default_rng(seed), weekday_counts(start, months) @ effects
    season = np.resize(0.2 * generator.normal(size=12), months)
    return 0.003 * np.arange(months) + season + planted + noise * generator.normal(size=months), planted


def plain_effects(y, horizon):
    n, cycle = len(y), without_months(weekday_counts("2001-01", 336))
    cycle = np.tile(cycle / np.sqrt(((np.roll(cycle, 1, axis=0) - cycle) ** 2).sum(axis=1).mean()), (3, 1))
    changes = without_months(np.diff(y))
    changes = without_months(np.clip(changes, *4.5 * np.median(np.abs(changes)) * np.array([-1, 1])))
    zigzag = max(1 + 2 * np.cos(2 * np.pi * 0.348) * acf(changes)[1], 1)
    log_odds, effects = [np.log(4 * 48)], [np.zeros(n + horizon)]
    for variance in (0.03, 0.12, 0.5, 2):
        for start in range(48):
            counts = cycle[start : start + n + horizon]
            x = without_months(np.diff(counts[:n], axis=0))
            covariance = np.eye(n - 1) + variance * x @ x.T
            whitened = np.linalg.solve(covariance, changes)
            share = 1 - (1 - changes @ whitened / (changes @ changes)) / zigzag
            log_odds.append(-np.linalg.slogdet(covariance)[1] / 2 - (n - 13) / 2 * np.log(share))
            effects.append(counts @ (variance * x.T @ whitened))
    return special.softmax(log_odds) @ np.array(effects)


@pytest.mark.parametrize("months", [50, 345])
def test_effects_equal_a_plain_gaussian_model(months):
    y, _ = shop("1987-05", months, noise=0.03)
    np.testing.assert_allclose(weekday_effects(y, 6), plain_effects(y, 6), atol=1e-10)


@pytest.mark.parametrize("start", ["1965-01", "1999-11", "2018-02"])
def test_planted_effects_are_found_and_continued_without_the_dates(start):
    y, planted = shop(start, 120)
    found, expected = without_months(weekday_effects(y[:96], 24))[96:], without_months(planted)[96:]
    assert np.abs(found - expected).mean() < 0.15 * np.abs(expected).mean()


def test_series_without_effects_are_mostly_left_alone():
    found = [weekday_effects(shop("2010-01", 96, np.zeros(7), seed=seed)[0], 1) for seed in range(50)]
    assert sum(effects is None for effects in found) >= 40


@pytest.mark.parametrize("y", [shop("2010-01", 36)[0], np.eye(60)[7], np.tile(np.arange(12.0), 5)])
def test_short_sparse_and_exactly_seasonal_series_have_none(y):
    assert weekday_effects(y, 1) is None


@pytest.mark.parametrize("from_logs", [np.exp, np.positive])
def test_damped_gains_from_them_on_positive_series_and_others(from_logs):
    y, errors = from_logs(shop("2010-03", 108)[0]), {}
    for name in ("DAMPED", "ETS"):
        fits = roll(build(resolve(name, {}), season_length=12, seed=0), y, np.arange(84, 108), 1)
        errors[name] = np.abs(y[84:] - fits.values[:, 0]).mean()
        assert fits.forms[-1].startswith("weekdays") == (name == "DAMPED")
    assert errors["DAMPED"] < 0.5 * errors["ETS"]


def months_from(start, count):
    return pd.date_range(start, periods=count, freq="MS").to_numpy()


@pytest.mark.parametrize("start", ["1965-01", "1999-11", "2018-02"])
def test_real_dates_settle_the_calendar(start):
    y, planted = shop(start, 120, noise=0.03)
    found = weekday_effects(y[:96], 24, months_from(start, 120))
    counts = without_months(weekday_counts(start, 336))[:120]
    np.testing.assert_allclose(counts @ np.linalg.lstsq(counts, found, rcond=None)[0], found, atol=1e-12)
    assert np.corrcoef(without_months(found), without_months(planted))[0, 1] > 0.95


def test_with_real_dates_hardly_any_series_without_effects_is_adjusted():
    dates, noises = months_from("2010-01", 97), np.random.default_rng(0).normal(size=(200, 96))
    for series in (noises, noises.cumsum(axis=1)):
        assert sum(weekday_effects(y, 1, dates) is not None for y in series) <= 4


def test_dates_that_are_not_months_have_no_weekday_effects():
    y, hours = shop("2010-01", 96)[0], pd.date_range("2020-01-01", periods=97, freq="2h").to_numpy()
    assert weekday_effects(y, 1) is not None
    assert weekday_effects(y, 1, hours) is None
