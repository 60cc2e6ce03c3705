"""Keeps compiled kernels on disk. Whatever is wrong with it costs a compile and no more.

Numba's own cache trusts its files, misses changes in the files that a kernel imports, and serves
one path of the source only.
"""

import hashlib
import inspect
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import compiler, serialize
from platformdirs import user_cache_path

from sched_core.jit.cache_pruning import prune

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (sched_core[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_HAS_KERNELS = re.compile(r"^from sched_core.jit.compiled ", re.MULTILINE)
# A file with kernels, with the arrays that they read, or with the compiler's options.
_FEEDS_KERNELS = re.compile(
    r"^(from sched_core.jit.(compiled|by_reference|records) |import (numpy|numba)|from numba)",
    re.MULTILINE,
)
_SHARED = re.compile(r"^shared\((.*)\)", re.MULTILINE)
_CONSTANT = re.compile(r"\b[A-Z][A-Z_]+\b")
# Numba's type stubs lack these.
_config: Any = numba.config
_Compiled: Any = compiler.CompileResult
_dumps: Any = serialize.dumps


class KernelCache:
    """What a Numba dispatcher asks of its cache, with one file for each signature.

    A file is named after all that its code depends on, and then after its content. So damage
    shows, and processes that write at the same time cannot mix up their files.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        root = Path(_config.CACHE_DIR or user_cache_path("blockshop"))
        self.cache_path = root / fingerprint(Path(inspect.getfile(function)))

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(OSError):
            os.utime(self.cache_path)  # in use, so not to be pruned
        with suppress(OSError):
            for path in self.cache_path.glob(f"{self._stem(signature, context.codegen())}.*"):
                content = path.read_bytes()
                if path.suffix != f".{_digest(content)}":
                    path.unlink()
                    continue
                with suppress(Exception):  # such as a class that has moved since
                    stored_signature, parts = pickle.loads(content)
                    if stored_signature == signature:
                        return _Compiled._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        prune(self.cache_path.parent)
        content = _dumps((signature, compiled._reduce()))
        name = f"{self._stem(signature, compiled.codegen)}.{_digest(content)}"
        spare = self.cache_path / f"{uuid.uuid4().hex}.tmp"
        try:
            self.cache_path.mkdir(parents=True, exist_ok=True)
            spare.write_bytes(content)
            spare.replace(self.cache_path / name)
        except OSError:
            with suppress(OSError):
                spare.unlink()

    def _stem(self, signature: Any, codegen: Any) -> str:
        options = _config.BOUNDSCHECK, os.environ.get("NUMBA_OPT")
        toolchain = sys.implementation.cache_tag, numba.__version__, codegen.magic_tuple()
        depends_on = repr((self._name, signature, options, toolchain))
        return f"{self._name.rpartition('.')[2]}-{_digest(depends_on.encode())}"


@cache
def fingerprint(source: Path) -> str:
    """A hash of a file, and of all the kernel code and the constants that it imports."""
    text = source.read_text(encoding="utf-8")
    parts, shared = [text], set(", ".join(_SHARED.findall(text)).split(", "))
    for module, names in _IMPORT.findall(text):
        path = _ROOT / f"{module.replace('.', '/')}.py"
        if path.exists() and (
            _FEEDS_KERNELS.search(path.read_text(encoding="utf-8"))
            or (_CONSTANT.search(names) and _HAS_KERNELS.search(text))
            or not shared.isdisjoint(re.findall(r"\w+", names))
        ):
            parts.append(fingerprint(path))
    return _digest("".join(parts).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
