"""Deletes compiled kernels that nothing has used for long, and what killed processes left.

Several checkouts and releases share the cache, so only its age tells that a file is not needed.
Under `NUMBA_CACHE_DIR` other programs share it too, so only files with our names are touched.
"""

import re
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

_DAY = 86_400
_UNUSED_SECONDS, _UNFINISHED_SECONDS = 90 * _DAY, _DAY
_FOLDER = re.compile("[0-9a-f]{16}")
_KERNEL = re.compile(r".+-[0-9a-f]{16}\.[0-9a-f]{16}")
_UNFINISHED = re.compile(r"[0-9a-f]{32}\.tmp")
_WARM_UP_MARK = re.compile("warm-.+-[0-9a-f]{16}")


@cache  # once in a process
def prune(root: Path) -> None:
    with suppress(OSError):
        for path in list(root.iterdir()):
            with suppress(OSError):  # another process may be at it too
                if _FOLDER.fullmatch(path.name):
                    _prune_folder(path)
                elif _WARM_UP_MARK.fullmatch(path.name) and _age(path) > _UNUSED_SECONDS:
                    path.unlink()  # the kernels that it vouches for may be gone


def _prune_folder(folder: Path) -> None:
    """Loading a kernel renews its folder's date."""
    is_unused = _age(folder) > _UNUSED_SECONDS
    for path in list(folder.iterdir()):
        is_left_over = _UNFINISHED.fullmatch(path.name) and _age(path) > _UNFINISHED_SECONDS
        if is_left_over or (is_unused and _KERNEL.fullmatch(path.name)):
            path.unlink()
    if is_unused:
        folder.rmdir()


def _age(path: Path) -> float:
    return time.time() - path.stat().st_mtime
