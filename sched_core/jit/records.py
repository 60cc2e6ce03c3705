"""The arrays in which kernels keep their data: few of them, with named fields.

A `Record` class describes one element of a NumPy record array. It is never instantiated: it gives
NumPy the layout, and lets readers and mypy see what a kernel's argument holds.
"""

import inspect
from collections.abc import Iterator, Sequence
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    ClassVar,
    Generic,
    Self,
    TypeVar,
    cast,
    get_args,
    overload,
)

import numpy as np
from numpy.typing import NDArray

Array = np.ndarray[Any, Any]  # for code that takes any kind of array
Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
NONE = -1  # in place of an index

# A record's fields are `float`, `int` (64 bits), `bool`, or one of these.
Int32 = Annotated[int, np.int32]
UInt32 = Annotated[int, np.uint32]  # as an index, it spares each look-up the test for a negative


class Record:
    """Fields lie as declared, so the widest should come first."""

    dtype: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        fields = inspect.get_annotations(cls).items()
        kinds = [(name, np.int64 if kind is int else kind) for name, kind in fields]
        stored = [(name, (get_args(kind) or (kind,))[-1]) for name, kind in kinds]
        cls.dtype = np.dtype(stored, align=True)

    if TYPE_CHECKING:  # outside kernels, fields are read by name

        def __getitem__(self, field: str) -> Any: ...


Kind = TypeVar("Kind", bound=Record)
Arrays = TypeVar("Arrays", bound=tuple[Array, ...])


class Records(Array, Generic[Kind]):
    """A plain NumPy array, as a type: an index gives a record, and a field's name its column."""

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __getitem__(self, key: int) -> Kind: ...
        @overload
        def __getitem__(self, key: str) -> Array: ...
        @overload
        def __getitem__(self, key: slice | Array | list[Any] | tuple[Any, ...]) -> Self: ...
        def __getitem__(self, key: Any) -> Any: ...
        def __iter__(self) -> Iterator[Kind]: ...  # type: ignore[override]


def zero_records(kind: type[Kind], shape: int | tuple[int, ...]) -> Records[Kind]:
    return cast(Records[Kind], np.zeros(shape, kind.dtype))


def records_from_rows(kind: type[Kind], rows: Sequence[tuple[Any, ...]]) -> Records[Kind]:
    return cast(Records[Kind], np.array(list(rows), kind.dtype))


def records(kind: type[Kind], /, **columns: Sequence[Any] | Array) -> Records[Kind]:
    """An array of records from some of its columns. The other fields are 0."""
    array = zero_records(kind, len(next(iter(columns.values()))))
    for name, values in columns.items():
        array[name] = values
    return array


def copied(arrays: Arrays) -> Arrays:
    """A named tuple of arrays, with a copy of each."""
    return type(arrays)(*(array.copy() for array in arrays))
