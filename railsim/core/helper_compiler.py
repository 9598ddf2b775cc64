"""Compiling a helper only as far as the kernels that call it need.

Numba makes each function ready to run alone: it optimises the function together with all that this calls, and
translates the whole to machine code. So a helper five calls below a kernel would be optimised and translated six
times. Here it stays LLVM code, which is optimised and translated once, as part of the kernel.
"""

from collections.abc import Callable
from typing import Any

from numba import _dynfunc
from numba.core import codegen, compiler


class _LinkedOnly(codegen.JITCodeLibrary):
    """The code of a helper and of all that it calls."""

    def _optimize_final_module(self) -> None:
        """This is left to the kernel."""

    def _finalize_final_module(self) -> None:
        """The code is not handed to the engine, which would translate it."""
        self._finalize_dynamic_globals()
        self._finalized = True


class HelperCompiler(compiler.Compiler):
    """A `pipeline_class` for functions that only compiled code calls."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        """Return numba's result, whose entry point is only a key by which callers find the code."""
        context = self.state.targetctx
        self.state.library = _LinkedOnly(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        module = result.fndesc.lookup_module()
        entry_point = _dynfunc.make_function(module, function.__name__, "", 0, result.environment, (result.library,))
        context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)
