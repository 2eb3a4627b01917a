"""TBATS: the search of R's `tbats` over harmonics, Box-Cox, trend, damping and ARMA errors, by AIC."""

import math
from dataclasses import dataclass
from functools import cache
from operator import attrgetter

import numpy as np

from forepool._models.arma_search import FLOOR, blank_estimates, is_long, largest_orders, search_orders
from forepool._models.autocorrelation import best_autoregression
from forepool._models.base import FitError, Forecast, Model
from forepool._models.continuation import continues
from forepool._models.differencing import is_constant
from forepool._models.tbats_fit import fit_form
from forepool._models.tbats_form import Fit, Form, Seasons, layout, seed_map
from forepool._types import Floats

_TRENDS = ((False, False), (True, False), (True, True))  # trend, damped
_FIRST_HARMONICS = 6
_LONG = 400
_ARMA_MARGIN = 8.0  # how much more AIC ARMA errors may gain than the best autoregression of a form's errors
_SEARCH_STANDS = 6  # new values after which the forms are searched again
_aic = attrgetter("aic")


@dataclass(kw_only=True)
class Tbats(Model):
    def __post_init__(self) -> None:
        self._estimates: dict[Form, Floats] = {}
        self._arma_estimates: dict[Form, Floats] = {}
        self._latest: dict[Form, Fit] = {}  # of each form that the last search tried
        self._searched_at, self._earlier = -_SEARCH_STANDS, np.empty(0)

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        positive = bool(y.min() > 0)
        # With a geometric mean of 1, the Box-Cox likelihood needs no Jacobian term.
        self._unit = unit = math.exp(np.log(y).sum() / len(y)) if positive else 1.0
        self._inputs = (y / unit, np.log(y / unit) if positive else y)
        self._fits: dict[Form, Fit] = {}
        self._lowest = math.inf  # AIC so far
        earlier, self._earlier = self._earlier, y
        if len(y) < self._searched_at + _SEARCH_STANDS and continues(y, earlier) and positive == (earlier.min() > 0):
            self._fit_contenders(len(y))
            if forecast := self._best_forecast(horizon):
                return forecast
        self._search(positive)
        self._latest, self._searched_at = self._fits, len(y)
        if forecast := self._best_forecast(horizon):
            return forecast
        raise FitError("no TBATS form is stable")

    def _best_forecast(self, horizon: int) -> Forecast | None:
        for fit in sorted(self._fits.values(), key=_aic):
            if fit.aic < np.inf and fit.is_stable():
                return Forecast(fit.forecast(horizon), fit.name)
            self._estimates.pop(fit.form, None)
        return None

    def _fit_contenders(self, n: int) -> None:
        """The forms of the last search, except those that would lose even with no error on the new values."""
        floors = sorted(
            (fit.floor(n, self._unit), form) for form, fit in self._latest.items() if form in self._estimates
        )
        for floor, form in floors:
            if floor < self._lowest:
                self._latest[form] = self._fit(form)

    def _search(self, positive: bool) -> None:
        n = len(self._inputs[0])
        groups = [
            sorted(map(self._fit, _forms(seasons, positive)), key=_aic)
            for seasons in dict.fromkeys([self._harmonics(positive), ()])
        ]
        # R tries ARMA errors on every form. On a long series that is most of the cost, so only the best gets them.
        for fit in sorted((fit for fits in groups for fit in fits[: 1 if n > _LONG else None]), key=_aic):
            self._add_arma_errors(fit)

    def _harmonics(self, box_cox: bool) -> Seasons:
        """For each season, walk from six harmonics, or the most that fit, while the fullest form's AIC falls."""
        n = len(self._inputs[0])
        chosen: Seasons = ()
        periods = [self.season_length] * (1 < self.season_length < n)
        for period in periods + [longer for longer in self.longer_seasons if longer < n / 2]:
            # A longer season stops before the first harmonic that a shorter one has.
            shared = (k for k in range(1, int(period)) if any(short * k / period % 1 == 0 for short, _ in chosen))
            most = max(min(int(period - 1) // 2, n // 4, next(shared, n) - 1), 1)
            chosen = self._walk(chosen, period, most, box_cox)
        return chosen

    def _walk(self, chosen: Seasons, period: float, most: int, box_cox: bool) -> Seasons:
        def aic(k: int) -> float:
            return self._fit(Form(box_cox, True, True, (*chosen, (period, k)))).aic if 1 <= k <= most else np.inf

        k = min(most, _FIRST_HARMONICS)
        step = 1 if aic(k + 1) < aic(k - 1) else -1
        while aic(k + step) < aic(k):
            k += step
        return (*chosen, (period, k))

    def _add_arma_errors(self, fit: Fit) -> None:
        """Fit the form again with the ARMA orders that its errors show, if any, unless it cannot win even so."""
        errors = fit.results[: fit.n]
        if fit.aic == np.inf or fit.aic - best_autoregression(errors)[1] > self._lowest + _ARMA_MARGIN:
            return
        if is_constant(errors):
            return
        p, q = self._search_orders(fit.form, errors)
        if p or q:
            self._fit(fit.form._replace(p=p, q=q))

    def _search_orders(self, form: Form, errors: Floats) -> list[int]:
        if form not in self._arma_estimates:
            self._arma_estimates[form] = blank_estimates(seasonal=False)
        n, estimates = len(errors), self._arma_estimates[form]
        estimates[:, FLOOR] = np.nan  # new estimates change all the errors
        largest, scaled = largest_orders(n, 1, mean=True), errors / math.sqrt(errors.dot(errors) / n)
        return search_orders(scaled, np.empty((0, n)), 1, largest, is_long(n, 1), estimates, 0)[0][:2].tolist()

    def _fit(self, form: Form) -> Fit:
        if fit := self._fits.get(form):
            return fit
        y, (code, rotations, start, bounds, states) = self._inputs[form.box_cox], layout(form)
        n, size, earlier = len(y), states + form.p + form.q, self._estimates.get(form)
        x, results = (start if earlier is None else earlier).copy(), np.empty(2 * n + size)
        count, aic = size + len(x), math.inf
        if count < n or count == 2:
            rival = math.inf if earlier is None else self._lowest - 2 * count
            aic = fit_form(y, code, rotations, seed_map(form, n), x, bounds, rival, results) + 2 * count
        if aic < math.inf:
            self._estimates[form], self._lowest = x, min(self._lowest, aic)
        else:
            self._estimates.pop(form, None)
        self._fits[form] = fit = Fit(form, aic, 2 * count, x, n, self._unit, results)
        return fit


@cache
def _forms(seasons: Seasons, positive: bool) -> list[Form]:
    return [Form(box_cox, *trend, seasons) for box_cox in (False, True)[: 1 + positive] for trend in _TRENDS]
