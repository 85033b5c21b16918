"""A vector of float32 lanes for numba kernels.

LLVM maps it onto the registers of the processor at hand. Unlike a loop left to the
auto-vectoriser, a vector stays in registers across a loop whose length is known only at run time.
numba's cache does not notice a change to this file alone, so change `kernels.py` with it.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 32

_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTS = ir.VectorType(ir.IntType(32), LANES)
_ROUNDER = 1.5 * 2**23  # adding it leaves the nearest integer in the low bits
_SMALLEST_EXPONENT = 80.0  # keeps clear of denormal numbers, which are slow


class _Vector(types.Type):
    def __init__(self) -> None:
        super().__init__(name="spenra.Vector")


_vector = _Vector()


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


def _constant(value: float) -> Any:
    return ir.Constant(_FLOATS, [float(np.float32(value))] * LANES)


def _broadcast(builder: Any, scalar: Any) -> Any:
    single = builder.insert_element(ir.Constant(_FLOATS, None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(single, single, ir.Constant(_INTS, None))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.gep(array.data, [args[1]])


def _fma(builder: Any, a: Any, b: Any, c: Any) -> Any:
    shape = ir.FunctionType(_FLOATS, [_FLOATS] * 3)
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.fmuladd.v{LANES}f32")
    return builder.call(function, [a, b, c])


def _pick(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


@intrinsic
def full(typing: Any, value: Any) -> Any:
    """`value` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(builder, args[0])

    return _vector(types.float32), emit


@intrinsic
def splat(typing: Any, array: Any, index: Any) -> Any:
    """The element at a flat index of a contiguous float32 array, in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(builder, builder.load(_address(context, builder, signature, args)))

    return _vector(array, types.intp), emit


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """`LANES` elements from a flat index on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        return builder.load(builder.bitcast(address, _FLOATS.as_pointer()), align=4)

    return _vector(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        builder.store(args[2], builder.bitcast(address, _FLOATS.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.void(array, types.intp, _vector), emit


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _fma(builder, *args)

    return _vector(_vector, _vector, _vector), emit


@intrinsic
def where_less(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", args[0], args[1]), args[2], args[3])

    return _vector(_vector, _vector, _vector, _vector), emit


@intrinsic
def any_less(typing: Any, a: Any, b: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *args), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, ir.IntType(LANES)(0))

    return types.boolean(_vector, _vector), emit


@intrinsic
def take_next(typing: Any, counter: Any) -> Any:
    """Add 1 to `counter[0]`, safely among threads, and give what it was."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.atomic_rmw("add", array.data, ir.IntType(64)(1), "monotonic")

    return types.int64(counter), emit


def _halvings(degree: int) -> Any:
    """`2**-x`, and never less than `2**-80`, by a polynomial of this degree on [-0.5, 0.5]."""
    series = np.polynomial.Chebyshev.interpolate(np.exp2, degree, domain=(-0.5, 0.5))
    highest, *others = series.convert(kind=np.polynomial.Polynomial).coef[::-1]

    @intrinsic
    def operation(typing: Any, x: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            x = _pick(builder, "<", args[0], _constant(_SMALLEST_EXPONENT))
            rounded = builder.fadd(x, _constant(_ROUNDER))
            fraction = builder.fsub(builder.fsub(rounded, _constant(_ROUNDER)), x)
            power = _constant(highest)
            for coefficient in others:
                power = _fma(builder, power, fraction, _constant(coefficient))
            shift = ir.Constant(_INTS, [23] * LANES)
            exponent = builder.shl(builder.bitcast(rounded, _INTS), shift)
            return builder.bitcast(builder.sub(builder.bitcast(power, _INTS), exponent), _FLOATS)

        return _vector(_vector), emit

    return operation


def _extreme(comparison: str) -> Any:
    @intrinsic
    def operation(typing: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _pick(builder, comparison, *args)

        return _vector(_vector, _vector), emit

    return operation


def _bind(symbol: Any, instruction: str) -> None:
    @type_callable(symbol)
    def choose(context: Any) -> Any:
        return lambda a, b: _vector if a == b == _vector else None

    @lower_builtin(symbol, _Vector, _Vector)
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args)


halvings = _halvings(5)  # relative error 1e-7
rough_halvings = _halvings(3)  # 1e-4 either way, which averages out in a sum
minimum = _extreme("<")
maximum = _extreme(">")
_bind(operator.add, "fadd")
_bind(operator.sub, "fsub")
_bind(operator.mul, "fmul")
