"""A new part has hardly any share in its aggregates' histories. So it is added to them, and not reconciled."""

from dataclasses import dataclass, field

import numpy as np

from forepool._backtest.origins import MIN_HISTORY
from forepool._ensemble.knots import SHARES
from forepool._ensemble.weights import LEAST_ORIGINS
from forepool._reconcile.summing import Summing
from forepool._types import Bools, Floats, Ints


def are_new(lives: Ints, total_life: int | Ints) -> Bools:
    """From the periods since the first sale: too few for a backtest, and fewer than the total's."""
    return (lives > 0) & (lives < np.minimum(MIN_HISTORY + LEAST_ORIGINS, total_life))


def life(y: Floats) -> int:
    """The periods since the first sale."""
    return int(np.logical_or.accumulate(np.nan_to_num(y) != 0).sum())


def without(summing: Summing, base: Floats, new: Floats) -> Floats:
    """The `base` forecasts of all rows, less those of the `new` series, which are zero for the others.

    There is no telling how much of them an aggregate's forecast holds. So they explain its gap, up to their size.
    """
    rest, doubt = base - summing.all_from(new), summing.matrix @ np.abs(new)
    rest[: summing.aggregates] -= summing.gaps(base).clip(-doubt, doubt)
    return rest


@dataclass
class NewParts:
    """Their forecasts and spreads, by series and origin."""

    _records: dict[int, dict[int, tuple[Floats, Floats]]] = field(default_factory=dict)

    def add(self, series: int, origin: int, means: Floats, quantiles: Floats) -> None:
        self._records.setdefault(series, {})[origin] = np.abs(means), (quantiles - means[:, None]) ** 2

    def within(self, parts: Ints, origins: Ints, means: Floats) -> tuple[Floats, Floats]:
        """Of an aggregate with these `means`: the share of its old `parts`, and the new ones' squared offsets."""
        sizes, squares = np.zeros_like(means), np.zeros((*means.shape, len(SHARES)))
        places = {origin: place for place, origin in enumerate(origins.tolist())}
        for series in sorted(self._records.keys() & parts.tolist()):
            for origin, (size, square) in self._records[series].items():
                if origin in places:
                    sizes[places[origin]] += size
                    squares[places[origin]] += square
        return 1 - sizes / np.maximum(np.abs(means), sizes).clip(1e-300), squares


def widened(offsets: Floats, squares: Floats) -> Floats:
    """The old parts' `offsets`, with the new ones' `squares`. They err independently."""
    joined = np.sign(SHARES - 0.5) * np.sqrt(offsets**2 + squares)
    return np.where(squares.any(axis=-1, keepdims=True), np.sort(joined), offsets)
