"""Cuts the time that compiling takes, by finishing only the code that will run.

numba optimises every function that a kernel calls and makes machine code of it, and then does both again for each
caller, up to the kernel. Here a function that Python cannot call is only handed on.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.targetconfig import ConfigStack


class _Library(JITCodeLibrary):
    _final_module: Any

    @cached_property
    def _is_part(self) -> bool:
        """A kernel from the cache brings machine code, and has no function here."""
        names = [function.name for function in self._final_module.functions]
        return bool(names) and not any(name.startswith(("_ZN7cpython", "cfunc.")) for name in names)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout  # the passes over the whole kernel do the rest

    def _optimize_final_module(self) -> None:
        if not self._is_part:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if not self._is_part:
            super()._finalize_final_module()
            return
        self._finalize_dynamic_globals()
        # numba writes to these variables, so they alone need an address.
        names = [one.name for one in self._final_module.global_variables if "NumbaEnv" in one.name]
        variables = binding.parse_assembly("\n".join(f'@"{name}" = common global i8* null' for name in names))
        self._codegen._add_module(variables)
        self._codegen._engine.finalize_object()
        self._finalized = True


class SharingCompiler(Compiler):
    """numba compiles a function again for each set of its callers' options, so a kernel passes for a helper."""

    def define_pipelines(self) -> Any:
        ConfigStack().top().no_cpython_wrapper = True  # a copy, which only its callees see
        return super().define_pipelines()


@contextmanager
def parts_unfinished(codegen: Any) -> Iterator[None]:
    """Other users of numba in this process are left alone."""
    with global_compiler_lock:
        usual, codegen._library_class = codegen._library_class, _Library
        collects = gc.isenabled()
        gc.disable()  # the compiler makes millions of objects, and the search for cycles took an eighth of its time
        try:
            yield
        finally:
            codegen._library_class = usual
            if collects:
                gc.enable()
