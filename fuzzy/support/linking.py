"""How numba is asked to compile, with a shorter way for functions that only kernels call.

Numba optimises every function together with all that it calls, and makes machine code of the lot, so the
innermost function is worked on once for each level above it. A caller takes in its callees as LLVM code and
never runs their machine code. So we leave both jobs to the kernel at the top.
"""

from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import codegen, compiler

SOURCE = Path(__file__).read_bytes()  # it shapes all machine code, so it is part of every key of the cache
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def as_kernel(function: Any) -> Any:
    return numba.njit(**_OPTIONS)(function)


def as_step(function: Any, pasted: bool) -> Any:
    """It has no entry point for Python: calling the dispatcher would crash the interpreter."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": _LinkOnly}
    return numba.njit(**options, **({"forceinline": True} if pasted else {}))(function)


class _LinkOnly(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


class _Library(codegen.JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        """Numba would write an address into the machine code, for Python objects that steps never use."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True
