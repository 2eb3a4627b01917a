"""A TBATS form: its parameters, its state space matrices, and forecasts from a fit of it."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._models.tbats_stability import is_stable
from forepool._types import Floats, Ints

_ALPHA, _BETA = 0.09, 0.05  # where the optimiser starts, and where the seed states are estimated
_MAX_PARTIAL = 0.98
_CACHED_LENGTH = 400  # many short series share their lengths; long ones are kept only within an origin

Seasons = tuple[tuple[float, int], ...]  # a length and a number of harmonics for each season


class Form(NamedTuple):
    box_cox: bool
    trend: bool
    damped: bool
    seasons: Seasons
    p: int = 0
    q: int = 0


class Layout(NamedTuple):
    code: Ints
    rotations: Floats
    start: Floats
    bounds: Floats
    states: int


@cache
def layout(form: Form) -> Layout:
    parameters = (  # start, lower bound, upper bound
        [(0.5, 1e-4, 1.0)] * form.box_cox
        + [(_ALPHA, -0.009, 2.0)]
        + [(_BETA, -1.0, 2.0)] * form.trend
        + [(0.999, 0.8, 1.0)] * form.damped
        + [(0.0, -1.0, 1.0)] * (2 * len(form.seasons))
        + [(0.0, -_MAX_PARTIAL, _MAX_PARTIAL)] * (form.p + form.q)
    )
    table = np.array(parameters).T.copy()
    turns = [(2 * np.pi * j / length, i) for i, (length, k) in enumerate(form.seasons) for j in range(1, k + 1)]
    rotations = np.array([(np.cos(angle), np.sin(angle), i) for angle, i in turns]).reshape(-1, 3)
    code = np.array([form.box_cox, form.trend, form.damped, form.p, form.q])
    return Layout(code, rotations, table[0], table[1:], 1 + form.trend + 2 * len(turns))


def state_space(form: Form, x: Floats) -> tuple[Floats, Floats, Floats]:
    """w, F and g of: observation = w'state + disturbance, next state = F state + g disturbance."""
    code, rotations, *_ = layout(form)
    return _state_space(x[form.box_cox :], code[1], code[2], rotations)


@kernel
def _state_space(smoothing: Floats, trend: int, damped: int, rotations: Floats) -> tuple[Floats, Floats, Floats]:
    states = 1 + trend + 2 * len(rotations)
    w, transition, g = np.zeros(states), np.zeros((states, states)), np.empty(states)
    w[0], transition[0, 0], g[0] = 1, 1, smoothing[0]
    if trend:
        g[1] = smoothing[1]
        w[1] = transition[0, 1] = transition[1, 1] = smoothing[2] if damped else 1.0
    for j in range(len(rotations)):
        at, gamma = 1 + trend + 2 * j, 1 + trend + damped + 2 * int(rotations[j, 2])
        w[at], g[at], g[at + 1] = 1, smoothing[gamma], smoothing[gamma + 1]
        transition[at, at] = transition[at + 1, at + 1] = rotations[j, 0]
        transition[at, at + 1], transition[at + 1, at] = rotations[j, 1], -rotations[j, 1]
    return w, transition, g


def seed_map(form: Form, n: int) -> Floats:
    """The matrix from a series to its least-squares seed states, at the starting parameters as in R."""
    return (_short_seed_map if n <= _CACHED_LENGTH else _long_seed_map)(form.trend, form.seasons, n)


def _seed_map(trend: bool, seasons: Seasons, n: int) -> Floats:
    form = Form(False, trend, False, seasons)
    w, transition, g = state_space(form, layout(form).start)
    effects, power = w[None], transition - np.outer(g, w)  # row t: the seeds' effect on forecast t
    while len(effects) < n:
        effects, power = np.concatenate([effects, effects @ power]), power @ power
    effects = effects[:n]
    gram = effects.T @ effects
    gram += 1e-12 * np.eye(len(w))  # a season of 2 has a state with no effect
    return np.linalg.inv(gram) @ _errors_backwards(effects, _ALPHA, _BETA * trend).T


_short_seed_map, _long_seed_map = lru_cache(maxsize=2048)(_seed_map), lru_cache(maxsize=8)(_seed_map)


@kernel
def _errors_backwards(columns: Floats, alpha: float, beta: float) -> Floats:
    """The transpose of the map from a series to its errors at zero seeds: Holt's method, run from the end."""
    errors, level, slope = np.empty_like(columns), np.zeros(columns.shape[1]), np.zeros(columns.shape[1])
    for t in range(len(columns) - 1, -1, -1):
        for j in range(columns.shape[1]):
            errors[t, j] = columns[t, j] - level[j] - slope[j]
            level[j] += slope[j] + alpha * errors[t, j]
            slope[j] += beta * errors[t, j]
    return errors


@kernel
def _extrapolate(w: Floats, transition: Floats, g: Floats, results: Floats, p: int, q: int, horizon: int) -> Floats:
    size = len(w)
    n = (len(results) - size - p - q) // 2
    state, arma = results[2 * n : 2 * n + size].copy(), results[2 * n + size :]
    values, disturbances, following = np.empty(horizon), np.zeros(horizon), np.empty(size)
    for h in range(horizon):
        for lag in range(1, p + 1):
            disturbances[h] += arma[lag - 1] * (disturbances[h - lag] if lag <= h else results[2 * n + h - lag])
        for lag in range(h + 1, q + 1):
            disturbances[h] -= arma[p + lag - 1] * results[n + h - lag]
        values[h] = disturbances[h]
        for i in range(size):
            values[h] += w[i] * state[i]
            following[i] = g[i] * disturbances[h]
            for j in range(size):
                following[i] += transition[i, j] * state[j]
        state, following = following, state
    return values


class Fit(NamedTuple):
    form: Form
    aic: float
    penalty: float
    x: Floats
    n: int
    unit: float  # what the history was divided by
    results: Floats  # as `fit_form` lays them out

    def floor(self, n: int, unit: float) -> float:
        """The AIC that this sum of squares would give on a longer history, with another unit."""
        rescaling = 2 * (self.x.item(0) if self.form.box_cox else 1) * math.log(self.unit / unit)
        return n * ((self.aic - self.penalty) / self.n + rescaling) + self.penalty

    def is_stable(self) -> bool:
        return is_stable(*state_space(self.form, self.x))

    def forecast(self, horizon: int) -> Floats:
        values = _extrapolate(*state_space(self.form, self.x), self.results, self.form.p, self.form.q, horizon)
        power = self.x.item(0)
        return self.unit * (np.maximum(1 + power * values, 0) ** (1 / power) if self.form.box_cox else values)

    @property
    def name(self) -> str:
        """As R prints it: Box-Cox parameter, ARMA orders, damping, and each season's length and harmonics."""
        box_cox, trend, damped, seasons, p, q = self.form
        power = f"{round(self.x.item(0), 3):g}" if box_cox else "1"
        damping = f"{round(self.x.item(box_cox + 2), 3):g}" if damped else "1" if trend else "-"
        terms = ", ".join(f"<{length:g},{k}>" for length, k in seasons)
        start = f"BATS({power}, {{{p},{q}}}, {damping}"
        return f"T{start}, {{{terms}}})" if seasons else f"{start}, -)"
