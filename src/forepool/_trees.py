"""LightGBM, so that it gives the same trees on every run, and they pass between jobs as arrays."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._errors import InputError

REPEATABLE: dict[str, Any] = {"num_threads": 1, "deterministic": True, "force_col_wise": True, "verbose": -1}
_OPENMP = (
    "It needs OpenMP: on a Mac run `brew install libomp`, on Debian or Ubuntu `apt-get install libgomp1`, "
    "and on Windows install the Visual C++ Redistributable."
)


@cache
def lightgbm_failure() -> str:
    """Why LightGBM does not work on this machine and what mends that, or nothing."""
    try:
        import lightgbm  # noqa: F401
    except Exception as error:  # the loader's OSError, or whatever a broken installation raises
        cause = str(error).strip().partition("\n")[0]
        remedy = "Install it with `pip install lightgbm`." if isinstance(error, ModuleNotFoundError) else _OPENMP
        return f"LightGBM cannot be loaded ({cause}). {remedy}"
    return ""


def require_lightgbm(user: str) -> None:
    if failure := lightgbm_failure():
        raise InputError(f"{user} cannot run, since {failure}")


def stored(booster: Any) -> NDArray[np.uint8]:
    return np.frombuffer(booster.model_to_string().encode(), np.uint8)


def booster_of(text: NDArray[np.uint8]) -> Any:
    return _parsed(text.tobytes())


@lru_cache(16)
def _parsed(text: bytes) -> Any:
    import lightgbm  # takes a second

    return lightgbm.Booster(model_str=text.decode())
