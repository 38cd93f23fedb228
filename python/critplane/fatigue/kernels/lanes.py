"""A numba type for eight single-precision numbers in one vector register.

Kernels use it like a float: + - * / work lane by lane, also with a plain number on one side. So they
are vectorised by construction, on any processor, and not at the whim of the compiler.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
Lanes = Any

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


register_model(_LanesType)(_LanesModel)
_LANES = _LanesType()


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _LANES:
        return value
    number = context.cast(builder, value, numba_type, types.float32)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)([0] * WIDTH))


def _generator(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

    return generate


def _unary(emit: Callable[..., Any], result: Any = _LANES) -> Any:
    return intrinsic(lambda _, a: (result(a), _generator(emit)))


def _binary(emit: Callable[..., Any], result: Any = _LANES) -> Any:
    return intrinsic(lambda _, a, b: (result(a, b), _generator(emit)))


def _llvm(name: str, result: Any = _VECTOR) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        kind = ir.FunctionType(result, [_VECTOR])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"{name}.v{WIDTH}f32"), [a])

    return emit


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _larger_as_integers(builder: Any, a: Any, b: Any) -> Any:
    bits = ir.VectorType(ir.IntType(32), WIDTH)
    a = builder.bitcast(a, bits)
    b = builder.bitcast(b, bits)
    return builder.bitcast(builder.select(builder.icmp_signed(">", a, b), a, b), _VECTOR)


def _rolled(builder: Any, a: Any, shift: int) -> Any:
    order = ir.VectorType(_INDEX, WIDTH)([(lane + shift) % WIDTH for lane in range(WIDTH)])
    return builder.shuffle_vector(a, a, order)


def _across_lanes(combine: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        for shift in (4, 2, 1):
            a = combine(builder, a, _rolled(builder, a, shift))
        return builder.extract_element(a, _INDEX(0))

    return emit


def _lanes_above(builder: Any, a: Any, b: Any) -> Any:
    return builder.zext(builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(WIDTH)), ir.IntType(64))


spread = _unary(lambda builder, a: a)
sqrt = _unary(_llvm("llvm.sqrt"))
absolute = _unary(_llvm("llvm.fabs"))
largest_lane = _unary(_across_lanes(_larger), types.float32)
lane_sum = _unary(_across_lanes(lambda builder, a, b: builder.fadd(a, b)), types.float32)
# Each lane takes the value of its neighbour, round a ring.
next_lanes = _unary(lambda builder, a: _rolled(builder, a, 1))
previous_lanes = _unary(lambda builder, a: _rolled(builder, a, -1))
maximum = _binary(_larger)
# The maximum, unless both numbers are negative. Compared as integers, they leave the multipliers free for other work.
positive_maximum = _binary(_larger_as_integers)
minimum = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
# An integer with one bit for each lane in which a > b.
lanes_above = _binary(_lanes_above, types.int64)


def _lane(_: Any, lanes: Any, index: Any) -> Any:
    return types.float32(lanes, index), lambda context, builder, signature, values: builder.extract_element(*values)


# lane(lanes, i) is the number in lane i.
lane: Any = intrinsic(_lane)


def _choose(builder: Any, test: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", test, _VECTOR([0.0] * WIDTH)), a, b)


# where_positive(test, a, b) is a in the lanes with test > 0, and b in the others.
where_positive: Any = intrinsic(lambda _, test, a, b: (_LANES(test, a, b), _generator(_choose)))


def _define_operator(symbol: Any, instruction: str) -> None:
    compute = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",)))
    overload(symbol, inline="always")(lambda a, b: (lambda a, b: compute(a, b)) if _LANES in (a, b) else None)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, values[0])
    parts = zip(cgutils.unpack_tuple(builder, values[1]), index_type, strict=True)
    index = [context.cast(builder, part, kind, types.intp) for part, kind in parts]
    return builder.bitcast(cgutils.get_item_pointer(context, builder, array_type, array, index), _VECTOR.as_pointer())


def _holds_lanes(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


def _load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return (_LANES(array, index), generate) if _holds_lanes(array) else None


def _store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return (types.none(array, index, _LANES), generate) if _holds_lanes(array) else None


# load(array, (i, j)) is array[i, j : j + WIDTH], unchecked; store(array, (i, j), lanes) sets it.
load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
