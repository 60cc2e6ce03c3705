"""The `kernel` decorator: Numba, with a disk cache that cannot go stale."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba import extending
from numba.core import event

from sched_core.jit.kernel_cache import KernelCache
from sched_core.jit.linked_only import LinkedOnly, widen_arguments

Function = TypeVar("Function", bound=Callable[..., Any])
_register_jitable: Any = extending.register_jitable  # it has no types


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It releases the GIL and may not allocate arrays."""
    return _compile(function, cached=True)


def helper(function: Function) -> Function:
    """Compiles a function that other kernels call. It is cached as a part of them."""
    return _compile(function, cached=False)


def inlined(function: Function) -> Function:
    """A helper in an inner loop, where passing tuples of arrays would cost more than its work."""
    return _compile(function, cached=False, forceinline=True)


def shared(*functions: Callable[..., Any]) -> None:
    """Lets kernels call plain functions of the model, which stay as they are for Python."""
    for function in functions:
        _register_jitable(_nrt=False, forceinline=True)(function)


def _compile(function: Function, *, cached: bool, **options: bool) -> Function:
    # Counting references to the arrays in a named tuple would take most of an inner loop's time.
    options |= {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
    jit: Any = numba.njit if cached else partial(numba.njit, pipeline_class=LinkedOnly)
    compiled = jit(error_model="numpy", no_cpython_wrapper=not cached, **options)(function)
    if cached:
        compiled._cache = KernelCache(function)
    else:
        widen_arguments(compiled)
    return cast(Function, compiled)


class _CompileClock(event.Listener):
    """Adds up the time in which any thread is compiling a kernel or loading one."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.depth = 0
        self.since = self.total = 0.0

    def on_start(self, event: Any) -> None:
        with self.lock:
            self.depth += 1
            if self.depth == 1:
                self.since = time.perf_counter()

    def on_end(self, event: Any) -> None:
        with self.lock:
            self.depth -= 1
            if self.depth == 0:
                self.total += time.perf_counter() - self.since


_compiling = _CompileClock()
event.register("numba:compiler_lock", _compiling)


def search_clock() -> float:
    """Seconds on a clock that stands still during compilation, so that limits count search only."""
    with _compiling.lock:
        return (_compiling.since if _compiling.depth else time.perf_counter()) - _compiling.total
