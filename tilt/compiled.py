"""The decorator for compiled inner loops. Importing this imports numba, so modules that use it load on demand."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a function anew for each type of argument, and for each constant; passing `wide(n)` keeps it to once.
wide = cast(Callable[[Any], int], np.int64)
_njit: Any = numba.njit  # its type hints lack the options below


class _Announcer(event.Listener):
    """Says once why the first run is slow. Loading machine code from disk is no event."""

    has_spoken = False

    def on_start(self, event: Any) -> None:
        if not self.has_spoken and event.data["dispatcher"].py_func.__module__.startswith("tiltdrain."):
            self.has_spoken = True
            logging.getLogger("tiltdrain").warning("compiling the inner loops; later runs reuse them")

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def compiled(function: Function) -> Function:
    """Compile on first use, keep the machine code on disk, and let other threads run meanwhile."""
    return cast(Function, _njit(cache=True, nogil=True)(function))


class _QuickCache(FunctionCache):
    """Loads machine code without first importing all that numba can compile, which takes a quarter of a second.

    That is safe only for code that does not use numba's allocator, which the same step sets up.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except (AttributeError, OSError):
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]


def compiled_in_place(function: Function) -> Function:
    """The same, for a function that allocates nothing: it loads sooner, and passes arrays without counting them."""
    dispatcher = _njit(nogil=True, _nrt=False, no_cfunc_wrapper=True)(function)
    dispatcher._cache = _QuickCache(function)  # type: ignore[no-untyped-call]
    return cast(Function, dispatcher)


def compiled_part(function: Function) -> Function:
    """The same again, for a function that only compiled code calls. Skipping its Python wrapper saves compile time."""
    return cast(Function, _njit(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function))
