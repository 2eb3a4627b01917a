"""LightGBM, so that it gives the same trees on every run, and they pass between jobs as arrays."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

REPEATABLE: dict[str, Any] = {"num_threads": 1, "deterministic": True, "force_col_wise": True, "verbose": -1}


def stored(booster: Any) -> NDArray[np.uint8]:
    return np.frombuffer(booster.model_to_string().encode(), np.uint8)


def booster_of(text: NDArray[np.uint8]) -> Any:
    return _parsed(text.tobytes())


@lru_cache(16)
def _parsed(text: bytes) -> Any:
    import lightgbm  # takes a second

    return lightgbm.Booster(model_str=text.decode())
