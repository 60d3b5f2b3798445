"""Processor instructions that numba does not expose, with Python twins for when the JIT is off."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .jit import processor

as_int: Any = np.int64
"""Widens a stored index to int64. Mixing unsigned and signed integers would give floats."""

uint: Any = np.uint64
"""Makes an index unsigned, so that numba does not test it for being negative."""

AHEAD = 16  # how many iterations ahead a loop prefetches a random access
_SLOW_EXTRACT = ("bdver4", "znver1", "znver2")  # these processors run PEXT in microcode


def call_llvm(builder: Any, name: str, result: Any, *args: Any) -> Any:
    """Emit a call to the LLVM intrinsic `name`."""
    kind = ir.FunctionType(result, [arg.type for arg in args])
    function = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
    return builder.call(function, args)


if numba.config.DISABLE_JIT:

    def popcount(word: Any) -> int:
        """Return the number of set bits."""
        return int(word).bit_count()

    def trailing_zeros(word: Any) -> int:
        """Return the index of the lowest set bit. The word must not be zero."""
        return (int(word) & -int(word)).bit_length() - 1

    def distance(early: Any, late: Any) -> np.uint64:
        """Return `late - early` modulo 2**64, which is exact whenever `early <= late`."""
        return np.uint64((int(late) - int(early)) % 2**64)

    def extract_bits(word: Any, mask: Any) -> np.uint64:
        """Return the bits of `word` that `mask` selects, packed at the low end, as PEXT does."""
        shifts = [shift for shift in range(64) if int(mask) >> shift & 1]
        return np.uint64(sum((int(word) >> shift & 1) << i for i, shift in enumerate(shifts)))

    def scramble(key: Any) -> int:
        """Return a 32-bit hash of a 64-bit integer."""
        return (int(key) * 0x9E3779B97F4A7C15 % 2**64) >> 32

    def float_bits(bits: Any) -> float:
        """Return the float that is stored as these 64 bits."""
        return float(np.int64(bits).view(np.float64))

    def prefetch(array: np.ndarray, index: Any) -> None:
        """Hint that `array[index]` is about to be used. The index may be out of bounds."""

else:

    @intrinsic
    def popcount(_: Any, word: Any) -> Any:  # type: ignore[misc]
        return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])

    @intrinsic
    def trailing_zeros(_: Any, word: Any) -> Any:  # type: ignore[misc]
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.cttz(args[0], ir.IntType(1)(1))

        return types.int64(types.uint64), generate

    @intrinsic
    def distance(_: Any, early: Any, late: Any) -> Any:  # type: ignore[misc]
        signature = types.uint64(types.int64, types.int64)
        return signature, lambda _, builder, __, args: builder.sub(args[1], args[0])

    def _extract_by_loop(word: Any, mask: Any) -> Any:
        one, result, rest = np.uint64(1), np.uint64(0), word & mask
        while rest:
            result |= one << np.uint64(popcount(mask & ~rest & (rest - one)))
            rest &= rest - one
        return result

    @intrinsic
    def extract_bits(_: Any, word: Any, mask: Any) -> Any:  # type: ignore[misc]
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            name, features = processor(context)
            if "+bmi2" not in features or name in _SLOW_EXTRACT:
                return context.compile_internal(builder, _extract_by_loop, signature, args)
            return call_llvm(builder, "llvm.x86.bmi.pext.64", args[0].type, *args)

        return types.uint64(types.uint64, types.uint64), generate

    @intrinsic
    def scramble(_: Any, key: Any) -> Any:  # type: ignore[misc]
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            word = args[0].type
            return builder.lshr(builder.mul(args[0], word(0x9E3779B97F4A7C15)), word(32))

        return types.int64(types.int64), generate

    @intrinsic
    def float_bits(_: Any, bits: Any) -> Any:  # type: ignore[misc]
        signature = types.float64(types.int64)
        return signature, lambda _, builder, __, args: builder.bitcast(args[0], ir.DoubleType())

    @intrinsic
    def prefetch(_: Any, array: Any, index: Any) -> Any:  # type: ignore[misc]
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            data = args[0]
            if isinstance(array, types.Array):
                data = context.make_array(array)(context, builder, data).data
            address = builder.bitcast(builder.gep(data, [args[1]]), ir.IntType(8).as_pointer())
            flags = map(ir.IntType(32), (0, 3, 1))  # for reading, keep in all caches, data cache
            call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), address, *flags)
            return context.get_dummy_value()

        return types.void(array, types.int64), generate
