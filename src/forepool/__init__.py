"""Find out which forecasts to combine, how many, and with what weights.

The names in `__all__` and `__version__` are public. Every module whose name starts with an underscore is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from forepool._garbage import collecting_seldom as _collecting_seldom

if TYPE_CHECKING:
    from forepool._api.base_rates import save_base_rates as save_base_rates
    from forepool._api.combine import Combiner as Combiner
    from forepool._api.combine import dispersion as dispersion
    from forepool._api.combine import fit_combiner as fit_combiner
    from forepool._api.combine_result import CombineResult as CombineResult
    from forepool._api.combine_result import combine as combine
    from forepool._api.evaluate import EvaluateResult as EvaluateResult
    from forepool._api.evaluate import evaluate as evaluate
    from forepool._api.forecast import forecast as forecast
    from forepool._api.forecast_result import ForecastResult as ForecastResult
    from forepool._api.significance import diebold_mariano as diebold_mariano
    from forepool._api.significance import model_confidence_set as model_confidence_set
    from forepool._api.sweep import sweep_subsets as sweep_subsets
    from forepool._errors import InputError as InputError

    __version__: str

# Each name is imported on first use, so that the command line and every job start quickly.
_MODULES = {
    "CombineResult": "_api.combine_result",
    "Combiner": "_api.combine",
    "EvaluateResult": "_api.evaluate",
    "ForecastResult": "_api.forecast_result",
    "InputError": "_errors",
    "combine": "_api.combine_result",
    "diebold_mariano": "_api.significance",
    "dispersion": "_api.combine",
    "evaluate": "_api.evaluate",
    "fit_combiner": "_api.combine",
    "forecast": "_api.forecast",
    "model_confidence_set": "_api.significance",
    "save_base_rates": "_api.base_rates",
    "sweep_subsets": "_api.sweep",
}
__all__ = list(_MODULES)


@_collecting_seldom()
def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _MODULES:
        raise AttributeError(f"module 'forepool' has no attribute '{name}'")
    return getattr(import_module(f"forepool.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
