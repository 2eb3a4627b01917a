"""What each source says of the distribution around a series' forecast, and how well it did in the backtest.

The first source is the series' own past. Then come the models with quantiles of their own, moved to the
combination, and perhaps once more where they stand.
"""

from dataclasses import dataclass

import numpy as np

from forepool._backtest.case import Case
from forepool._backtest.table import Likelihoods
from forepool._intervals import mixing
from forepool._intervals.calibration import histograms
from forepool._intervals.shapes import demand_quantiles, usual_shape, with_own_shape
from forepool._intervals.spreads import Spreads, rough_spreads, spreads
from forepool._models.panel.base import MEDIAN
from forepool._select.auto import recent_rows
from forepool._studies.forecast.auto import by_kind, origin_times
from forepool._studies.forecast.classes import classes_of
from forepool._studies.forecast.design import ForecastDesign
from forepool._studies.forecast.running_sums import RunningSums, changes_of
from forepool._studies.forecast.screen import MIN_ORIGINS, Screened
from forepool._studies.forecast.series_forecast import SeriesForecast, first_scored, scored_actuals
from forepool._types import Bools, Floats, Ints, Singles

ERRORS, LOSSES, TOP_LOSSES = "errors", "pinball losses", "pinball losses with the model on top"  # groups of evidence
_LEAST_SIZE = 0.05  # of the recent level, which is added to a forecast: an error does not vanish with it


@dataclass(frozen=True)
class Uncertainty:
    """A row for each origin that is scored, and for the last. Offsets lead from a forecast to its quantiles."""

    times: Ints
    offsets: Singles  # origin, step, source, share; NaN where a source has none
    losses: Floats  # origin, source, source: `mixing.relative`
    intermittent: Bools
    is_count: Bools
    least_demand: Floats  # the smallest value above zero so far
    limits: Floats  # origin, lowest or highest, step
    actuals: Floats  # origin, step; NaN where it is not scored
    scales: Floats  # of MASE
    model_offsets: Singles  # at the last origin: step, model, share
    model_sources: Ints  # by model, the source whose calibration it takes, or -1
    takes_medians: bool
    on_top: int  # the model that joins the finished combination, or -1
    its_class: str


def assess(
    case: Case, screened: Screened, likelihoods: Likelihoods, one: SeriesForecast, design: ForecastDesign
) -> tuple[Uncertainty, list[RunningSums]]:
    """With the evidence that the series adds to that of the others."""
    series, origins, limits = screened.series, len(case.cutoffs), screened.limits
    forecasts = np.vstack([one.past_forecasts, one.forecasts[:, 0]])
    # A closed period is certain, and says nothing of the others.
    actual = np.where(limits[:, 0] < limits[:, 1], series.y.reshape(forecasts.shape), np.nan)
    by_model, own = series.forecasts.reshape(*forecasts.shape, -1), _OwnPast(case, screened, actual)
    with_quantiles, on_top = likelihoods.with_quantiles, design.among(design.on_top)
    given = np.where(np.isnan(by_model[:, :, with_quantiles, None]), np.nan, likelihoods.quantiles)
    quantile_models, members = with_quantiles[~on_top[with_quantiles]], given[:, :, ~on_top[with_quantiles]]
    moved = _moved(members, by_model[:, :, quantile_models], forecasts, screened)
    offsets = np.concatenate([own.of_combination(forecasts)[:, :, None], moved], axis=2)
    if design.takes_medians and members.size:
        apart = (by_model[:, :, quantile_models] - forecasts[:, :, None])[..., None]
        reach = members[..., [MEDIAN + 2]] - members[..., [MEDIAN - 2]]  # which keeps the forecast in its intervals
        as_they_are = np.where(np.isnan(moved), np.nan, members + apart.clip(-reach, reach))
        offsets = np.concatenate([offsets, as_they_are], axis=2)
    model_offsets, model_sources = own.of_models(by_model), -on_top.astype(np.int64)
    model_offsets[:, with_quantiles], model_sources[quantile_models] = given[-1], 1 + np.arange(len(quantile_models))

    first, times, errors = first_scored(origins), origin_times(case, series), actual - forecasts
    floors = (limits[:, 0] - forecasts)[:, :, None, None]
    losses = _losses(case, screened, errors, np.maximum(offsets, floors), design)
    known_at = case.cutoffs.searchsorted(case.cutoffs[:, None] + np.arange(1, case.horizon + 1))
    counted = (offsets > floors) & ~screened.intermittent[:, None, None, None]
    counts = histograms(errors[first:], offsets[first:], counted[first:], known_at[first:] - first, origins - first)
    evidence = [RunningSums(ERRORS, times[first:], counts), *by_kind(LOSSES, times, losses, screened.intermittent)]
    its_class = classes_of(case)[0]
    evidence += by_kind(f"{LOSSES}, {its_class}", times, losses, screened.intermittent)
    top = int(on_top.argmax()) if on_top.any() else -1
    if top >= 0:
        theirs = (by_model[:, :, top] - forecasts)[:, :, None] + given[:, :, with_quantiles.searchsorted(top)]
        pair = np.maximum(np.stack([offsets.mean(axis=2), theirs], axis=2), floors)
        evidence.append(changes_of(TOP_LOSSES, times, _losses(case, screened, errors, pair, design)))

    last, kept = case.cutoffs - 1, slice(first, None)
    uncertainty = Uncertainty(
        times[kept],
        offsets[kept].astype(np.float32),
        losses[kept],
        screened.intermittent[kept],
        (np.nancumsum((case.y % 1 > 0) | (case.y < 0))[last] == 0)[kept],
        np.fmin.accumulate(np.where(case.y > 0, case.y, np.inf))[last][kept],
        limits[kept],
        scored_actuals(series, case.horizon, design)[kept],
        series.scale[:: case.horizon][kept],
        model_offsets.astype(np.float32),
        model_sources,
        design.takes_medians,
        top if not screened.fallbacks[-1] and np.isfinite(by_model[-1, :, top]).all() else -1,
        its_class,
    )
    return uncertainty, evidence


