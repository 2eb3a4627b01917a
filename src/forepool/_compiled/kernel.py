"""The decorators that compile a function with numba and keep the result on disk."""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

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
    return _cache_root() / code_hash(Path(source))


@cache
def _cache_root() -> Path:
    home_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser())
    root = Path(os.environ.get("FOREPOOL_CACHE") or home_cache / "forepool")
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:  # a read-only home: a job's working directory is its output folder
        return Path(".forepool-cache").absolute()
    return root
