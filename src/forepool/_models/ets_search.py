"""The search over ETS forms by AICc, which several models build on, and forecasts from its fits."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._models.base import FitError
from forepool._models.continuation import continues
from forepool._models.ets_fit import (
    ADDITIVE,
    MAX_FREE_SEASONS,
    MAX_PARAMETERS,
    MULTIPLICATIVE,
    NONE,
    SHORT,
    SUMMARY,
    final_states,
    fit_form,
    workspace,
)
from forepool._models.forms import DEFAULT_FORMS
from forepool._models.seasons import has_season, last_cycles_agree
from forepool._types import Floats, Ints

TOLERANCE = 0.01
NO_LIKELIHOOD = "no ETS form has a finite likelihood"
# A search remembers a row for each form: its estimates, and then these.
_AICC, _PENALTY, FLOOR = range(MAX_PARAMETERS, MAX_PARAMETERS + 3)
_KINDS = {"N": NONE, "A": ADDITIVE, "M": MULTIPLICATIVE}


class EtsFit(NamedTuple):
    form: str
    aicc: float
    deviance: float  # n log(sum of squares)
    n: int
    states: Floats  # the SUMMARY, then the seasons by position in the cycle

    @property
    def level(self) -> float:
        return self.states.item(0)

    @property
    def smoothing(self) -> tuple[float, ...]:
        """alpha, beta, gamma and phi."""
        return tuple(self.states[2:6].tolist())

    @property
    def typical(self) -> float:
        """The geometric mean of the fitted values if errors are relative, and else 1."""
        return self.states.item(6)

    @property
    def name(self) -> str:
        return f"ETS({self.form[0]},{self.form[1:-1]},{self.form[-1]})"

    def components(self, horizon: int) -> Floats:
        """The forecast as three rows that add up to it: level, trend and season."""
        parts = np.zeros((3, horizon))
        extrapolate(_KINDS[self.form[1]], _KINDS[self.form[-1]], self.states, self.n, 1, parts)
        return parts

    def forecast(self, horizon: int) -> Floats:
        return np.add.reduce(self.components(horizon))


@kernel
def extrapolate(trend: int, season: int, states: Floats, n: int, repeats: int, parts: Floats) -> None:
    """Fill in the `parts` that the form has. Each step comes `repeats` times."""
    level, slope, phi, growth = states[0], states[1], states[5], 0.0
    for t in range(parts.shape[1]):
        if t % repeats == 0:
            growth = phi * (1 + growth)
        parts[0, t] = level
        if trend:
            parts[1, t] = slope * growth if trend == ADDITIVE else level * (slope**growth - 1)
        if season:
            index = states[SUMMARY + (n + t // repeats) % (len(states) - SUMMARY)]
            parts[2, t] = index if season == ADDITIVE else (index - 1) * (level + parts[1, t])


class EtsSearch:
    """Fits every form that a history can take, each from its estimates at the previous call."""

    def __init__(self, period: int, forms: tuple[str, ...] = DEFAULT_FORMS, tolerance: float = TOLERANCE) -> None:
        self._period, self._forms, self._codes, self._tolerance = period, forms, codes(forms), tolerance
        self._memory, self._earlier = blank_memory(forms).copy(), np.empty(0)

    def best(self, y: Floats, margin: float = 0.0) -> EtsFit:
        """Forms that are sure to trail it by more than `margin` are not fitted."""
        if len(self._forms) > 1 and not continues(y, self._earlier):
            self._memory[:, FLOOR] = -np.inf
        self._earlier, states = y, np.empty(SUMMARY + self._period)
        best = search_forms(y, self._codes, self._tolerance, margin, self._memory, states)
        if best < 0:
            raise FitError(self._cause_of_failure(y))
        return self._result(y, best, states)

    def leaders(self, y: Floats, margin: float) -> list[EtsFit]:
        """The best fit, and then the others whose AICc is within `margin` of it."""
        fits = [best := self.best(y, margin)]
        for i in np.flatnonzero(self._memory[:, _AICC] < best.aicc + margin).tolist():
            if self._forms[i] != best.form:
                final_states(y, self._period, self._codes[i], self._memory[i], states := np.empty_like(best.states))
                fits.append(self._result(y, i, states))
        return fits

    def squared_errors(self, y: Floats, form: str) -> float:
        """Of a form's last fit, in the units of `y`. The kind of error changes no fitted value."""
        additive, estimates = codes((f"A{form[1:]}",))[0], self._memory[self._forms.index(form)]
        return final_states(y, self._period, additive, estimates, np.empty(SUMMARY + self._period))

    def _result(self, y: Floats, i: int, states: Floats) -> EtsFit:
        aicc = self._memory.item(i, _AICC)
        return EtsFit(self._forms[i], aicc, aicc - self._memory.item(i, _PENALTY), len(y), states)

    def _cause_of_failure(self, y: Floats) -> str:
        if self._memory[:, _PENALTY].min() < np.inf:
            return NO_LIKELIHOOD
        needs_positive = y.min() <= 0 and (self._codes == MULTIPLICATIVE).any()
        return f"the form needs {'positive values' if needs_positive else 'two full seasons'}"


