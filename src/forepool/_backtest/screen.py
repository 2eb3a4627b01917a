"""Keeps the models' forecasts within reason, and says which may be members: at each origin, from its history alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from forepool._backtest import features
from forepool._backtest.case import Case
from forepool._backtest.members import model_table
from forepool._backtest.normal_intervals import half_widths_95
from forepool._backtest.origins import MIN_HISTORY
from forepool._backtest.rolling import Fits
from forepool._backtest.table import mean_changes
from forepool._combine.base_rates import outlying
from forepool._effects.effects import Effects
from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.traits import Traits
from forepool._ensemble.weights import LEAST_ORIGINS, SHORT
from forepool._notes import Note
from forepool._types import Bools, Floats, Ints

FOR_ZEROS = ("CROSTON", "TSB", "IMAPA")  # they take part once a history has a zero
_FROM_ONE_VALUE = ("NAIVE", "SNAIVE", "DRIFT", "GROWTH")  # on an intermittent demand, they would repeat a chance
_EXPLOSION = 5  # times the history's range, beyond that range
# What a series falls back on. Where the run has none of these models, all take part.
_STANDBY = {"stopped": ("NAIVE",), "new": ("NAIVE",), "constant": ("NAIVE",), "line": ("DRIFT",)}
_SIMPLE, _SIMPLE_IF_INTERMITTENT = ("NAIVE", "SNAIVE", "DRIFT", "SES"), ("SES", *FOR_ZEROS)


@dataclass(frozen=True)
class Screen:
    weighed: Sequence[str]  # the models that are weighed together
    panel: Sequence[str]  # those that learn across series
    allow_negative: bool = False
    minimum: float | None = None
    maximum: float | None = None
    standing_by: Sequence[str] = ()  # the models that get weight only where a series falls back on them
    drops_outliers: bool = False  # fixed forms whose furthest interval is one, as the base-rate methods ask

    def __call__(self, case: Case, prepared: Effects, fits: Mapping[str, Fits]) -> tuple[Forecasts, Traits]:
        """The table has the `weighed` models first. A forecast that explodes has failed."""
        given = model_table(case, {name: fits[name] for name in [*self.weighed, *fits]}, self.panel)
        last, histories = case.cutoffs - 1, _histories(case, prepared)
        has_returns = features.has_returns(case.y)[last]  # a return is no demand, and is not forecast
        histories[has_returns] = histories[has_returns].clip(0)
        low, high = np.fmin.reduce(histories, axis=1), np.fmax.reduce(histories, axis=1)
        never_negative = (np.fmin.accumulate(case.y)[last] >= 0) | has_returns
        has_floor, intermittent = never_negative & (not self.allow_negative), features.is_intermittent(histories, low)
        factors, bounds = prepared.all_factors(case.cutoffs, case.horizon), self._bounds(has_floor, case)
        closed, factors = factors == 0, factors * ~prepared.stopped[:, None]

        is_new = prepared.borrowed & ((low < high) | (np.ptp(factors, axis=1) > 0))
        causes = {"stopped": prepared.stopped, "new": is_new, "constant": low == high}
        causes["line"] = features.is_line(histories, high - low)
        causes[SHORT] = (np.arange(len(last)) < LEAST_ORIGINS) & (case.cutoffs < MIN_HISTORY)
        fallbacks = np.select([*causes.values()], [*causes], "")

        # Each step has the range of the history as the models saw it, with that step's effects.
        shifts = prepared.all_shifts(case.cutoffs, case.horizon)
        lows, highs = (np.where(factors > 0, end[:, None] * factors + shifts, 0) for end in (low, high))
        exploded = _explodes(given.means, lows[..., None], highs[..., None], case)
        means = _bent_from_zero(given.means, lows * (has_floor & (low > 0) & (fallbacks == ""))[:, None])
        means = np.where(closed[..., None], 0 * means, means.clip(bounds[:, :1, None], bounds[:, 1:, None]))
        table = _moved_to(given, np.where(exploded[:, None], np.nan, means + 0.0), exploded)

        usable = np.all(np.isfinite(table.means[:, :, : len(self.weighed)]), axis=1)
        unfit = self._among(FOR_ZEROS) & (low > 0)[:, None] | self._among(_FROM_ONE_VALUE) & intermittent[:, None]
        unfit |= self._among(self.standing_by)
        simple = np.where(intermittent[:, None], self._among(_SIMPLE_IF_INTERMITTENT), self._among(_SIMPLE))
        for cause, models in _STANDBY.items():
            simple[fallbacks == cause] = self._among(models)
        eligible, standby = (self._usable_among(wanted, usable, table, fits) for wanted in (~unfit, simple))

        present = np.maximum.accumulate(np.where(np.isnan(case.y), 0, np.arange(len(case.y))))
        chances, demands = features.recent_demands(histories, intermittent & never_negative & ~prepared.stopped)
        # A borrowed season may not be the item's own, so its changes count as they are.
        walked = case.y if prepared.borrowed[-1] else histories[-1] * (factors[-1].max() or 1)
        return table, Traits(
            seen=case.cutoffs,
            last_values=case.y[present[last]],
            levels=features.levels(case),
            largest=np.fmax.accumulate(np.abs(case.y))[last],
            scales=mean_changes(case.y)[last],
            random_walk=features.random_walk_step(walked),
            kinds_of_fit=_kinds_of_fit(case, prepared, fallbacks),
            never_negative=never_negative,
            is_count=(np.cumsum(case.y % 1 > 0)[last] == 0) & never_negative,
            bounds=bounds,
            closed=closed,
            intermittent=intermittent,
            demand_chances=chances,
            demands=demands,
            least_demands=np.fmin.accumulate(np.where(case.y > 0, case.y, np.inf))[last],
            eligible=eligible,
            fallbacks=fallbacks,
            standby=standby,
            effect_errors=np.vstack([np.zeros((len(last) - 1, case.horizon)), prepared.explanation.deviations]),
            effects_add=(np.arange(len(last)) == len(last) - 1) & prepared.explanation.adds,
            raw_demands=features.demand_moments(case.y, case.cutoffs, chances > 0),
        )

    def _among(self, models: Sequence[str]) -> Bools:
        return np.array([name in models for name in self.weighed])

    def _bounds(self, has_floor: Bools, case: Case) -> Floats:
        """By origin. The user's minimum takes the place of the floor at zero."""
        bounds = np.column_stack([np.where(has_floor, 0, -np.inf), np.full(len(has_floor), np.inf)])
        if case.is_aggregate:  # the user's bounds are for the series
            return bounds
        if self.minimum is not None:
            bounds[:, 0] = self.minimum
        return bounds if self.maximum is None else np.minimum(bounds, self.maximum)

    def _usable_among(self, wanted: Bools, usable: Bools, table: Forecasts, fits: Mapping[str, Fits]) -> Bools:
        """Or else all that are usable."""
        kept = np.where((usable & wanted).any(axis=1, keepdims=True), usable & wanted, usable)
        if self.drops_outliers:
            halves = half_widths_95(np.column_stack([fits[name].deviations[:, -1] for name in self.weighed]))
            for members, centres, half in zip(kept, table.means[:, -1, : len(self.weighed)], halves, strict=True):
                if members.any() and np.isfinite(half[members]).all():
                    members[members] = ~outlying((centres - half)[members], (centres + half)[members])
        return kept


