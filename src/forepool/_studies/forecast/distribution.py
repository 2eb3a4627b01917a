"""A series' distribution: each source calibrated on all series, and their quantiles averaged by pinball loss."""

from dataclasses import replace
from typing import Any

import numpy as np

from forepool._intervals import mixing
from forepool._intervals.calibration import calibrated, log_factors
from forepool._intervals.columns import GRID, column_shares
from forepool._intervals.knots import quantiles_at
from forepool._models.panel.base import SHARES
from forepool._studies.forecast.auto import of_its_kind
from forepool._studies.forecast.running_sums import RunningSums
from forepool._studies.forecast.series_forecast import SeriesForecast
from forepool._studies.forecast.uncertainty import ERRORS, LOSSES, TOP_LOSSES, Uncertainty
from forepool._types import Floats

_AROUND_THE_MEAN = np.where(SHARES >= 0.7, 0, -np.inf), np.where(SHARES <= 0.3, 0, np.inf)


class Distributions:
    """At each origin, only what all series knew by then has a say."""

    def __init__(self, evidence: dict[str, RunningSums], levels: list[float], quantiles: list[float]) -> None:
        self._evidence, self._shares, self._levels = evidence, column_shares(levels, quantiles), len(levels)
        self._logs: dict[int, Floats] = {}  # by time

    def added_to(self, one: SeriesForecast, own: Uncertainty) -> SeriesForecast:
        logs = self._log_factors(own)
        forecasts = np.vstack([one.past_forecasts, one.forecasts[:, 0]])[-len(logs) :]
        knots = forecasts[:, :, None] + self.offsets(own)
        model_logs = logs[-1:, own.model_sources] * (own.model_sources >= 0)[:, None, None]
        by_model = one.forecasts[:, 1:, None] + calibrated(own.model_offsets[None], model_logs)[0]
        last = np.concatenate([knots[-1:], by_model.transpose(1, 0, 2) if by_model.shape[1] > 1 else knots[-1:]])
        if own.on_top >= 0:
            share = self._share_on_top(own)
            one, last[0] = _joined_by(one, own.on_top, share), last[0] + share * (last[1 + own.on_top] - last[0])
        return replace(
            one,
            values=np.dstack([one.forecasts.T, _possible(quantiles_at(last, self._shares), own, [-1])]),
            distribution=_possible(quantiles_at(last[:1], GRID), own, [-1])[0],
            distribution_scores=self._scores(knots, own),
        )

    def offsets(self, own: Uncertainty) -> Floats:
        """From the forecast to its quantiles, by origin, step and share."""
        offsets = calibrated(own.offsets, self._log_factors(own))
        # However lopsided a few errors are, they leave the mean within the middle two fifths.
        smooth, held = ~own.intermittent, slice(1 if own.takes_medians else None)
        offsets[smooth, :, held] = np.sort(offsets[smooth, :, held].clip(*_AROUND_THE_MEAN))
        if offsets.shape[2] == 1:
            return offsets[:, :, 0]
        present = np.isfinite(offsets.sum(axis=(1, 3)))
        groups = LOSSES, f"{LOSSES}, {own.its_class}"
        pooled = [of_its_kind(self._evidence, group, own.times, own.losses, own.intermittent) for group in groups]
        weights = mixing.source_weights([*pooled, own.losses], present)
        return np.where(present[:, None, :, None], offsets * weights[:, None, :, None], 0).sum(axis=2)

    def _share_on_top(self, own: Uncertainty) -> float:
        everyone = self._evidence[TOP_LOSSES].until(own.times[-1:])
        return float(mixing.source_weights([everyone], np.ones((1, 2), bool))[0, 1])

    def _log_factors(self, own: Uncertainty) -> Floats:
        """The distribution of an intermittent demand is left as it is: its steps would mislead the counts."""
        times, horizon = own.times.tolist(), own.offsets.shape[1]
        if new := [time for time in times if time not in self._logs]:
            self._logs |= zip(new, log_factors(self._evidence[ERRORS].until(np.array(new)), horizon), strict=True)
        return np.array([self._logs[time] for time in times]) * ~own.intermittent[:, None, None, None]

    def _scores(self, knots: Floats, own: Uncertainty) -> Floats:
        """By step: a count, and sums of the deciles' scaled pinball loss and of each interval's hits."""
        shares, actuals = np.append(SHARES, self._shares[: 2 * self._levels]), own.actuals[:, :, None]
        deciles, bounds = np.split(_possible(quantiles_at(knots, shares), own, slice(None)), [len(SHARES)], axis=2)
        losses = 2 * mixing.pinball(own.actuals, deciles, mixing.DECILES)
        losses /= np.where(own.scales > 0, own.scales, np.nan)[:, None]
        hits, scored = (bounds[..., ::2] <= actuals) & (actuals <= bounds[..., 1::2]), np.isfinite(losses)[:, :, None]
        return np.where(scored, np.dstack([scored, losses, hits]), 0).sum(axis=0)


def _joined_by(one: SeriesForecast, model: int, share: float) -> SeriesForecast:
    forecasts, alone = one.forecasts.copy(), np.arange(len(one.weights)) == model
    forecasts[:, 0] += share * (forecasts[:, 1 + model] - forecasts[:, 0])
    weights, end_weights = (own * (1 - share) + share * alone for own in (one.weights, one.end_weights))
    weighed: dict[str, Any] = {"weights": weights, "end_weights": end_weights, "intercept": one.intercept * (1 - share)}
    return replace(one, forecasts=forecasts, members=one.members * (share < 1) | alone * (share > 0), **weighed)


def _possible(quantiles: Floats, own: Uncertainty, origins: list[int] | slice) -> Floats:
    """Values that the series can take. `quantiles` have a row for each of the `origins`, or several for one."""
    least = np.where(own.intermittent & ~own.is_count, own.least_demand / 2, 0)[origins, None, None]
    quantiles = np.where((quantiles > 0) & (quantiles < least), 0, quantiles)
    quantiles = np.where(own.is_count[origins, None, None], quantiles.round() + 0.0, quantiles)  # with no negative zero
    return quantiles.clip(own.limits[origins, 0, :, None], own.limits[origins, 1, :, None])
