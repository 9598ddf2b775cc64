"""Hand a NamedTuple of arrays from kernel to kernel as one pointer.

Numba passes such a tuple by value, seven words for each array, and checks every index for being negative. In the
search's many small functions that costs more than their work, and most of the compilation. `borrow(state)` reads
like the tuple itself: `state.events[op].time`, `len(state.trains)`. Its arrays must be one-dimensional and
contiguous, indices must not be negative, and it lives only as long as the kernel that borrowed it. A field may be
such a tuple itself.

With numba's own switch, NUMBA_BOUNDSCHECK=1, an index outside an array raises IndexError here too.
"""

import operator
from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import intrinsic, lower_builtin, lower_getattr_generic, models, register_model

Records = Any  # a NumPy record array: kernels reach a field as `ops[o].time`
_SLOT = ir.LiteralStructType([cgutils.voidptr_t, cgutils.intp_t])  # an array's data and length


def record(wide: str, narrow: str = "", real: str = "", flags: str = "") -> np.dtype:
    """A record with these fields of 64-bit integers, 32-bit integers, floats and booleans."""
    kinds = ((wide, np.int64), (real, np.float64), (narrow, np.int32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


class _Borrowed(types.Type):
    def __init__(self, source: Any) -> None:
        self.source = source
        super().__init__(f"Borrowed({source.instance_class.__name__})")


class _Column(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Column({dtype})")


@register_model(_Borrowed)
@register_model(_Column)
class _SlotPointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _SLOT.as_pointer())


def _width(kind: Any) -> int:
    """Return how many slots an array takes, or a tuple with all the arrays in it."""
    return sum(map(_width, kind)) if isinstance(kind, types.BaseTuple) else 1


def _arrays(builder: Any, kind: Any, value: Any) -> Iterator[tuple[Any, Any]]:
    """Yield the type and the value of each array in a tuple, in the order of their slots."""
    if not isinstance(kind, types.BaseTuple):
        yield kind, value
        return
    for n, field in enumerate(kind):
        yield from _arrays(builder, field, builder.extract_value(value, n))


@intrinsic
def borrow(typing_context: Any, source: Any) -> Any:
    """Within a kernel: the tuple of arrays as one pointer."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        slots = cgutils.alloca_once(builder, _SLOT, size=_width(source))
        for n, (kind, value) in enumerate(_arrays(builder, source, args[0])):
            array = context.make_array(kind)(context, builder, value)
            builder.store(builder.bitcast(array.data, cgutils.voidptr_t), cgutils.gep(builder, slots, n, 0))
            builder.store(array.nitems, cgutils.gep(builder, slots, n, 1))
        return slots

    return _Borrowed(source)(source), build


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Borrowed

    def generic_resolve(self, borrowed: _Borrowed, name: str) -> _Borrowed | _Column:
        kind = borrowed.source[borrowed.source.fields.index(name)]
        return _Borrowed(kind) if isinstance(kind, types.BaseTuple) else _Column(kind.dtype)


@lower_getattr_generic(_Borrowed)
def _field(context: Any, builder: Any, borrowed: _Borrowed, slots: Any, name: str) -> Any:
    before = borrowed.source.types[: borrowed.source.fields.index(name)]
    return cgutils.gep(builder, slots, sum(map(_width, before)))


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return args[0].dtype(args[0], types.intp) if isinstance(args[0], _Column) else None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.none(args[0], types.intp, args[0].dtype) if isinstance(args[0], _Column) else None


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.intp(args[0]) if isinstance(args[0], _Column) else None


def _item(context: Any, builder: Any, column: _Column, slot: Any, index: Any) -> Any:
    if config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, index, builder.load(cgutils.gep(builder, slot, 0, 1)))
    data = builder.load(cgutils.gep(builder, slot, 0, 0))
    return builder.gep(builder.bitcast(data, context.get_data_type(column.dtype).as_pointer()), [index], inbounds=True)


@lower_builtin(operator.getitem, _Column, types.intp)
def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return context.unpack_value(builder, signature.return_type, _item(context, builder, signature.args[0], *args))


@lower_builtin(operator.setitem, _Column, types.intp, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    column = signature.args[0]
    context.pack_value(builder, column.dtype, args[2], _item(context, builder, column, *args[:2]))
    return context.get_dummy_value()


@lower_builtin(len, _Column)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(cgutils.gep(builder, args[0], 0, 1))
