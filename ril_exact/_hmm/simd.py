"""A Numba vector type that holds one number for each line of a block.

Explicit vectors keep sums in registers, which Numba's loop vectoriser does not, and they compile
faster. LLVM splits them to fit whatever SIMD width the processor has. Their numbers are doubles, or singles
if they come from an array or a number of that kind.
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
from numba.extending import lower_builtin, models, register_model, type_callable

from .._support.compile import helper

LANES = 8  # with more, the sums of a matrix product do not fit the registers of AVX2

# Numba's annotation keeps the typing context among an intrinsic's arguments, which callers do not pass.
intrinsic: Any = extending.intrinsic

_INDEX = ir.IntType(32)
_scratch = threading.local()


def aligned(shape: tuple[int, ...], dtype: type = np.float64) -> np.ndarray:
    """An empty array that starts on a cache line, so that no vector straddles two."""
    memory: np.ndarray = np.empty((size := math.prod(shape)) + 16, dtype)
    skip = -memory.ctypes.data % 64 // memory.itemsize
    return memory[skip : skip + size].reshape(shape)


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
    def __init__(self, number: Any, in_llvm: Any, fraction_bits: int) -> None:
        super().__init__(name=f"ril_exact.Lanes({number})")
        self.number, self.fraction_bits = number, fraction_bits
        self.bias = 2 ** (number.bitwidth - fraction_bits - 2) - 1  # of the exponent
        self._in_llvm = in_llvm

    @property
    def vector(self) -> Any:
        return ir.VectorType(self._in_llvm(), LANES)

    def bits(self, value: int) -> Any:
        return ir.Constant(ir.VectorType(ir.IntType(self.number.bitwidth), LANES), [value] * LANES)


_DOUBLES, _SINGLES = _LanesType(types.float64, ir.DoubleType, 52), _LanesType(types.float32, ir.FloatType, 23)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def _lanes_of(number: Any) -> _LanesType:
    return _SINGLES if number == types.float32 else _DOUBLES


def _lanes_among(*operands: Any) -> _LanesType | None:
    kinds = {operand for operand in operands if not isinstance(operand, types.Number)}
    return kinds.pop() if kinds in ({_DOUBLES}, {_SINGLES}) else None


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), order))


def _as_vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Of the kind that is returned."""
    lanes, found = signature.return_type, []
    for value, kind in zip(arguments, signature.args, strict=True):
        if kind != lanes:
            number = context.cast(builder, value, kind, lanes.number)
            first = builder.insert_element(ir.Constant(lanes.vector, ir.Undefined), number, _INDEX(0))
        found.append(value if kind == lanes else _shuffled(builder, first, [0] * LANES))
    return found


def _data(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.data_model_manager[signature.args[0]].get(builder, arguments[0], "data")


def _row_address(context: Any, builder: Any, signature: Any, arguments: Any, inbounds: bool = True) -> Any:
    data, lanes = _data(context, builder, signature, arguments), _lanes_of(signature.args[0].dtype)
    return builder.gep(builder.bitcast(data, lanes.vector.as_pointer()), [arguments[1]], inbounds=inbounds)


def _is_contiguous(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C"


def _holds_rows(array: Any) -> bool:
    return _is_contiguous(array) and array.dtype in (types.float64, types.float32)


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Row `row` of a contiguous array that is taken as rows of LANES numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_address(context, builder, signature, arguments), align=4)

    return (_lanes_of(array.dtype)(array, types.intp), generate) if _holds_rows(array) else None


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _lanes_of(array.dtype)), generate) if _holds_rows(array) else None


@intrinsic
def prefetch(_: Any, array: Any, row: Any) -> Any:
    """Start fetching a row into the cache. A row outside the array does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        byte = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [byte, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        start = builder.bitcast(_row_address(context, builder, signature, arguments, inbounds=False), byte)
        builder.call(function, [start, _INDEX(0), _INDEX(3), _INDEX(1)])
        return context.get_dummy_value()

    return (types.none(array, types.intp), generate) if _holds_rows(array) else None


@intrinsic
def entry(_: Any, array: Any, offset: Any) -> Any:
    """The number at a flat offset, without Numba's test for negative indices, which compiles slowly."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = _data(context, builder, signature, arguments)
        return builder.load(builder.gep(data, [arguments[1]], inbounds=True))

    return (array.dtype(array, types.intp), generate) if _is_contiguous(array) else None


