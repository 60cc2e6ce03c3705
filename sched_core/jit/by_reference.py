"""Lets kernels pass a named tuple of arrays as one pointer.

Numba passes each array as seven values. With the dozens of arrays that a schedule has, that makes
every call slow to run and far slower to compile.
"""

import operator
from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Class = TypeVar("Class", bound=type)
# Numba's type stubs lack what extensions need.
_numba: Any = types
_PrimitiveModel: Any = models.PrimitiveModel
_AttributeTemplate: Any = AttributeTemplate


class _Reference(_numba.Type):
    def __init__(self, arrays: Any) -> None:
        self.arrays = arrays
        super().__init__(f"reference to {arrays.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.arrays


class _Forward(_numba.Array):
    """An array whose indices never count from the end, which saves a test at every access."""

    def __init__(self, array: Any) -> None:
        super().__init__(array.dtype, 1, "C", name=f"forward {array.name}")

    @property
    def key(self) -> Any:
        return "forward", super().key

    def copy(self, *given: Any, **named: Any) -> Any:
        return _numba.Array(self.dtype, 1, "C").copy(*given, **named)


def by_reference(kind: Class) -> Class:
    """For a `NamedTuple` of contiguous 1-D arrays, whose fields kernels read by name.

    Its arrays of records must not be given negative indices.
    """

    def reference(value: Any, context: Any) -> _Reference:
        members = [typeof_impl(array, context) for array in value]
        assert all(member.ndim == 1 and member.layout == "C" for member in members)
        return _Reference(_numba.NamedTuple(members, kind))

    typeof_impl.register(kind)(reference)
    return kind


@register_model(_Reference)
class _Model(_PrimitiveModel):
    """Points to each array's address and length."""

    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, cgutils.intp_t.as_pointer())


@infer_getattr
class _Fields(_AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        names = reference.arrays.fields
        member = reference.arrays[names.index(name)] if name in names else None
        return _Forward(member) if member and isinstance(member.dtype, types.Record) else member


def _unbox(reference: _Reference, value: Any, unboxing: Any) -> Any:
    builder, native = unboxing.builder, unboxing.unbox(reference.arrays, value)
    table = cgutils.alloca_once(builder, cgutils.intp_t, size=2 * len(reference.arrays))
    for number, member in enumerate(reference.arrays):
        struct = builder.extract_value(native.value, number)
        array = unboxing.context.make_array(member)(unboxing.context, builder, struct)
        address = builder.ptrtoint(array.data, cgutils.intp_t)
        builder.store(address, cgutils.gep(builder, table, 2 * number))
        builder.store(array.nitems, cgutils.gep(builder, table, 2 * number + 1))
    return NativeValue(table, is_error=native.is_error, cleanup=native.cleanup)


def _record_at(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, given[0])
    index = context.cast(builder, given[1], signature.args[1], types.intp)
    if context.enable_boundscheck:  # NUMBA_BOUNDSCHECK=1
        cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.gep(array.data, [index], inbounds=True)


def _field(context: Any, builder: Any, reference: _Reference, table: Any, name: str) -> Any:
    number = reference.arrays.fields.index(name)
    member = reference.arrays[number]
    address, length = (builder.load(cgutils.gep(builder, table, 2 * number + n)) for n in (0, 1))
    for load in (address, length):
        load.set_metadata("invariant.load", builder.module.add_metadata([]))
    element = context.get_data_type(member.dtype)
    size = cgutils.intp_t(context.get_abi_sizeof(element))
    data = builder.inttoptr(address, element.as_pointer())
    array = ir.Constant(context.get_value_type(member), None)
    model = context.data_model_manager[member]
    fields = {"nitems": length, "itemsize": size, "data": data}
    for field, value in fields.items():
        array = builder.insert_value(array, value, model.get_field_position(field))
    for field, value in (("shape", length), ("strides", size)):
        array = builder.insert_value(array, value, (model.get_field_position(field), 0))
    return array


register_model(_Forward)(models.ArrayModel)
lower_builtin(operator.getitem, _Forward, types.Integer)(_record_at)
unbox(_Reference)(_unbox)
lower_getattr_generic(_Reference)(_field)
