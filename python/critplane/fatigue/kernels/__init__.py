"""The compiled loops. They know geometry and arrays, and nothing of any criterion.

numba's cache watches only the file that a kernel is in. After changing a helper that other files
use, delete the __pycache__ folders here; scripts/setup.sh does so.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

# Up to so many frames, a search takes every one, or every pair. Beyond, it takes a way whose time is linear.
MOST_EXACT_FRAMES = 2048

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once. numba announces a compilation only when its cache has nothing to offer."""

    is_given = False

    def on_start(self, compilation: Any) -> None:
        # A function that numba has made by itself may have no module.
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if not self.is_given and module.startswith("critplane."):
            self.is_given = True
            logging.getLogger("critplane").warning("Compiling for this processor. It is done once, and takes a while.")

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Notice())


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads a kernel with numba's runtime alone. numba's own cache first imports its whole compiler, in 0.3 s."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except (AttributeError, OSError):
            # A file is in use, or a later numba has no such method.
            return super().load_overload(sig, target_context)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk."""
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder for the cache can be written.
        return cast(Function, numba.njit(**_OPTIONS)(function))
    if isinstance(getattr(compiled, "_cache", None), FunctionCache):
        compiled._cache.__class__ = _QuickCache
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))