@intrinsic
def set_entry(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = _data(context, builder, signature, arguments)
        builder.store(arguments[2], builder.gep(data, [arguments[1]], inbounds=True))
        return context.get_dummy_value()

    return (types.none(array, types.intp, array.dtype), generate) if _is_contiguous(array) else None


@intrinsic
def splat(_: Any, value: Any) -> Any:
    return _lanes_of(value)(value), lambda *call: _as_vectors(*call)[0]


@intrinsic
def vectors(_: Any, like: Any) -> Any:
    """A tuple of as many vectors as `like` has items. Unlike rows of an array, they can stay in registers."""
    kind = types.UniTuple(_DOUBLES, len(like))
    return kind(like), lambda context, *_: context.get_constant_null(kind)


with_vector: Any = tuple_setitem


def _generator(combine: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, *call: combine(builder, *_as_vectors(context, builder, *call))


def _elementwise(combine: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        lanes = _lanes_among(left, right)
        return lanes and (lanes(left, right), _generator(combine))

    return apply


def _reduction(combine: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(_: Any, lanes: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value, half = arguments[0], LANES // 2
            while half:
                value = combine(builder, value, _shuffled(builder, value, [i ^ half for i in range(LANES)]))
                half //= 2
            return builder.extract_element(value, _INDEX(0))

        return lanes.number(lanes), generate

    return apply


def _from_bits(extract: Callable[[Any, _LanesType, Any], Any]) -> Any:
    @intrinsic
    def apply(_: Any, lanes: Any) -> Any:
        return lanes(lanes), lambda _, builder, signature, arguments: extract(builder, lanes, arguments[0])

    return apply


# A positive number is mantissa x 2**exponent. With these, a long product needs a single logarithm.
# The low bits of 2**52 + n are the whole number n, which spares a conversion that AVX2 lacks.
def _shifted_bias(lanes: _LanesType) -> Any:
    return ir.Constant(lanes.vector, [2.0**lanes.fraction_bits + lanes.bias] * LANES)


@_from_bits
def exponent(builder: Any, lanes: _LanesType, value: Any) -> Any:
    shift = lanes.bits(lanes.fraction_bits)
    biased = builder.lshr(builder.bitcast(value, shift.type), shift)
    whole = builder.or_(biased, lanes.bits(lanes.bias + lanes.fraction_bits << lanes.fraction_bits))
    return builder.fsub(builder.bitcast(whole, lanes.vector), _shifted_bias(lanes))


@_from_bits
def power_of_two(builder: Any, lanes: _LanesType, value: Any) -> Any:
    """From -1023, which gives 0."""
    shift = lanes.bits(lanes.fraction_bits)
    biased = builder.bitcast(builder.fadd(value, _shifted_bias(lanes)), shift.type)
    return builder.bitcast(builder.shl(biased, shift), lanes.vector)


@_from_bits
def mantissa(builder: Any, lanes: _LanesType, value: Any) -> Any:
    mask = lanes.bits(2**lanes.fraction_bits - 1)
    fraction = builder.and_(builder.bitcast(value, mask.type), mask)
    return builder.bitcast(builder.or_(fraction, lanes.bits(lanes.bias << lanes.fraction_bits)), lanes.vector)


def _define_operator(instruction: str, *symbols: Any) -> None:
    """Typed and lowered directly, since an overload is compiled anew for each pair of types."""
    # "contract" lets a product and a sum fuse, and allows no other reordering.
    generate = _generator(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))
    for symbol in symbols:
        type_callable(symbol)(lambda _: lambda left, right: _lanes_among(left, right))
        for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
            lower_builtin(symbol, *pair)(generate)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv)


def _choosing(comparison: str) -> Callable[..., Any]:
    """The first operand if it passes the comparison, which NaN does not. That is a single instruction."""
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


lesser, greater = _elementwise(_choosing("<")), _elementwise(_choosing(">"))
product = _reduction(lambda builder, a, b: builder.fmul(a, b))
total = _reduction(lambda builder, a, b: builder.fadd(a, b))
# It passes over NaN, so one failed line does not hide the others.
least = _reduction(
    lambda builder, a, b: builder.select(
        builder.fcmp_unordered("uno", b, b), a, _choosing("<")(builder, a, b)
    )
)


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
