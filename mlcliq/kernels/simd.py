"""SIMD operations on bit sets.

A *quad* is four 64-bit words in one vector register. With the JIT off it is an array of four words.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from .machine import call_llvm

_VECTOR = ir.VectorType(ir.IntType(64), 4)


class _Quad(types.Type):
    """The numba type of a quad."""


_QUAD = _Quad("quad")


@register_model(_Quad)
class _QuadModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _operation(twin: Callable[..., Any], result: Any, build: Callable[..., Any]) -> Any:
    """Return an intrinsic whose code `build` emits, or with the JIT off the function `twin`."""

    def typed(_: Any, *kinds: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            value = build(builder, *(builder.extract_value(args[0], i) for i in range(len(kinds))))
            return context.get_dummy_value() if value is None else value

        return result(types.StarArgTuple.from_types(kinds)), generate

    return twin if numba.config.DISABLE_JIT else intrinsic(typed)


def _address(builder: Any, words: Any, at: Any) -> Any:
    return builder.bitcast(builder.gep(words, [at]), _VECTOR.as_pointer())


def _load(builder: Any, words: Any, at: Any) -> Any:
    return builder.load(_address(builder, words, at), align=8)


def _store(builder: Any, words: Any, at: Any, quad: Any) -> None:
    builder.store(quad, _address(builder, words, at), align=8)


def _is_empty(builder: Any, quad: Any) -> Any:
    word = call_llvm(builder, "llvm.vector.reduce.or.v4i64", _VECTOR.element, quad)
    return builder.icmp_unsigned("==", word, word.type(0))


def _size_of(builder: Any, quad: Any) -> Any:
    counts = call_llvm(builder, "llvm.ctpop.v4i64", _VECTOR, quad)
    return call_llvm(builder, "llvm.vector.reduce.add.v4i64", _VECTOR.element, counts)


load = _operation(lambda words, at: words[at + np.arange(4)], _QUAD, _load)
store = _operation(lambda words, at, quad: words.put(at + np.arange(4), quad), types.void, _store)
both = _operation(np.bitwise_and, _QUAD, lambda builder, a, b: builder.and_(a, b))
either = _operation(np.bitwise_or, _QUAD, lambda builder, a, b: builder.or_(a, b))
without = _operation(
    lambda a, b: a & ~b, _QUAD, lambda builder, a, b: builder.xor(a, builder.and_(a, b))
)
is_empty = _operation(lambda quad: not quad.any(), types.boolean, _is_empty)
size_of = _operation(lambda quad: int(np.bitwise_count(quad).sum()), types.int64, _size_of)
