"""How inner loops are compiled."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from railsim.core.helper_compiler import HelperCompiler
from railsim.core.kernel_cache import cached, is_cached

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that may allocate arrays."""
    return cast(F, cached(numba.njit(nogil=True, no_cfunc_wrapper=True)(function)))


def tight_kernel(function: F) -> F:
    """Compile a function that allocates nothing. It counts no references, which would cost more than its work."""
    return cast(F, cached(numba.njit(nogil=True, _nrt=False, no_cfunc_wrapper=True, error_model="numpy")(function)))


def inlined(function: F) -> F:
    """Like `helper`, but compiled into each caller, so that constant arguments drop the branches that they rule out."""
    return helper(function, forceinline=True)


def helper(function: F, **further: bool) -> F:
    """Like `tight_kernel`, for a function that only kernels call: it needs no Python wrapper and no cache."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    compiled = numba.njit(pipeline_class=HelperCompiler, **options, **further)(function)
    exact_template = compiled.get_call_template

    def widened_template(args: Any, keywords: Any) -> Any:
        """Numba would compile the function again for each integer width and constant that it is called with."""
        plain = map(numba.types.unliteral, args)
        return exact_template(tuple(numba.int64 if kind == numba.int32 else kind for kind in plain), keywords)

    compiled.get_call_template = widened_template
    return cast(F, compiled)


class _Announcer(event.Listener):
    """Says once that the wait is compilation."""

    announced = False

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if not self.announced and dispatcher.py_func.__module__.startswith("railsim."):
            self.announced = True
            again = (
                "Each is kept for later runs"
                if is_cached(dispatcher)
                else "No folder can keep them: set NUMBA_CACHE_DIR"
            )
            logging.getLogger("railsim").info(f"Compiling inner loops, for up to 30 s. {again}.")

    def on_end(self, ended: Any) -> None:
        """The end needs no message."""


event.register("numba:compile", _Announcer())
