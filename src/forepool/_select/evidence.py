"""What a strategy may look at when it chooses a subset for one series."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans
from forepool._select.summary import mean_losses
from forepool._select.sweep import Sweep
from forepool._types import Bools, Floats, Ints


@dataclass(frozen=True)
class Evidence:
    series: Backtest
    sweep: Sweep
    spans: Spans
    reference: dict[str, Floats]  # the reference series' sums by domain, from a `Summary`

    @cached_property
    def rows(self) -> Ints:
        """The periods to choose for."""
        return self.series.scored_rows(self.spans.test)

    def reference_mase(self, domain: str | None = None) -> Floats:
        """Each subset's MASE on the reference series of `domain`, or on all if it has none. One row."""
        sums = [self.reference[domain]] if domain in self.reference else list(self.reference.values())
        return mean_losses(*sums)[None] if sums else np.full((1, len(self.sweep.subsets)), np.nan)

    def recent_model_mase(self) -> Floats:
        """For each period, each model's MASE over the training window before it."""
        losses = self.series.scaled(self.sweep.model_errors(self.series))
        return _window_means(losses, self.series.known(self.rows, self.spans.train))

    def recent_subset_mase(self) -> Floats:
        """For each period, each subset's MASE over the selection window before it."""
        window = self.series.known(self.rows, self.spans.select)
        return _window_means(self._losses, window[:, self._recent_rows])

    def outcome(self, members: Bools, chosen: Ints) -> Floats:
        """The losses that a strategy's choices then had. Not for strategies: it knows the future."""
        losses = np.take_along_axis(self._losses[np.searchsorted(self._recent_rows, self.rows)], chosen, axis=1)
        for period in np.flatnonzero((chosen < 0).any(axis=1)):
            outside = chosen[period] < 0
            losses[period, outside] = self.sweep.losses(self.series, self.rows[[period]], members[period, outside])[0]
        return losses

    @cached_property
    def _recent_rows(self) -> Ints:
        return self.series.last_rows(self.spans.select + self.spans.test)

    @cached_property
    def _losses(self) -> Floats:
        return self.sweep.losses(self.series, self._recent_rows)


def _window_means(losses: Floats, windows: Bools) -> Floats:
    present = np.isfinite(losses)
    with np.errstate(invalid="ignore"):  # NaN for a candidate with no loss in the window, which ranks last
        return windows @ np.where(present, losses, 0) / (windows.astype(float) @ present)
