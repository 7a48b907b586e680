"""A Numba vector type that holds one number for each line of a block.

Explicit vectors keep sums in registers, which Numba's loop vectoriser does not, and they compile
faster. LLVM splits them to fit whatever SIMD width the processor has.
"""

import math
import operator
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.cpython.unsafe.tuple import tuple_setitem
from numba.extending import models, overload, register_model

from .._support.compile import helper

LANES = 16

# Numba's annotation keeps the typing context among an intrinsic's arguments, which callers do not pass.
intrinsic: Any = extending.intrinsic

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_BITS = ir.VectorType(ir.IntType(64), LANES)
_INDEX = ir.IntType(32)
_scratch = threading.local()


def aligned(shape: tuple[int, ...]) -> np.ndarray:
    """An empty array that starts on a cache line, so that no vector straddles two."""
    memory = np.empty(math.prod(shape) + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip - 8 or None].reshape(shape)


def padded(values: np.ndarray, multiple: int = LANES) -> np.ndarray:
    """With zeros, to whole blocks along the last axis."""
    out = np.zeros((*values.shape[:-1], values.shape[-1] + -values.shape[-1] % multiple))
    out[..., : values.shape[-1]] = values
    return out


def scratch(rows: int) -> np.ndarray:
    """At least that many rows of this thread's own, kept because fresh pages are slow."""
    if len(getattr(_scratch, "rows", ())) < rows:
        _scratch.rows = aligned((rows, LANES))
    return _scratch.rows


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="ril_exact.Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), order))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _lanes:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), number, _INDEX(0))
    return _shuffled(builder, first, [0] * LANES)


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any, inbounds: bool = True) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]], inbounds=inbounds)


def _holds_rows(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Row `row` of a contiguous array that is taken as rows of LANES numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_address(context, builder, signature, arguments), align=8)

    return (_lanes(array, types.intp), generate) if _holds_rows(array) else None


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _lanes), generate) if _holds_rows(array) else None


@intrinsic
def prefetch(_: Any, array: Any, row: Any) -> Any:
    """Start fetching a row into the cache. A row outside the array does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        byte = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [byte, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        start = builder.bitcast(_row_address(context, builder, signature, arguments, inbounds=False), byte)
        for offset in range(0, 8 * LANES, 64):
            builder.call(function, [builder.gep(start, [_INDEX(offset)]), _INDEX(0), _INDEX(3), _INDEX(1)])
        return context.get_dummy_value()

    return (types.none(array, types.intp), generate) if _holds_rows(array) else None


@intrinsic
def entry(_: Any, array: Any, offset: Any) -> Any:
    """The number at a flat offset, without Numba's test for negative indices."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.load(builder.gep(data, [arguments[1]], inbounds=True))

    return (types.float64(array, types.intp), generate) if _holds_rows(array) else None


@intrinsic
def splat(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_vector(context, builder, arguments[0], signature.args[0])

    return _lanes(value), generate


@intrinsic
def vectors(_: Any, like: Any) -> Any:
    """A tuple of as many vectors as `like` has items. Unlike rows of an array, they can stay in registers."""
    kind = types.UniTuple(_lanes, len(like))
    return kind(like), lambda context, *_: context.get_constant_null(kind)


with_vector: Any = tuple_setitem


def _elementwise(combine: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args, strict=True)
            return combine(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

        return _lanes(left, right), generate

    return apply


def _reduction(combine: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(_: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value, half = arguments[0], LANES // 2
            while half:
                value = combine(builder, value, _shuffled(builder, value, [i ^ half for i in range(LANES)]))
                half //= 2
            return builder.extract_element(value, _INDEX(0))

        return types.float64(_lanes), generate

    return apply


def _llvm_function(name: str) -> Callable[..., Any]:
    def call(builder: Any, *operands: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(operands))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, operands)

    return call


def _from_bits(extract: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(_: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return extract(builder, builder.bitcast(arguments[0], _BITS))

        return _lanes(_lanes), generate

    return apply


def _bits(value: int) -> Any:
    return ir.Constant(_BITS, [value] * LANES)


# A positive number is mantissa x 2**exponent. With these, a long product needs a single logarithm.
# The low bits of 2**52 + n are the whole number n, which spares a conversion that AVX2 lacks.
_BIAS = ir.Constant(_VECTOR, [2.0**52 + 1023] * LANES)
exponent = _from_bits(
    lambda b, bits: b.fsub(b.bitcast(b.or_(b.lshr(bits, _bits(52)), _bits(1075 << 52)), _VECTOR), _BIAS)
)
power_of_two = _from_bits(  # from -1023, which gives 0
    lambda b, bits: b.bitcast(
        b.shl(b.bitcast(b.fadd(b.bitcast(bits, _VECTOR), _BIAS), _BITS), _bits(52)), _VECTOR
    )
)
mantissa = _from_bits(
    lambda b, bits: b.bitcast(b.or_(b.and_(bits, _bits(2**52 - 1)), _bits(1023 << 52)), _VECTOR)
)


def _define_operator(instruction: str, *operators: Any) -> None:
    # "contract" lets a product and a sum fuse, and allows no other reordering.
    apply = _elementwise(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))

    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares it with the lambda's signature
        return (lambda left, right: apply(left, right)) if _lanes in (left, right) else None

    for symbol in operators:
        overload(symbol)(choose)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv)

# These pass over NaN, so one failed line does not hide the others.
lesser = _elementwise(_llvm_function("minnum"))
greater = _elementwise(_llvm_function("maxnum"))
least = _reduction(_llvm_function("minnum"))
product = _reduction(lambda builder, a, b: builder.fmul(a, b))
total = _reduction(lambda builder, a, b: builder.fadd(a, b))


@helper
def genotypes_at(array: np.ndarray, row: int, step: int) -> tuple[Any, Any, Any]:
    return load(array, row), load(array, row + step), load(array, row + 2 * step)


@helper
def set_genotypes(array: np.ndarray, row: int, step: int, values: Any) -> None:
    for genotype in range(3):
        store(array, row + genotype * step, values[genotype])


@helper
def times(left: Any, right: Any) -> tuple[Any, Any, Any]:
    return left[0] * right[0], left[1] * right[1], left[2] * right[2]
