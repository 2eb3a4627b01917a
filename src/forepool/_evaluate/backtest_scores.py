"""The accuracy of a forecast on its series' past, as sums by step that add up over series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from forepool._ensemble.columns import column_shares
from forepool._ensemble.distribution import seasoned_origins
from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.knots import DECILES, SHARES, quantiles_at
from forepool._ensemble.traits import Traits
from forepool._evaluate.score import score
from forepool._types import Bools, Floats


def scored_outcomes(table: Forecasts, origins: int) -> Bools:
    """By origin and step: each step's latest `origins` with an outcome, among those that are seasoned."""
    known = np.isfinite(table.outcomes)
    known[: seasoned_origins(table).start] = False
    return known & (known[::-1].cumsum(axis=0)[::-1] <= origins)


@dataclass(frozen=True)
class BacktestScores:
    points: Floats  # step; a count, and the sums for MASE and sMAPE; forecaster
    quantiles: Floats  # step; a count, and the sums of the deciles' scaled loss and of each interval's hits

    def __add__(self, other: "BacktestScores") -> "BacktestScores":
        return BacktestScores(self.points + other.points, self.quantiles + other.quantiles)

    @classmethod
    def of(
        cls, table: Forecasts, traits: Traits, levels: Sequence[float], origins: int, occasional: Sequence[str]
    ) -> "BacktestScores":
        """Over the `scored_outcomes`. The table's first member alone has quantiles.

        All are scored on the same forecasts, so one that a member lacks is left out. That does not go for the
        `occasional` members, which have a score only if they lack none.
        """
        kept = seasoned_origins(table)
        outcomes = np.where(scored_outcomes(table, origins), table.outcomes, np.nan)[kept]
        table, scales = table.at(kept), np.where(traits.scales > 0, traits.scales, np.nan)[kept, None, None]
        probabilities = np.union1d(SHARES[DECILES], column_shares(levels, []))
        quantiles = traits.possible(quantiles_at(table.quantiles, probabilities), kept)
        losses = score(replace(table, outcomes=outcomes, quantiles=quantiles), probabilities, levels, SHARES[DECILES])

        errors, is_occasional = losses.absolute / scales, np.isin(table.members, occasional)
        counts = np.isfinite(errors).any(axis=(0, 1)) | is_occasional  # one that always failed takes no other with it
        common = np.isfinite(errors[:, :, counts & ~is_occasional]).all(axis=2, keepdims=True)
        common &= np.isfinite(errors[:, :, :1])
        points = [np.where(common & counts, part, 0).sum(axis=0) for part in (1.0, errors, losses.percentage)]
        is_scored = np.isfinite(pinball := losses.quantile / scales)
        sums = np.where(is_scored, np.dstack([is_scored, pinball, losses.covered[:, :, 0]]), 0).sum(axis=0)
        return cls(np.stack(points, axis=1), sums)
