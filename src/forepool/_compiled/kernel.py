"""The decorators that compile a function with numba and keep the result on disk."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from forepool._compiled.cache import CompiledFiles, cache_root
from forepool._compiled.parts import SharingCompiler, parts_unfinished
from forepool._hashing import code_hash

F = TypeVar("F", bound=Callable[..., Any])


class _Cache(FunctionCache):
    def __init__(self, function: Any) -> None:
        users_cache = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(cache_root())  # numba wants a folder that it can write, whoever keeps the files
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = users_cache
        name = f"{function.__module__}.{function.__name__}"
        self._cache_file = CompiledFiles(_cache_folder(function.__code__.co_filename), name, dumps)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Without first importing all that numba could compile, which takes a third of a short job."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """`Lanes` exist only in compiled code, so `NUMBA_DISABLE_JIT` holds for the user's functions alone."""
    was_disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = was_disabled


@_jit_enabled()
def kernel(function: F) -> F:
    """Compile on first use and cache outside the package, so that a read-only install works."""
    options = {"no_cfunc_wrapper": True, "_nrt": True}  # the latter also if its first caller is `in_place`
    compiled = numba.njit(function, error_model="numpy", pipeline_class=SharingCompiler, **options)
    compiled._cache, compile_all = _Cache(function), compiled._compiler.compile

    def compile_quickly(*signature: Any) -> Any:
        with parts_unfinished(compiled.targetctx.codegen()), _jit_enabled():
            return compile_all(*signature)

    compiled._compiler.compile = compile_quickly
    return cast(F, compiled)


def helper(function: F, **options: bool) -> F:
    """Compile a function that only kernels call. Without a Python entry point it compiles faster."""
    options |= {"no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return cast(F, numba.extending.register_jitable(error_model="numpy", **options)(function))


def in_place(function: F) -> F:
    """A helper that makes no array, nor do those that it calls. So it need not count references, which is slow."""
    return helper(function, _nrt=False)


@_jit_enabled()
def inlined(function: F) -> F:
    """Paste a function into its callers: numba cannot cache a call that passes a function."""
    return cast(F, numba.njit(function, inline="always", error_model="numpy"))


@cache
def _cache_folder(source: str) -> Path:
    """One for each state of the source and of the tools, which keeps stale code out."""
    return cache_root() / f"{sys.implementation.cache_tag}-numba-{numba.__version__}" / code_hash(Path(source))
