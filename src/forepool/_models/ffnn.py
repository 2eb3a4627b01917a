"""FFNN: the mean of 20 networks on lagged values, with the lags and size that R's `nnetar` chooses."""

import math
from dataclasses import dataclass

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._models.base import Forecast, Model
from forepool._models.network import train
from forepool._models.polynomials import raise_order
from forepool._models.stl import stl
from forepool._types import Floats

NETWORKS = 20
_INITIAL_RANGE = 0.7


@dataclass(kw_only=True)
class Ffnn(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        n, period = len(y), self.season_length
        centre, unit = y.mean(), y.std(ddof=1)
        z = np.append((y - centre) / unit, np.zeros(horizon))
        p = max(ar_order(z[:n] - stl(z[:n], period)[0] if 1 < period < n / 2 else z[:n]), 1)
        seasonal = 1 < period <= n - 2
        lags = np.array(sorted({*range(1, p + 1), period if seasonal else 1}))
        hidden = round((len(lags) + 1) / 2)

        shape = (NETWORKS, hidden * (len(lags) + 2) + 1)
        initial = np.random.default_rng([self.seed, n]).uniform(-_INITIAL_RANGE, _INITIAL_RANGE, shape)
        networks, times = initial.astype(np.float32), np.arange(lags[-1], n)
        rounded = z.round(7).astype(np.float32)  # training amplifies rounding errors, so units must leave none
        train(rounded[times[:, None] - lags], rounded[times], hidden, networks)

        units = networks[:, :-1].reshape(NETWORKS * hidden, -1).astype(float)
        for t in range(n, n + horizon):
            activations = 0.5 + 0.5 * np.tanh((units[:, 0] + units[:, 1:-1] @ z[t - lags]) / 2)
            z[t] = (activations @ units[:, -1] + networks[:, -1].sum(dtype=float)) / NETWORKS
        form = f"NNAR({p},1,{hidden})[{period}]" if seasonal else f"NNAR({p},{hidden})"
        return Forecast(centre + unit * z[n:], form)


@kernel
def ar_order(x: Floats) -> int:
    """The order of the Yule-Walker autoregression with the lowest AIC, up to 10 log10(n)."""
    n, mean = len(x), x.sum() / len(x)
    largest = min(n - 1, int(10 * math.log10(n)))
    covariances, c = np.zeros(largest + 1), np.zeros(largest)
    for t in range(n):
        for lag in range(min(t, largest) + 1):
            covariances[lag] += (x[t] - mean) * (x[t - lag] - mean)
    variance, best, lowest = covariances[0], 0, 0.0
    for order in range(largest if variance > 1e-20 else 0):
        partial = covariances[order + 1]
        for i in range(order):
            partial -= c[i] * covariances[order - i]
        partial /= variance
        raise_order(c, order, partial)
        variance *= 1 - partial * partial
        aic = n * math.log(variance / covariances[0]) + 2 * (order + 1)
        if aic < lowest:
            best, lowest = order + 1, aic
    return best
