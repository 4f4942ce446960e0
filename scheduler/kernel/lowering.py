"""Teach Numba the search's structs, arrays and lanes.

Numba passes an array as seven words, and a record of arrays as all of theirs, which is slow to compile and to call.
Here a `Struct`, or an array in one, is one pointer. Indices are not checked, and do not count from the end.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate

from . import lanes
from .structs import DTYPES, fields_of

_WORD, _TIME = ir.IntType(64), ir.IntType(32)
_TIMES = ir.VectorType(_TIME, lanes.LANES)


class _StructType(types.Type):
    def __init__(self, struct: type) -> None:
        super().__init__(struct.__name__)
        self.fields = fields_of(struct)


class _ArrayType(types.Type):
    """A pointer to an array's words in its struct."""

    def __init__(self, dtype: np.dtype) -> None:
        super().__init__(f"Array_{dtype}")
        self.item = numba.from_dtype(dtype)
        self.value = types.float64 if dtype.kind == "f" else types.int64


class _TimesType(types.Type):
    """`lanes.LANES` times in a vector register."""


_times = _TimesType("Times")
for _type, _held in ((_StructType, _WORD.as_pointer()), (_ArrayType, _WORD.as_pointer()), (_TimesType, _TIMES)):
    extending.register_model(_type)(lambda dmm, t, held=_held: extending.models.PrimitiveModel(dmm, t, held))


def numba_type(hint: Any) -> Any:
    """The type that compiled code has for an annotation, or for what a `Field` holds."""
    if isinstance(hint, np.dtype) or hint in DTYPES:
        return _ArrayType(np.dtype(DTYPES.get(hint, hint)))
    plain = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}
    return plain.get(hint) or _StructType(hint)


def _tagged(builder: Any, access: Any, name: str) -> Any:
    """Tell LLVM that accesses with different names never touch the same memory."""
    metadata = builder.module.add_metadata
    tag = metadata([name, metadata(["tmasim"]), _WORD(0)])
    access.set_metadata("tbaa", metadata([tag, tag, _WORD(0)]))
    return access


def _fixed_word(builder: Any, words: Any, word: int) -> Any:
    """A word that only Python changes."""
    return _tagged(builder, builder.load(builder.gep(words, [_WORD(word)])), "layout")


def _number(context: Any, builder: Any, struct: Any, words: Any, name: str) -> Any:
    word, holds = struct.fields[name]
    return builder.bitcast(builder.gep(words, [_WORD(word)]), context.get_value_type(numba_type(holds)).as_pointer())


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: Any, name: str) -> Any:
        return numba_type(struct.fields[name].holds) if name in struct.fields else None


@lower_getattr_generic(_StructType)
def _get_field(context: Any, builder: Any, struct: Any, words: Any, name: str) -> Any:
    word, holds = struct.fields[name]
    if isinstance(holds, np.dtype):
        return builder.gep(words, [_WORD(word)])
    if holds in (int, float):
        return _tagged(builder, builder.load(_number(context, builder, struct, words, name)), f"field {name}")
    return builder.inttoptr(_fixed_word(builder, words, word), _WORD.as_pointer())


@lower_setattr_generic(_StructType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, args[1], given, numba_type(struct.fields[name].holds))
    _tagged(builder, builder.store(value, _number(context, builder, struct, args[0], name)), f"field {name}")


def _item(builder: Any, words: Any, indices: Sequence[Any], held: Any) -> Any:
    """A pointer to an array's item."""
    offset = indices[0]
    for axis, index in enumerate(indices[1:], 2):
        offset = builder.add(builder.mul(offset, _fixed_word(builder, words, axis)), index)
    return builder.gep(builder.inttoptr(_fixed_word(builder, words, 0), held.as_pointer()), [offset], inbounds=True)