@cache
def codes(forms: tuple[str, ...]) -> Ints:
    """A row for each form: its error, trend, damping and season."""
    return np.array([[_KINDS[form[0]], _KINDS[form[1]], "d" in form, _KINDS[form[-1]]] for form in forms])


@cache
def blank_memory(forms: tuple[str, ...]) -> Floats:
    return np.tile([np.nan] * MAX_PARAMETERS + [0, 0, -np.inf], (len(forms), 1))


@kernel
def search_forms(y: Floats, forms: Ints, tolerance: float, margin: float, memory: Floats, states: Floats) -> int:
    """Fit each form that suits `y`, and return the one with the lowest AICc, or -1. It leaves its final `states`.

    More values cannot lower a sum of squares. So its logarithm at a form's last fit is a floor, and the form is
    passed over if even that would trail the best by more than `margin`.
    """
    n, period, best = len(y), len(states) - SUMMARY, 0
    for i in range(len(forms)):
        best = i if memory[i, _AICC] < memory[best, _AICC] else best
    first, lowest = best, math.inf  # the last winner goes first, as the likeliest rival of the others
    _set_penalties(y, period, forms, memory)
    # Relative errors are scaled by a geometric mean, which moves with each new value.
    log_unit, work = 2 * _mean_log(y), workspace(y, period)
    for turn in range(len(forms)):
        i = (first + turn) % len(forms)
        aicc, penalty, unit = math.inf, memory[i, _PENALTY], log_unit if forms[i, 0] == MULTIPLICATIVE else 0.0
        if penalty < math.inf and n * (memory[i, FLOOR] + unit) + penalty <= lowest + margin:
            rival = math.exp((lowest - penalty) / n)
            log_squares = math.log(fit_form(y, period, forms[i], memory[i], tolerance, rival, work))
            aicc = n * log_squares + penalty
            # A handful of values have rules of their own.
            memory[i, FLOOR] = log_squares - unit if log_squares < math.inf and n > SHORT else -math.inf
        memory[i, _AICC] = aicc
        if aicc < lowest or (aicc == lowest and i < best):
            best, lowest = i, aicc
    if lowest == math.inf:
        return -1
    final_states(y, period, forms[best], memory[best], states)
    return best


@helper
def _mean_log(y: Floats) -> float:
    """Values that are not positive count as 1."""
    product, log_sum = 1.0, 0.0
    for value in y:
        product *= value if value > 0 else 1.0
        if not 1e-100 < product < 1e100:
            product, log_sum = 1.0, log_sum + math.log(product)
    return (log_sum + math.log(product)) / len(y)


@helper
def _set_penalties(y: Floats, period: int, forms: Ints, memory: Floats) -> None:
    """The AICc penalty of each form, infinite if it does not suit the history."""
    n, is_positive, has_simple, smallest, fewest = len(y), True, False, -1, math.inf
    for value in y:
        is_positive &= value > 0
    for i in range(len(forms)):
        error, trend, damped, season = forms[i, 0], forms[i, 1], forms[i, 2], forms[i, 3]
        count = parameter_count(trend, damped, season, period)
        is_possible = (is_positive or max(error, trend, season) < MULTIPLICATIVE) and (
            not season or 1 < period <= n / 2
        )
        memory[i, _PENALTY] = 2.0 * count * n / (n - count - 1) if is_possible and count < n - 1 else math.inf
        if is_possible and count < fewest:
            smallest, fewest = i, count
        if n <= SHORT and error == ADDITIVE and trend < MULTIPLICATIVE and not (damped or season):
            memory[i, _PENALTY], has_simple = 0.0, True  # R compares ANN and AAN by their fit
    if smallest >= 0 and fewest >= n - 1 and not has_simple:  # too short for any AICc
        memory[smallest, _PENALTY] = 2.0 * fewest * n
    # AICc charges for each position, and one-step errors hardly see a long, smooth season. So a test decides.
    is_seasonal = False
    for i in range(len(forms) if period > MAX_FREE_SEASONS else 0):
        is_seasonal |= forms[i, 3] > 0 and memory[i, _PENALTY] < math.inf
    is_seasonal = is_seasonal and (has_season(y, period) or last_cycles_agree(y, period))
    for i in range(len(forms)):
        if (has_simple and memory[i, _PENALTY] > 0) or (is_seasonal and not forms[i, 3]):
            memory[i, _PENALTY] = math.inf


@helper
def parameter_count(trend: int, damped: int, season: int, period: int) -> int:
    """The variance is a parameter too."""
    return 3 + 2 * (trend != NONE) + damped + period * (season != NONE)
