"""A shorter way through the compiler for functions that only kernels call.

Numba optimises every function together with all that it calls, and makes machine code of the lot, so the
innermost function is worked on once for each level above it. A caller takes in its callees as LLVM code and
never runs their machine code. So we leave both jobs to the kernel at the top.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler


class LinkOnly(compiler.Compiler):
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
