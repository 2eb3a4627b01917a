"""The Friedman test and Nemenyi's critical distance (Demšar, 2006)."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from forepool._types import Floats


class RankTest(NamedTuple):
    mean_ranks: Floats
    p_friedman: float
    critical_distance: float  # mean ranks that are closer than this do not differ at the 5% level


def rank_test(losses: Floats) -> RankTest:
    """`losses` has a row a series and a column a candidate. Those that agree to ten digits tie."""
    n, k = losses.shape
    largest = np.abs(losses).max(axis=1, keepdims=True)
    ranks = stats.rankdata((losses / np.where(largest > 0, largest, 1)).round(10), axis=1)
    centred = ranks - (k + 1) / 2
    spread = (centred**2).sum()  # with ties it is smaller, which is the usual correction
    statistic = (k - 1) * (centred.sum(axis=0) ** 2).sum() / spread if spread else 0.0
    distance = stats.studentized_range.ppf(0.95, k, np.inf) * np.sqrt(k * (k + 1) / (12 * n))
    return RankTest(ranks.mean(axis=0), float(stats.chi2.sf(statistic, k - 1)), float(distance))
