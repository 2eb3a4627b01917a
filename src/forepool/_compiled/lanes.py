"""`Lanes`: several numbers that compiled code treats as one (a 512-bit SIMD vector).

A recursion over time cannot be vectorised along time, but it can run for eight parameter vectors at once.
With this type it is written as if for one. Arithmetic works lane by lane, a plain number stands for itself
in every lane, and `value[i]` reads a lane. LLVM splits the vector to fit narrower processors.

The functions here exist only inside kernels.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numba.np.arrayobj import populate_array

# For annotations: a value, and an array of values.
Lanes: TypeAlias = Any
LanesArray: TypeAlias = Any

BYTES = 64
WIDTH = 8  # lanes of float64; there are twice as many of float32


class _LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = BYTES * 8 // dtype.bitwidth
        super().__init__(f"Lanes({dtype})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, kind: _LanesType) -> Any:
    if isinstance(given, _LanesType):
        return value
    blank = ir.Constant(context.get_value_type(kind), None)
    first = builder.insert_element(blank, context.cast(builder, value, given, kind.dtype), cgutils.int32_t(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(cgutils.int32_t, kind.count), None))


def _llvm_call(builder: Any, name: str, kind: _LanesType, *vectors: Any) -> Any:
    signature = ir.FunctionType(vectors[0].type, [vector.type for vector in vectors])
    full_name = f"llvm.{name}.v{kind.count}f{kind.dtype.bitwidth}"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, full_name), vectors)


def _define_binary(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    @type_callable(function)
    def result_type(context: Any) -> Any:
        def typer(left: Any, right: Any) -> Any:
            kinds = {side for side in (left, right) if not isinstance(side, types.Number)}
            return kind if len(kinds) == 1 and isinstance(kind := kinds.pop(), _LanesType) else None

        return typer

    @lower_builtin(function, _LanesType, _LanesType)
    @lower_builtin(function, _LanesType, types.Number)
    @lower_builtin(function, types.Number, _LanesType)
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sides = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *side, signature.return_type) for side in sides))


def _define_unary(function: Any, emit: Callable[[Any, Any, _LanesType, Any], Any]) -> None:
    type_callable(function)(lambda context: lambda kind: kind if isinstance(kind, _LanesType) else None)
    lower_builtin(function, _LanesType)(
        lambda context, builder, signature, values: emit(context, builder, signature.return_type, values[0])
    )


def _arithmetic(instruction: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: getattr(builder, instruction)(left, right, flags=["contract"])


def _choice(comparison: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(comparison, left, right), left, right)


def _llvm_unary(name: str) -> Callable[[Any, Any, _LanesType, Any], Any]:
    return lambda context, builder, kind, vector: _llvm_call(builder, name, kind, vector)


def _emit_exp(context: Any, builder: Any, kind: _LanesType, x: Any) -> Any:
    """exp(x) = 2^n exp(r) with a Taylor series for the small r. LLVM would call the C library lane by lane."""
    bits = kind.dtype.bitwidth
    mantissa, bias, degree = {32: (23, 127, 6), 64: (52, 1023, 13)}[bits]
    integers = ir.VectorType(ir.IntType(bits), kind.count)
    add, multiply = _arithmetic("fadd"), _arithmetic("fmul")

    def constant(value: float, of: Any = x.type) -> Any:
        return ir.Constant(of, [ir.Constant(of.element, value)] * kind.count)

    limit = (bias - 1) * math.log(2)
    x = _choice("<")(builder, constant(limit), _choice(">")(builder, constant(-limit), x))  # NaN stays NaN
    # Adding 1.5 * 2^mantissa rounds to a whole number, which then stands in the lowest bits.
    rounder = 1.5 * 2.0**mantissa + bias
    shifted = add(builder, multiply(builder, x, constant(1 / math.log(2))), constant(rounder))
    n = builder.fsub(shifted, constant(rounder))
    r = add(builder, multiply(builder, n, constant(-math.log(2))), x)
    series = constant(1 / math.factorial(degree))
    for power in reversed(range(degree)):
        series = add(builder, multiply(builder, series, r), constant(1 / math.factorial(power)))
    two_to_n = builder.shl(builder.bitcast(shifted, integers), constant(mantissa, integers))
    return multiply(builder, series, builder.bitcast(two_to_n, x.type))


for _functions, _instruction in (
    ((operator.add, operator.iadd), "fadd"),
    ((operator.sub, operator.isub), "fsub"),
    ((operator.mul, operator.imul), "fmul"),
    ((operator.truediv, operator.itruediv), "fdiv"),
):
    for _function in _functions:
        _define_binary(_function, _arithmetic(_instruction))
_define_binary(min, _choice("<"))
_define_binary(max, _choice(">"))
_define_unary(operator.neg, lambda context, builder, kind, vector: builder.fneg(vector))
_define_unary(abs, _llvm_unary("fabs"))
_define_unary(math.sqrt, _llvm_unary("sqrt"))
_define_unary(math.log, _llvm_unary("log"))
_define_unary(math.exp, _emit_exp)


type_callable(operator.getitem)(
    lambda context: lambda kind, index: kind.dtype if isinstance(kind, _LanesType) else None
)


@lower_builtin(operator.getitem, _LanesType, types.Integer)
def _read_lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_element(*values)


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """`number` in every lane."""
    kind = _LanesType(number)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _as_vector(context, builder, values[0], number, kind)

    return kind(number), emit


@intrinsic
def with_lane(typing: Any, kind: Any, lane: Any, number: Any) -> Any:
    """The same value with `number` in one lane. Writing it to memory would stall the next read of the whole value."""
    return kind(kind, lane, kind.dtype), lambda context, builder, _, values: builder.insert_element(
        values[0], values[2], values[1]
    )


@intrinsic
def total(typing: Any, kind: Any) -> Any:
    """The sum of the lanes, added in the same order on every processor."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0]
        while (count := vector.type.count) > 1:
            indices = ir.VectorType(cgutils.int32_t, count // 2)
            halves = (ir.Constant(indices, list(range(at, at + count // 2))) for at in (0, count // 2))
            vector = builder.fadd(*(builder.shuffle_vector(vector, vector, half) for half in halves))
        return builder.extract_element(vector, cgutils.int32_t(0))

    return kind.dtype(kind), emit


@intrinsic
def where_below(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then if left < right else otherwise`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return left(left, left, left, left), emit


@intrinsic
def times(typing: Any, left: Any, right: Any) -> Any:
    """A product that is rounded before it is added, like one of plain numbers. `*` may fuse the two steps."""
    return left(left, left), lambda context, builder, signature, values: builder.fmul(*values)


def _flat_array(context: Any, builder: Any, kind: Any, memory: Any, data: Any, length: Any) -> Any:
    array = context.make_array(kind)(context, builder)
    size = context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    populate_array(array, builder.bitcast(data, array.data.type), [length], [size], size, memory)
    return array._getvalue()


@intrinsic
def zeros(typing: Any, length: Any, dtype: Any) -> Any:
    """A one-dimensional array of `length` values with lanes of `dtype`, all zero."""
    kind = types.Array(_LanesType(dtype.dtype), 1, "C")

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        size = builder.mul(values[0], context.get_constant(types.intp, BYTES))
        memory = context.nrt.meminfo_alloc_aligned(builder, size, BYTES)
        data = context.nrt.meminfo_data(builder, memory)
        cgutils.memset(builder, data, size, 0)
        return _flat_array(context, builder, kind, memory, data, values[0])

    return kind(types.intp, dtype), emit


@intrinsic
def numbers(typing: Any, array: Any) -> Any:
    """An array of values seen as a flat array of their lanes. The two share memory."""
    kind = types.Array(array.dtype.dtype, 1, "C")

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(array)(context, builder, values[0])
        length = builder.mul(source.nitems, context.get_constant(types.intp, array.dtype.count))
        context.nrt.incref(builder, array, values[0])
        return _flat_array(context, builder, kind, source.meminfo, source.data, length)

    return kind(array), emit
