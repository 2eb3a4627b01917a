"""MAPA and THIEF in two halves: the fits at each level against R's, and what is made of those fits."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import r_cases, seasonal_series

from forepool._models.ets_search import EtsSearch
from forepool._models.mapa import Mapa
from forepool._models.thief import Thief, reconciliation

R_LEVELS = pd.read_csv(Path(__file__).parent / "data" / "r_levels.csv").set_index(["unique_id", "level"])
HIERARCHY = (1, 2, 3, 4, 6, 12)


@pytest.mark.parametrize("level", range(2, 13))
def test_each_level_fits_as_well_as_r_or_better(level):
    gaps = []
    for name, y in zip(r_cases()["unique_id"], r_cases()["history"], strict=True):
        fit = level_fits(y / y.mean(), [level], 12)[level]
        gaps.append(fit.aicc + 2 * fit.n * np.log(y.mean()) - R_LEVELS["aicc"][name, level])
    gaps = pd.Series(gaps).dropna()
    assert (gaps < 0.2).mean() >= 0.95
    assert -3 < gaps.median() < 0.01


def test_reconciling_the_fits_of_r_gives_the_thief_of_r():
    cases = r_cases()
    sums = [
        np.concatenate([k * np.array(R_LEVELS["forecasts"][name, k].split(), float) for k in HIERARCHY])
        for name in cases["unique_id"]
    ]
    assert np.median(np.abs(sums @ reconciliation(12, HIERARCHY)[0] - cases["THIEF"]) / cases["scale"]) <= 0.06


def level_fits(y, levels, period):
    means = {k: y[len(y) % k :].reshape(-1, k).mean(axis=1) for k in levels}
    return {k: EtsSearch(period // k if period % k == 0 else 1).best(means[k]) for k in levels}


def test_thief_is_weighted_least_squares_on_the_levels():
    y = seasonal_series(61, period=4) / 100
    fits = level_fits(y, (1, 2, 4), 4)
    summing = np.array([*np.eye(4), [1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]])
    roots = np.sqrt([1, 1, 1, 1, 2, 2, 4])
    second_year = np.concatenate([k * fit.forecast(8 // k)[4 // k :] for k, fit in fits.items()])
    expected = np.linalg.lstsq(summing / roots[:, None], second_year / roots)[0]
    np.testing.assert_allclose(Thief(season_length=4, seed=0).forecast(y, 7).values[4:], expected[:3], rtol=1e-6)


def test_mapa_averages_the_components_and_then_meets_ets_halfway():
    y = seasonal_series(61, period=4) / 100
    fits = level_fits(y, (1, 2, 3, 4), 4)
    for step, value in enumerate(Mapa(season_length=4, seed=0).forecast(y, 7).values):
        parts = {k: fit.components(7)[:, step // k] for k, fit in fits.items()}
        level_and_trend = np.mean([level + trend for level, trend, _ in parts.values()])
        season = (parts[1][2] + parts[2][2] / 2) / 1.5
        assert value == pytest.approx((level_and_trend + season + parts[1].sum()) / 2, rel=1e-6)
