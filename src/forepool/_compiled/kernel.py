"""The decorators that compile a function with numba and keep the result on disk."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from forepool._compiled.cache import cache_root
from forepool._hashing import code_hash

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use and cache outside the package, so that a read-only install works."""
    users_cache = numba.config.CACHE_DIR
    # numba reads this when it decorates. A folder for each state of the source keeps stale code out.
    numba.config.CACHE_DIR = str(_cache_folder(function.__code__.co_filename))
    try:
        return cast(F, numba.njit(function, cache=True, error_model="numpy", no_cfunc_wrapper=True))
    finally:
        numba.config.CACHE_DIR = users_cache


def helper(function: F) -> F:
    """Compile a function that only kernels call. Without a Python entry point it compiles faster."""
    options = {"no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return cast(F, numba.extending.register_jitable(error_model="numpy", **options)(function))


def inlined(function: F) -> F:
    """Paste a function into its callers: numba cannot cache a call that passes a function."""
    return cast(F, numba.njit(function, inline="always", error_model="numpy"))


@cache
def _cache_folder(source: str) -> Path:
    return cache_root() / code_hash(Path(source))
