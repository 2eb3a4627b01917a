"""PROPHET's curve through its features: linear, or with logistic growth or multiplicative effects."""

from dataclasses import dataclass

import numpy as np

from forepool._models.prophet_mode import posterior_mode
from forepool._types import Floats

_MAX_STEPS = 50


@dataclass(frozen=True)
class Curve:
    features: Floats
    normal: int  # the features before the changes
    cap: float | None
    multiplicative: bool

    @property
    def linear(self) -> bool:
        return not (self.cap or self.multiplicative)

    def values(self, x: Floats) -> Floats:
        return self.features @ x if self.linear else self._with_slopes(x)[0]

    def _with_slopes(self, x: Floats) -> tuple[Floats, Floats]:
        """The values, and their derivatives by each coefficient."""
        is_effect = np.zeros(len(x), bool)
        is_effect[2 : self.normal] = True
        trend, effect = self.features @ (x * ~is_effect), self.features @ (x * is_effect)
        growth = np.ones(len(trend))
        if self.cap:
            share = 0.5 + 0.5 * np.tanh(trend / 2)
            trend, growth = self.cap * share, self.cap * share * (1 - share)
        if self.multiplicative:
            factors = np.where(is_effect, trend[:, None], (growth * (1 + effect))[:, None])
            return trend * (1 + effect), self.features * factors
        return trend + effect, self.features * np.where(is_effect, 1, growth[:, None])

    def fit(self, y: Floats, precisions: Floats, laplace: Floats) -> Floats:
        """Gauss-Newton: each step is the mode of the linearised model. The default model is linear already."""
        n, x = len(y), np.zeros(self.features.shape[1])

        def mode(slopes: Floats, target: Floats) -> Floats:
            return posterior_mode(slopes.T @ slopes, slopes.T @ target, float(target @ target), n, precisions, laplace)

        def cost(x: Floats) -> float:
            penalty = precisions @ x[: self.normal] ** 2 / 2 + laplace @ np.abs(x[self.normal :])
            return n / 2 * np.log(((y - self.values(x)[:n]) ** 2).sum() + 1e-12) + penalty

        if self.linear:
            return mode(self.features[:n], y)
        x[0] = 0 if self.cap else y.mean()
        for _ in range(_MAX_STEPS):
            values, slopes = self._with_slopes(x)
            step, before = mode(slopes[:n], y - values[:n] + slopes[:n] @ x) - x, cost(x)
            x = next((trial for halvings in range(12) if cost(trial := x + step / 2**halvings) < before), x)
            if before - cost(x) < 1e-6:
                break
        return x