def _kinds_of_fit(case: Case, prepared: Effects, fallbacks: NDArray[np.str_]) -> Ints:
    """By whether the models have two cycles, the regression has the time of year, and there are errors to weigh by."""
    has_season = case.ends - case.starts > 2 * case.seasons[:, 0]
    has_record = (np.arange(len(fallbacks)) >= LEAST_ORIGINS) & (fallbacks == "")
    return 2 * (has_season | prepared.has_year) + has_record


def _histories(case: Case, prepared: Effects) -> Floats:
    """By origin and period: as the models saw them, and NaN where they did not."""
    periods = np.arange(len(case.y))
    given = np.where(periods < case.cutoffs[:, None], case.y, np.nan)
    if prepared.changes_nothing:
        return given
    cleaned = np.where(periods < case.ends[:, None], prepared.all_removed(case.y), np.nan)
    return np.where(np.isnan(cleaned).all(axis=1, keepdims=True), given, cleaned)


def _explodes(means: Floats, lows: Floats, highs: Floats, case: Case) -> Bools:
    """By origin and model."""
    stretch = np.maximum((case.horizon + case.cutoffs - case.ends) / case.cutoffs, 1)[:, None, None]
    reach = (highs - lows) * (0.5 + _EXPLOSION * stretch) + 1e-12 * np.abs(highs)
    return (np.abs(means - (lows + highs) / 2) > reach).any(axis=1)


def _bent_from_zero(means: Floats, lows: Floats) -> Floats:
    """Below a positive lowest value so far, a fall slows as it nears zero. The curve leaves it at the same slope."""
    lows, bent = np.broadcast_to(lows[..., None], means.shape), means.copy()
    below = (lows > 0) & (means < lows)
    bent[below] = lows[below] / (2 - means[below] / lows[below])
    return bent


def _moved_to(table: Forecasts, means: Floats, exploded: Bools) -> Forecasts:
    """The quantiles move with their means."""
    shifts = (means - table.means)[:, :, table.columns(table.with_quantiles), None]
    causes = {"exploded": exploded[-1], "failed": np.isnan(table.means[-1]).any(axis=0)}
    left_out = {cause: sorted(np.array(table.members)[models]) for cause, models in causes.items() if models.any()}
    return replace(
        table,
        means=means,
        failed=table.failed | exploded,
        quantiles=table.quantiles + shifts if table.with_quantiles else table.quantiles,
        notes=tuple(
            Note(cause, f"{cause}: {', '.join(names)} left out", len(names)) for cause, names in left_out.items()
        ),
    )
