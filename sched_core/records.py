"""NumPy record arrays, in which kernels keep their data: few arrays, with named fields."""

from collections.abc import Sequence
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
NONE = -1  # in place of an index


def record(floats: str = "", ints: str = "", flags: str = "", indices: str = "") -> np.dtype[Any]:
    """A record type from its field names. `indices` are ints of half the size."""
    groups = ((floats, np.float64), (ints, np.int64), (indices, np.int32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()], align=True)


def records(kind: np.dtype[np.void], /, **columns: Sequence[Any] | Array) -> Array:
    """An array of records from some of its columns. The other fields are 0."""
    array = np.zeros(len(next(iter(columns.values()))), kind)
    for name, values in columns.items():
        array[name] = values
    return array
