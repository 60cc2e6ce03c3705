"""A Numba pipeline for functions that only kernels call.

Numba optimises every function, with all that it calls, and makes machine code of it. A helper is
linked into its kernel and optimised there again, so that work would be repeated at every level of
calls. It would also be compiled anew for every constant and every width of integer it is given.
"""

from typing import Any

from numba.core import codegen, compiler, types

_SIGNED = types.int8, types.int16, types.int32
_Library: Any = codegen.JITCodeLibrary
_Compiler: Any = compiler.Compiler


class _NoEngine:
    def set_env(self, name: str, environment: object) -> None:
        """There is no machine code whose environment could be set."""


class _LinkedOnlyLibrary(_Library):
    @property
    def codegen(self) -> Any:
        return _NoEngine() if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class LinkedOnly(_Compiler):
    def compile_extra(self, function: Any) -> Any:
        generator = self.state.targetctx.codegen()
        self.state.library = _LinkedOnlyLibrary(generator, function.__qualname__)
        return super().compile_extra(function)


def widen_arguments(helper: Any) -> None:
    """Makes callers pass any whole number as an int64, and constants like variables."""
    find = helper.get_call_template

    def widened(kind: Any) -> Any:
        kind = types.unliteral(kind)
        return types.int64 if kind in _SIGNED else kind

    helper.get_call_template = lambda given, named: find(tuple(map(widened, given)), named)