def _indexed(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array, index = signature.args[:2]
    indices = cgutils.unpack_tuple(builder, args[1]) if isinstance(index, types.BaseTuple) else [args[1]]
    return _item(builder, args[0], indices, context.get_data_type(array.item))


@extending.type_callable(operator.getitem)
def _type_getitem(_: Any) -> Any:
    return lambda array, index: array.value if isinstance(array, _ArrayType) else None


@extending.type_callable(operator.setitem)
def _type_setitem(_: Any) -> Any:
    return lambda array, index, value: types.none if isinstance(array, _ArrayType) else None


@extending.lower_builtin(operator.getitem, _ArrayType, types.Any)
def _getitem(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = signature.args[0]
    value = _tagged(builder, builder.load(_indexed(context, builder, signature, args)), str(array.item))
    return context.cast(builder, value, array.item, array.value)


@extending.lower_builtin(operator.setitem, _ArrayType, types.Any, types.Any)
def _setitem(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array, _, given = signature.args
    value = context.cast(builder, args[2], given, array.item)
    _tagged(builder, builder.store(value, _indexed(context, builder, signature, args)), str(array.item))
    return context.get_dummy_value()


@extending.type_callable(len)
def _type_len(_: Any) -> Any:
    return lambda array: types.int64 if isinstance(array, _ArrayType) else None


@extending.lower_builtin(len, _ArrayType)
def _len(_: Any, builder: Any, __: Any, args: Any) -> Any:
    return _fixed_word(builder, args[0], 1)


def _instruction(function: Callable[..., Any], returns: Any) -> Callable[[Callable[..., Any]], None]:
    """Compile calls to a function of `lanes` with an emitter, which takes the IR builder and the arguments."""

    def register(emit: Callable[..., Any]) -> None:
        def lower(context: Any, builder: Any, _: Any, args: Any) -> Any:
            value = emit(builder, *args)
            return context.get_dummy_value() if returns is types.none else value

        def typer(*_: Any) -> Any:
            return returns

        typer.pysig = numba.core.utils.pysignature(function)  # type: ignore[attr-defined]
        extending.type_callable(function)(lambda _: typer)
        extending.lower_builtin(function, types.VarArg(types.Any))(lower)

    return register


def _spread(builder: Any, value: Any, vector: Any) -> Any:
    first = builder.insert_element(vector(None), builder.trunc(value, vector.element), _TIME(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_TIME, vector.count)(None))


def _vector_at(builder: Any, table: Any, row: Any, at: Any, vector: Any) -> Any:
    return builder.bitcast(_item(builder, table, [row, at], vector.element), vector.as_pointer())


def _bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), _WORD)


def _reduced(builder: Any, how: str, vector: Any) -> Any:
    held = vector.type
    name = f"llvm.vector.reduce.{how}.v{held.count}{held.element}"
    reduce = cgutils.get_or_insert_function(builder.module, ir.FunctionType(held.element, [held]), name)
    return builder.call(reduce, [vector])


@_instruction(lanes.load, _times)
def _load(builder: Any, table: Any, row: Any, at: Any) -> Any:
    return _tagged(builder, builder.load(_vector_at(builder, table, row, at, _TIMES), align=4), "int32")


@_instruction(lanes.store, types.none)
def _store(builder: Any, table: Any, row: Any, at: Any, times: Any) -> None:
    _tagged(builder, builder.store(times, _vector_at(builder, table, row, at, _TIMES), align=4), "int32")


@_instruction(lanes.at_most, types.int64)
def _at_most(builder: Any, table: Any, row: Any, at: Any, level: Any) -> Any:
    block = ir.VectorType(ir.IntType(8), lanes.BLOCK)
    levels = builder.load(_vector_at(builder, table, row, at, block), align=1)
    return _bits(builder, builder.icmp_unsigned("<=", levels, _spread(builder, level, block)))


@_instruction(lanes.excess, types.int64)
def _excess(builder: Any, these: Any, those: Any) -> Any:
    return _reduced(builder, "add", builder.sext(builder.sub(these, those), ir.VectorType(_WORD, lanes.LANES)))


_instruction(lanes.later, _times)(lambda b, x, y: b.select(b.icmp_signed(">", x, y), x, y))
_instruction(lanes.sooner, _times)(lambda b, x, y: b.select(b.icmp_signed("<", x, y), x, y))
_instruction(lanes.shifted, _times)(lambda b, x, slots: b.add(x, _spread(b, slots, _TIMES)))
_instruction(lanes.soonest, types.int64)(lambda b, x: b.sext(_reduced(b, "smin", x), _WORD))
_instruction(lanes.any_later, types.boolean)(lambda b, x, y: cgutils.is_true(b, _bits(b, b.icmp_signed(">", x, y))))
_instruction(lanes.bit_length, types.int64)(lambda b, x: b.sub(_WORD(_WORD.width), b.ctlz(x, cgutils.false_bit)))


def _extreme(comparison: str) -> Any:
    """``min`` or ``max`` of two numbers. Numba's own are slower, since they allow for NaN."""

    def function(a: Any, b: Any) -> Any: ...

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b = (context.cast(builder, *arg, signature.return_type) for arg in zip(args, signature.args, strict=True))
        compare = builder.fcmp_ordered if signature.return_type == types.float64 else builder.icmp_signed
        return builder.select(compare(comparison, a, b), a, b)

    extending.type_callable(function)(lambda _: lambda a, b: types.float64 if types.float64 in (a, b) else types.int64)
    extending.lower_builtin(function, types.Any, types.Any)(lower)
    return function


def _conversion(to: Any) -> Any:
    """``int`` or ``float`` of a number."""

    def function(value: Any) -> Any: ...

    extending.type_callable(function)(lambda _: lambda value: to)
    extending.lower_builtin(function, types.Any)(lambda c, builder, sig, args: c.cast(builder, *args, *sig.args, to))
    return function


#: What compiled code calls in place of Python's own.
BUILTINS = {
    "min": _extreme("<"),
    "max": _extreme(">"),
    "int": _conversion(types.int64),
    "float": _conversion(types.float64),
}
