"""The `kernel` decorator: Numba, with a disk cache that cannot go stale."""

import hashlib
import inspect
import re
import threading
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from platformdirs import user_cache_path

from sched_core.linked_only import LinkedOnly, widen_arguments

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from (sched_core[\w.]*) import", re.MULTILINE)
# A file with kernels, with the arrays that they read, or with the compiler's options.
_FEEDS_KERNELS = re.compile(
    r"^(from sched_core.compiled |import (numpy|numba)|from numba)", re.MULTILINE
)


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It releases the GIL and may not allocate arrays."""
    return _compile(function, cached=True)


def helper(function: Function) -> Function:
    """Compiles a function that other kernels call. It is cached as a part of them."""
    return _compile(function, cached=False)


def inlined(function: Function) -> Function:
    """A helper in an inner loop, where passing tuples of arrays would cost more than its work."""
    return _compile(function, cached=False, forceinline=True)


def _compile(function: Function, *, cached: bool, **options: bool) -> Function:
    # Counting references to the arrays in a named tuple would take most of an inner loop's time.
    options |= {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
    jit: Any = numba.njit if cached else partial(numba.njit, pipeline_class=LinkedOnly)
    compiled = jit(error_model="numpy", no_cpython_wrapper=not cached, **options)(function)
    if cached:
        _enable_cache(compiled, Path(inspect.getfile(function)))
    else:
        widen_arguments(compiled)
    return cast(Function, compiled)


def _enable_cache(compiled: Any, source: Path) -> None:
    """Numba notices changes to a kernel's own file only, so the folder's name covers the rest."""
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(Path(usual or user_cache_path("blockshop")) / _fingerprint(source))
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # nowhere to write: compile at each start
    finally:
        config.CACHE_DIR = usual


@cache
def _fingerprint(source: Path) -> str:
    """A hash of a file and of all the kernel code that it imports."""
    text = source.read_text(encoding="utf-8")
    digest = hashlib.sha256(text.encode())
    for module in _IMPORT.findall(text):
        path = _ROOT / f"{module.replace('.', '/')}.py"
        if path.exists() and _FEEDS_KERNELS.search(path.read_text(encoding="utf-8")):
            digest.update(_fingerprint(path).encode())
    return digest.hexdigest()[:16]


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
