"""Processor instructions that numba does not expose, each with a twin for when the JIT is off."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

as_int: Any = np.int64
"""Widens a stored index. Arithmetic that mixes unsigned and signed integers would give floats."""

if numba.config.DISABLE_JIT:

    def popcount(word: Any) -> int:
        """The number of set bits."""
        return int(word).bit_count()

    def trailing_zeros(word: Any) -> int:
        """The place of the lowest set bit of a word that is not zero."""
        return (int(word) & -int(word)).bit_length() - 1

    def scramble(key: Any) -> int:
        """A 32-bit hash of a 64-bit integer."""
        return (int(key) * 0x9E3779B97F4A7C15 % 2**64) >> 32

    def prefetch(array: np.ndarray, index: Any) -> None:
        """Hint that `array[index]` is about to be used. The index may be out of bounds."""

else:

    @intrinsic
    def popcount(_: Any, word: Any) -> Any:  # type: ignore[misc]
        return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])

    @intrinsic
    def trailing_zeros(_: Any, word: Any) -> Any:  # type: ignore[misc]
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.cttz(args[0], cgutils.true_bit)

        return types.int64(types.uint64), generate

    @intrinsic
    def scramble(_: Any, key: Any) -> Any:  # type: ignore[misc]
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            word = args[0].type
            return builder.lshr(builder.mul(args[0], word(0x9E3779B97F4A7C15)), word(32))

        return types.int64(types.int64), generate

    @intrinsic
    def prefetch(_: Any, array: Any, index: Any) -> Any:  # type: ignore[misc]
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            data = args[0]
            if isinstance(array, types.Array):
                data = context.make_array(array)(context, builder, data).data
            address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
            flag = cgutils.int32_t
            kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            builder.call(function, [address, flag(0), flag(3), flag(1)])  # read, keep, data
            return context.get_dummy_value()

        return types.void(array, types.int64), generate
