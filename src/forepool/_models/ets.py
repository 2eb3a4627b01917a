"""ETS: the exponential smoothing form with the lowest AICc (Hyndman and Khandakar, 2008)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from forepool._errors import match_name
from forepool._models.base import FitError, Forecast, Model
from forepool._models.ets_fit import ADDITIVE, MAX_PARAMETERS, MULTIPLICATIVE, SHORT, SUMMARY, fit_forms
from forepool._models.forms import ALL_FORMS, DEFAULT_FORMS
from forepool._types import Floats, Ints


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

    def components(self, horizon: int) -> Floats:
        """The forecast as three rows that add up to it: level, trend and season."""
        parts = np.zeros((3, horizon))
        parts[0] = self.level
        steps = np.arange(horizon)
        if self.form[1] != "N":
            growth = (self.phi ** (steps + 1)).cumsum()
            parts[1] = self.slope * growth if self.form[1] == "A" else self.level * (self.slope**growth - 1)
        if self.form[-1] != "N":
            seasons = self.seasons.take(steps + self.n, mode="wrap")
            parts[2] = seasons if self.form[-1] == "A" else (seasons - 1) * (parts[0] + parts[1])
        return parts

    def forecast(self, horizon: int) -> Floats:
        return self.components(horizon).sum(axis=0)


class EtsSearch:
    """Fits every form that a history can take, each from its estimates at the previous call."""

    def __init__(self, period: int, forms: tuple[str, ...] = DEFAULT_FORMS, tolerance: float = 0.01) -> None:
        self._period, self._forms, self._tolerance = period, forms, tolerance
        self._estimates = np.full((len(forms), MAX_PARAMETERS), np.nan)

    def best(self, y: Floats) -> EtsFit:
        return next(self.ranked(y))

    def ranked(self, y: Floats) -> Iterator[EtsFit]:
        """The fits that succeed, from the lowest AICc up."""
        rows, codes, penalties = _candidates(self._forms, self._period, len(y), bool(y.min() > 0))
        estimates = self._estimates[rows]
        deviances, states = np.empty(len(rows)), np.empty((len(rows), SUMMARY + self._period))
        fit_forms(y, self._period, codes, estimates, self._tolerance, deviances, states)
        self._estimates[rows] = estimates
        aicc = deviances + penalties
        order = [i for i in aicc.argsort(kind="stable").tolist() if deviances[i] < np.inf]
        if not order:
            raise FitError("no ETS form has a finite likelihood")
        for i in order:
            summary, seasons = states[i, :SUMMARY].tolist(), states[i, SUMMARY:]
            yield EtsFit(self._forms[rows[i]], aicc[i], deviances[i], len(y), seasons, *summary)


@lru_cache(maxsize=4096)
def _candidates(forms: tuple[str, ...], period: int, n: int, positive: bool) -> tuple[Ints, Ints, Floats]:
    """The forms that suit a history: their positions in `forms`, their codes and their AICc penalties."""
    kinds = {"N": 0, "A": ADDITIVE, "M": MULTIPLICATIVE}
    codes = np.array([[kinds[form[0]], kinds[form[1]], "d" in form, kinds[form[-1]]] for form in forms])
    trend, damped, season = (codes[:, 1:] > 0).T
    counts = 3 + 2 * trend + damped + period * season  # the variance is a parameter too
    possible = (positive | (codes != MULTIPLICATIVE).all(axis=1)) & (~season | (1 < period <= n / 2))
    if not possible.any():
        raise FitError(
            "the form needs positive values"
            if not positive and (codes == MULTIPLICATIVE).any()
            else "the form needs two full seasons"
        )
    if n <= SHORT and (simple := [i for i, form in enumerate(forms) if form in ("ANN", "AAN")]):
        return np.array(simple), codes[simple], np.zeros(len(simple))  # R compares these two by their fit
    rows = np.flatnonzero(possible & (counts < n - 1))
    if not len(rows):  # too short for any AICc: take the smallest form
        rows = np.flatnonzero(possible)[[counts[possible].argmin()]]
    return rows, codes[rows], 2.0 * counts[rows] * n / np.maximum(n - counts[rows] - 1, 1)


@dataclass(kw_only=True)
class Ets(Model):
    forms: Literal["default", "all"] | list[str] = "default"

    def __post_init__(self) -> None:
        if isinstance(self.forms, str):
            forms = DEFAULT_FORMS if self.forms == "default" else ALL_FORMS
        elif not (forms := tuple(match_name(form, ALL_FORMS, "ETS form") for form in self.forms)):
            raise ValueError("name at least one ETS form")
        self._search = EtsSearch(self.season_length, forms)

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        fit = self._search.best(y)
        return Forecast(fit.forecast(horizon), fit.name)
