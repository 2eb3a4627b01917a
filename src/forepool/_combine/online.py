"""Online aggregation: start from equal weights and update them after each training row, in order."""

from dataclasses import dataclass

import numpy as np

from forepool._combine.base import Rule, Training, Weighting, first_best, require
from forepool._combine.losses import exponential_weights
from forepool._types import Floats

_RATES = np.geomspace(1e-3, 1e2, 16)


@dataclass(frozen=True)
class Ewa(Weighting):
    """The exponentially weighted average (Cesa-Bianchi and Lugosi, 2006)."""

    rate: float | None = None  # for losses over their mean; empty: the rate that would have done best so far

    def __post_init__(self) -> None:
        require(self.rate is None or 0 < self.rate < np.inf, f"rate should be positive, but is {self.rate}")

    def solve(self, training: Training) -> Rule:
        squares = training.errors**2
        totals = np.vstack([np.zeros(len(training.names)), squares.cumsum(axis=0)]) / squares.mean()
        rates = np.array([self.rate]) if self.rate else _RATES
        weights = exponential_weights(rates[:, None, None] * totals)
        best = first_best(((weights[:, :-1] * training.errors).sum(axis=2) ** 2).sum(axis=1))
        return Rule(weights[best, -1], choices={"rate": float(rates[best])})


@dataclass(frozen=True)
class _RegretBased(Weighting):
    """A member's regret is how much it would have gained on the combination, along the squared loss's gradient."""

    def seconds(self, members: int) -> float:
        return 1e-3

    def solve(self, training: Training) -> Rule:
        members = len(training.names)
        weights, totals, squares, bound = np.full(members, 1 / members), np.zeros(members), np.zeros(members), 0.0
        for errors in training.errors[np.ptp(training.errors, axis=1) > 0]:
            combined = weights @ errors
            regrets = 2 * combined * (combined - errors)
            squares += regrets**2
            if bound := max(bound, np.abs(regrets).max()):
                shares = self._update(totals, regrets, squares, bound)
                weights = shares / shares.sum()
        return Rule(weights)

    def _update(self, totals: Floats, regrets: Floats, squares: Floats, bound: float) -> Floats:
        """Add this row's regrets to `totals`, and return the next weights up to a factor."""
        raise NotImplementedError


class MlPoly(_RegretBased):
    """Polynomial weights with a rate a member (Gaillard, Stoltz and van Erven, 2014)."""

    def _update(self, totals: Floats, regrets: Floats, squares: Floats, bound: float) -> Floats:
        totals += regrets
        return np.maximum(totals, 0) / (bound**2 + squares) if totals.max() > 0 else np.ones(len(totals))


class Boa(_RegretBased):
    """Bernstein online aggregation (Wintenberger, 2017)."""

    def _update(self, totals: Floats, regrets: Floats, squares: Floats, bound: float) -> Floats:
        rates = 1 / np.maximum(2 * bound, np.sqrt(squares / np.log(len(totals))))
        totals += regrets - rates * regrets**2
        return rates * exponential_weights(-rates * totals)
