"""Values that a person puts in place of the latest forecast."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.moving import moved
from forepool._ensemble.traits import Traits
from forepool._notes import Note, Notes
from forepool._types import Floats


@dataclass(frozen=True)
class Overrides:
    """Of one series, by step."""

    id: str
    values: Floats  # NaN where there is none
    reasons: NDArray[np.str_]

    def applied_to(self, combination: Forecasts, traits: Traits) -> tuple[Forecasts, Traits]:
        """The person knows better than the history which values are possible."""
        is_set, means = np.isfinite(self.values), combination.means[:, :, 0].copy()
        means[-1, is_set] = values = self.values[is_set]
        closed, bounds, demands = traits.closed.copy(), traits.bounds.copy(), traits.raw_demands.copy()
        closed[-1, is_set] &= values == 0
        if len(possible := self.values[is_set & ~closed[-1]]):
            bounds[-1] = min(bounds[-1, 0], possible.min()), max(bounds[-1, 1], possible.max())
        demands[-1, 1] *= 1 - is_set.mean()
        booked = np.where(is_set, np.minimum(traits.booked, self.values), traits.booked)
        after, orders = moved(combination, traits, means), np.zeros_like(means)
        if traits.intermittent[-1]:  # what lifts a step off zero is a known order, and no sum of chance demands
            lowest = after.quantiles[-1, is_set, 0, 0].clip(max=values)
            orders[-1, is_set] = np.floor(lowest) if traits.is_count[-1] else lowest
        booked = np.maximum(booked, orders)
        return after, replace(traits, closed=closed, bounds=bounds, raw_demands=demands, booked=booked)

    def notes(self) -> Notes:
        reasons, count = dict.fromkeys(filter(None, self.reasons.tolist())), int(np.isfinite(self.values).sum())
        cause = ", ".join(reasons) or "to add up with an override elsewhere"
        return (Note("overridden", f"overridden: {count} of its forecasts ({cause})", count),)


def overridden(
    predicted: list[Forecasts], traits: list[Traits], overrides: list[Overrides] | None
) -> list[tuple[Forecasts, Traits]]:
    """A shard's series, of which some have `overrides`."""
    by_id = {one.id: one for one in overrides or ()}
    pairs = zip(predicted, traits, strict=True)
    return [by_id[table.id].applied_to(table, its) if table.id in by_id else (table, its) for table, its in pairs]
