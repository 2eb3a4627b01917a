"""What a strategy may look at when it chooses a subset for one series."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from forepool._backtest.origins import OriginPlan
from forepool._backtest.table import Backtest
from forepool._select.reference_fit import ReferenceFit
from forepool._select.summary import mean_losses
from forepool._select.sweep import Sweep
from forepool._types import Bools, Floats, Ints


@dataclass(frozen=True)
class Evidence:
    series: Backtest
    sweep: Sweep
    plan: OriginPlan
    reference: dict[str, Floats]  # the reference series' sums by domain, from a `Summary`
    reference_fit: ReferenceFit = field(default_factory=ReferenceFit, kw_only=True)
    memory: int = field(default=0, kw_only=True)  # origins of past errors to keep, if more than `plan.select`

    @cached_property
    def rows(self) -> Ints:
        """The periods to choose for."""
        return self.series.scored_rows(self.plan.test)

    @cached_property
    def recent_rows(self) -> Ints:
        """Those periods, and the past that is kept."""
        return self.series.last_rows(max(self.plan.select, self.memory) + self.plan.test)

    @cached_property
    def errors(self) -> Floats:
        """Each subset's error at `recent_rows`. A strategy may use only the rows that are known by then."""
        return self.sweep.errors(self.series, self.recent_rows)

    def reference_mase(self, domain: str | None = None) -> Floats:
        """Each subset's MASE on the reference series of `domain`, or on all if it has none. One row."""
        sums = [self.reference[domain]] if domain in self.reference else list(self.reference.values())
        return mean_losses(*sums)[None] if sums else np.full((1, len(self.sweep.subsets)), np.nan)

    def recent_model_mase(self) -> Floats:
        """For each period, each model's MASE over the training window before it."""
        losses = self.series.scaled(self.sweep.model_errors(self.series))
        return masked_means(self.series.known(self.rows, self.plan.train), losses)

    def recent_subset_mase(self) -> Floats:
        """For each period, each subset's MASE over the selection window before it."""
        return self._recent_subset_mase

    def forecasts(self, members: Bools) -> Floats:
        """For each period, the mean of these subsets' combined forecasts."""
        errors = self.sweep.errors(self.series, self.rows, members)
        return self.series.y[self.rows] - np.nanmean(errors, axis=1)

    @cached_property
    def _recent_subset_mase(self) -> Floats:
        windows = self.series.known(self.rows, self.plan.select)[:, self.recent_rows]
        used = windows.any(axis=0)
        return masked_means(windows[:, used], self.series.scaled(self.errors[used], self.recent_rows[used]))


def masked_means(masks: Bools, values: Floats) -> Floats:
    """For each mask, the column means of the rows that it marks. Gaps are left out, and only gaps give NaN."""
    present, weights = np.isfinite(values), masks.astype(float)
    with np.errstate(invalid="ignore"):
        if present.all():
            return weights @ values / weights.sum(axis=1, keepdims=True)
        return weights @ np.where(present, values, 0) / (weights @ present)
