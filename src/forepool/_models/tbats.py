"""TBATS: the search of R's `tbats` over harmonics, Box-Cox, trend, damping and ARMA errors, by AIC."""

from dataclasses import dataclass

import numpy as np

from forepool._models.arma_search import blank_estimates, largest_orders, search_orders
from forepool._models.base import FitError, Forecast, Model
from forepool._models.differencing import is_constant
from forepool._models.tbats_fit import fit_form
from forepool._models.tbats_form import Fit, Form, Seasons, layout, seed_map
from forepool._types import Floats

_TRENDS = ((False, False), (True, False), (True, True))  # trend, damped
_FIRST_HARMONICS = 6
_EXACT_LENGTH, _LONG = 150, 400


@dataclass(kw_only=True)
class Tbats(Model):
    def __post_init__(self) -> None:
        self._estimates: dict[Form, Floats] = {}
        self._arma_estimates: dict[Form, Floats] = {}

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        positive = bool(y.min() > 0)
        # With a geometric mean of 1, the Box-Cox likelihood needs no Jacobian term.
        unit = np.exp(np.log(y).mean()) if positive else 1.0
        self._inputs = (y / unit, np.log(y / unit) if positive else y)
        self._fits: dict[Form, Fit] = {}
        for seasons in dict.fromkeys([(), self._harmonics(positive)]):
            forms = [Form(box_cox, *trend, seasons) for box_cox in (False, True)[: 1 + positive] for trend in _TRENDS]
            fits = sorted(map(self._fit, forms), key=lambda fit: fit.aic)
            # R tries ARMA errors on every form. On a long series that is most of the cost, so only the best gets them.
            for fit in fits[: 1 if len(y) > _LONG else None]:
                self._add_arma_errors(fit)
        for fit in sorted(self._fits.values(), key=lambda fit: fit.aic):
            if fit.aic < np.inf and fit.is_stable():
                return Forecast(fit.forecast(horizon) * unit, fit.name)
            del self._estimates[fit.form]
        raise FitError("no TBATS form is stable")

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
        """Fit the form again with the ARMA orders that its errors show, if any."""
        errors = fit.results[: fit.n]
        if fit.aic == np.inf or is_constant(errors):
            return
        if fit.form not in self._arma_estimates:
            self._arma_estimates[fit.form] = blank_estimates(seasonal=False)
        largest, scaled = largest_orders(fit.n, 1, mean=True), errors / np.sqrt(errors @ errors / fit.n)
        order = search_orders(
            scaled, np.empty((0, fit.n)), 1, largest, fit.n > _EXACT_LENGTH, self._arma_estimates[fit.form], 0
        )[0]
        p, q = order[:2].tolist()
        if p or q:
            self._fit(fit.form._replace(p=p, q=q))

    def _fit(self, form: Form) -> Fit:
        if form not in self._fits:
            y, (code, rotations, start, bounds, states) = self._inputs[form.box_cox], layout(form)
            size = states + form.p + form.q
            x, results = self._estimates.get(form, start).copy(), np.empty(2 * len(y) + size)
            aic = np.inf
            if size + len(x) < len(y) or size + len(x) == 2:
                aic = fit_form(y, code, rotations, seed_map(form, len(y)), x, bounds, results) + 2 * (size + len(x))
            self._estimates[form] = x if aic < np.inf else start
            self._fits[form] = Fit(form, aic, x, len(y), results)
        return self._fits[form]
