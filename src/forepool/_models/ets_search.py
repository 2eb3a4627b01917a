"""The search over ETS forms by AICc, which several models build on, and forecasts from its fits."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from forepool._compiled.kernel import kernel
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
    fit_forms,
)
from forepool._models.forms import DEFAULT_FORMS
from forepool._models.seasons import has_season, last_cycles_agree
from forepool._types import Floats, Ints

_KINDS = {"N": NONE, "A": ADDITIVE, "M": MULTIPLICATIVE}


class EtsFit(NamedTuple):
    form: str
    aicc: float
    deviance: float  # n log(sum of squares)
    n: int
    seasons: Floats  # by position in the cycle
    level: float
    slope: float
    alpha: float
    beta: float
    gamma: float
    phi: float
    typical: float  # the geometric mean of the fitted values if errors are relative, and else 1

    @property
    def name(self) -> str:
        return f"ETS({self.form[0]},{self.form[1:-1]},{self.form[-1]})"

    def components(self, horizon: int, repeats: int = 1) -> Floats:
        """The forecast as three rows that add up to it: level, trend and season. Each step comes `repeats` times."""
        kinds = _KINDS[self.form[1]], _KINDS[self.form[-1]]
        return _components(*kinds, self.level, self.slope, self.phi, self.seasons, self.n, horizon, repeats)

    def forecast(self, horizon: int) -> Floats:
        return np.add.reduce(self.components(horizon))


@kernel
def _components(
    trend: int, season: int, level: float, slope: float, phi: float, seasons: Floats, n: int, horizon: int, repeats: int
) -> Floats:
    parts, growth = np.zeros((3, horizon)), 0.0
    for t in range(horizon):
        if t % repeats == 0:
            growth = phi * (1 + growth)
        parts[0, t] = level
        if trend:
            parts[1, t] = slope * growth if trend == ADDITIVE else level * (slope**growth - 1)
        if season:
            index = seasons[(n + t // repeats) % len(seasons)]
            parts[2, t] = index if season == ADDITIVE else (index - 1) * (level + parts[1, t])
    return parts


class EtsSearch:
    """Fits every form that a history can take, each from its estimates at the previous call."""

    def __init__(self, period: int, forms: tuple[str, ...] = DEFAULT_FORMS, tolerance: float = 0.01) -> None:
        self._period, self._forms, self._codes, self._tolerance = period, forms, _codes(forms), tolerance
        self._estimates, self._aicc = np.full((len(forms), MAX_PARAMETERS), np.nan), np.zeros(len(forms))
        self._floors, self._earlier = np.full(len(forms), -np.inf), np.empty(0)

    def best(self, y: Floats, margin: float = 0.0) -> EtsFit:
        """Forms that are sure to trail it by more than `margin` are not fitted."""
        if len(self._forms) > 1 and not continues(y, self._earlier):
            self._floors[:] = -np.inf
        self._earlier = y
        self._penalties = _penalties(self._forms, self._period, len(y), bool(y[y.argmin()] > 0))
        if self._period > MAX_FREE_SEASONS:
            # AICc charges for each position, and one-step errors hardly see a smooth season. So a test decides.
            seasonal = np.where(self._codes[:, 3] > 0, self._penalties, np.inf)
            if seasonal.min() < np.inf and (has_season(y, self._period) or last_cycles_agree(y, self._period)):
                self._penalties = seasonal
        kept = self._estimates, self._floors, self._aicc
        best = fit_forms(y, self._period, self._codes, self._penalties, self._tolerance, margin, *kept)
        if self._aicc[best] == np.inf:
            raise FitError("no ETS form has a finite likelihood")
        return self._result(y, best)

    def leaders(self, y: Floats, margin: float) -> list[EtsFit]:
        """The best fit, and then the others whose AICc is within `margin` of it."""
        best = self.best(y, margin)
        close = np.flatnonzero(self._aicc < best.aicc + margin).tolist()
        return [best, *(self._result(y, i) for i in close if self._forms[i] != best.form)]

    def squared_errors(self, y: Floats, form: str) -> float:
        """Of a form's last fit, in the units of `y`. The kind of error changes no fitted value."""
        additive, estimates = _codes((f"A{form[1:]}",))[0], self._estimates[self._forms.index(form)]
        return final_states(y, self._period, additive, estimates, np.empty(SUMMARY + self._period))

    def _result(self, y: Floats, i: int) -> EtsFit:
        states, aicc = np.empty(SUMMARY + self._period), self._aicc.item(i)
        final_states(y, self._period, self._codes[i], self._estimates[i], states)
        deviance = aicc - self._penalties.item(i)
        return EtsFit(self._forms[i], aicc, deviance, len(y), states[SUMMARY:], *states[:SUMMARY].tolist())


@cache
def _codes(forms: tuple[str, ...]) -> Ints:
    return np.array([[_KINDS[form[0]], _KINDS[form[1]], "d" in form, _KINDS[form[-1]]] for form in forms])


@lru_cache(maxsize=4096)
def _penalties(forms: tuple[str, ...], period: int, n: int, positive: bool) -> Floats:
    """The AICc penalty of each form, infinite if it does not suit the history."""
    counts = np.array([parameter_count(form, period) for form in forms])
    multiplicative, seasonal = (_codes(forms) == MULTIPLICATIVE).any(axis=1), _codes(forms)[:, 3] > 0
    possible = (positive | ~multiplicative) & (~seasonal | (1 < period <= n / 2))
    if not possible.any():
        needs = "positive values" if not positive and multiplicative.any() else "two full seasons"
        raise FitError(f"the form needs {needs}")
    if n <= SHORT and (simple := np.isin(forms, ("ANN", "AAN"))).any():
        return np.where(simple, 0.0, np.inf)  # R compares these two by their fit
    suitable = possible & (counts < n - 1)
    if not suitable.any():  # too short for any AICc: take the smallest form
        suitable[np.where(possible, counts, np.inf).argmin()] = True
    return np.where(suitable, 2.0 * counts * n / np.maximum(n - counts - 1, 1), np.inf)


def parameter_count(form: str, period: int) -> int:
    """The variance is a parameter too."""
    return 3 + 2 * (form[1] != "N") + ("d" in form) + period * (form[-1] != "N")
