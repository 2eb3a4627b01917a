"""ETS: the exponential smoothing form with the lowest AICc (Hyndman and Khandakar, 2008)."""

from dataclasses import dataclass
from typing import Literal

from forepool._errors import match_name
from forepool._models.base import Forecast, Model
from forepool._models.ets_search import EtsSearch
from forepool._models.forms import ALL_FORMS, DEFAULT_FORMS
from forepool._types import Floats


@dataclass(kw_only=True)
class Ets(Model):
    forgets = True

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
