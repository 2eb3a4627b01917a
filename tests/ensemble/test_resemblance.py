"""Errors count as far as their fits resemble the last one."""

import numpy as np
import pandas as pd
import pytest
from origins import monthly

import forepool
from forepool._ensemble.resemblance import resemblance


@pytest.mark.parametrize("months", [30, 36, 37, 48])
def test_a_clean_season_gets_an_interval_near_its_noise(months):
    sales = 100 + 50 * np.sin(np.arange(months) * np.pi / 6) + np.random.default_rng(1).normal(0, 3, months)
    rows = forepool.forecast(monthly({"a": sales}), horizon=12).forecasts
    assert 4 < (rows["hi-80"] - rows["lo-80"]).mean() < 30  # truly 7.7, and about 100 without the season


def test_other_fits_count_less_only_as_far_as_the_errors_have_fallen():
    kinds, known = np.array([0, 0, 1, 1, 2, 2, 2]), np.tri(7, k=-1, dtype=bool)[:, :, None]
    counted = resemblance(np.array([[10.0], [10], [1], [1], [2], [2], [np.nan]]), known, kinds)
    np.testing.assert_allclose(counted[-1], [0.04, 0.04, 1, 1, 1, 1, 1])
    np.testing.assert_allclose(counted[4], 1)  # no fit of its kind has an error yet


@pytest.mark.parametrize("quarters", range(8, 16))
def test_so_does_one_with_few_origins_or_none(quarters):
    sales = 200 + 50 * np.sin(np.arange(quarters) * np.pi / 2 + 0.5) + np.random.default_rng(1).normal(0, 3, quarters)
    table = pd.DataFrame({"ds": pd.date_range("2020", periods=quarters, freq="QS"), "y": sales})
    rows = forepool.forecast(table, horizon=4).forecasts
    assert 3 < (rows["hi-80"] - rows["lo-80"]).mean() < 40  # about 200 without the season