class _OwnPast:
    """The first source."""

    def __init__(self, case: Case, screened: Screened, actual: Floats) -> None:
        self._case, self._screened, self._actual = case, screened, actual[:, :, None]
        self._has_floor, self._levels = np.fmin.accumulate(case.y)[case.cutoffs - 1] >= 0, _levels(case)
        self._rough = rough_spreads(case.y, case.horizon)[:, None]

    def of_combination(self, forecasts: Floats) -> Floats:
        """By origin, step and share."""
        found, shape = self._spreads(forecasts[:, :, None], slice(None))
        shape = with_own_shape(shape[:, :, 0], self._actual[:, :, 0] - forecasts, found, self._case.cutoffs)
        offsets = found.deviations * shape
        for origin in np.flatnonzero(self._by_demands).tolist():
            offsets[origin] = self._of_demands(forecasts[origin], origin)
        return offsets

    def of_models(self, forecasts: Floats) -> Floats:
        """At the last origin, by step, model and share."""
        if self._by_demands[-1]:
            return self._of_demands(forecasts[-1], -1)
        found, shape = self._spreads(forecasts, slice(-1, None))
        return found.deviations[0, :, :, None] * shape[0]

    def _spreads(self, forecasts: Floats, at: slice) -> tuple[Spreads, Floats]:
        sizes = np.nan_to_num(forecasts).clip(0) + _LEAST_SIZE * self._levels[:, None, None]
        found = spreads(self._actual - forecasts, sizes, self._case.cutoffs, self._has_floor, at)
        found.deviations[(np.arange(len(forecasts)) < MIN_ORIGINS)[at]] = np.nan
        found.deviations[-1] = np.where(np.isnan(found.deviations[-1]), self._rough, found.deviations[-1])
        return found, usual_shape(found, sizes[at])

    def _of_demands(self, forecasts: Floats, origin: int) -> Floats:
        return demand_quantiles(forecasts, self._screened.histories[origin]) - forecasts[..., None]

    @property
    def _by_demands(self) -> Bools:
        return self._screened.intermittent & self._has_floor & ~self._screened.prepared.stopped


def _levels(case: Case) -> Floats:
    """At each origin, the mean size of the latest cycle's values, and a trace of all. It is positive."""
    present = np.isfinite(case.y)
    sums, seen = np.append(0, np.abs(case.y[present]).cumsum()), present.cumsum()[case.cutoffs - 1]
    latest = np.minimum(np.maximum(case.seasons[:, 0].astype(int), 3), seen)
    levels = (sums[seen] - sums[seen - latest]) / latest + 0.1 * sums[seen] / seen
    return np.where(levels > 0, levels, 1)


def _moved(offsets: Floats, means: Floats, forecasts: Floats, screened: Screened) -> Floats:
    """The models' distributions around the combination. One of an intermittent demand is scaled, to keep its zeros."""
    if (own := screened.intermittent).any():
        ratios = forecasts[own, :, None] / np.where(means[own] > 0, means[own], np.inf)
        offsets = offsets.copy()
        offsets[own] = (means[own, ..., None] + offsets[own]) * ratios.clip(0, 3)[..., None]
        offsets[own] -= forecasts[own, :, None, None]
    return np.where((np.array(screened.fallbacks) == "")[:, None, None, None], offsets, np.nan)


def _losses(case: Case, screened: Screened, errors: Floats, offsets: Floats, design: ForecastDesign) -> Floats:
    origins, _, sources, _ = offsets.shape
    if sources == 1:
        return np.zeros((origins, 1, 1))
    by_row = mixing.pair_losses(errors, offsets).reshape(errors.size, -1)
    usable, firsts = np.isfinite(by_row.sum(axis=1)), np.arange(origins) * case.horizon
    weights, evidence = recent_rows(screened.series, firsts, design.plan.train, usable)
    return mixing.relative((weights @ np.where(usable[:, None], by_row, 0)).reshape(-1, sources, sources), evidence)
