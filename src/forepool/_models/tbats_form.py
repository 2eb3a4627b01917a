"""A TBATS form: its parameters, its state space matrices, and forecasts from a fit of it."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._models.tbats_stability import MAX_EIGENVALUE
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
    _, rotations, _, _, states = layout(form)
    smoothing = x[form.box_cox :]
    w, transition, g = np.ones(states), np.eye(states), np.empty(states)
    g[0] = smoothing[0]
    if form.trend:
        g[1] = smoothing[1]
        w[1] = transition[0, 1] = transition[1, 1] = smoothing[2] if form.damped else 1
    gammas = smoothing[1 + form.trend + form.damped :]
    for at, (cosine, sine, season) in zip(range(1 + form.trend, states, 2), rotations.tolist(), strict=True):
        w[at + 1], g[at : at + 2] = 0, gammas[2 * int(season) : 2 * int(season) + 2]
        transition[at : at + 2, at : at + 2] = (cosine, sine), (-sine, cosine)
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


@dataclass
class Fit:
    form: Form
    aic: float
    x: Floats
    n: int
    results: Floats  # as `fit_form` lays them out

    @cached_property
    def matrices(self) -> tuple[Floats, Floats, Floats]:
        return state_space(self.form, self.x)

    def is_stable(self) -> bool:
        """Whether old observations fade from the forecasts."""
        w, transition, g = self.matrices
        return bool(np.abs(np.linalg.eigvals(transition - g[:, None] * w)).max() < MAX_EIGENVALUE)

    def forecast(self, horizon: int) -> Floats:
        w, transition, g = self.matrices
        n, p, q = self.n, self.form.p, self.form.q
        state, arma = self.results[2 * n : 2 * n + len(w)], self.results[2 * n + len(w) :]
        errors = np.append(self.results[:n], np.zeros(horizon))
        disturbances = np.append(self.results[n : 2 * n], np.zeros(horizon))
        values = np.empty(horizon)
        for t in range(n, n + horizon):
            if p or q:
                disturbances[t] = arma[:p] @ disturbances[t - p : t][::-1] - arma[p:] @ errors[t - q : t][::-1]
            values[t - n] = w @ state + disturbances[t]
            state = transition @ state + g * disturbances[t]
        return np.maximum(1 + self.x[0] * values, 0) ** (1 / self.x[0]) if self.form.box_cox else values

    @property
    def name(self) -> str:
        """As R prints it: Box-Cox parameter, ARMA orders, damping, and each season's length and harmonics."""
        box_cox, trend, damped, seasons, p, q = self.form
        power = f"{round(self.x[0], 3):g}" if box_cox else "1"
        damping = f"{round(self.x[box_cox + 2], 3):g}" if damped else "1" if trend else "-"
        terms = ", ".join(f"<{length:g},{k}>" for length, k in seasons)
        start = f"BATS({power}, {{{p},{q}}}, {damping}"
        return f"T{start}, {{{terms}}})" if seasons else f"{start}, -)"
