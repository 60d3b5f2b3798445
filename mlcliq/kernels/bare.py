"""`bare` turns arrays into raw pointers, for the kernels of the search.

Numba passes an array as seven values, and tests every signed index for being negative. A search
passes some thirty arrays to each step, so avoiding both costs makes it faster to run and much
faster to compile. A bare array has no length, no slices and no negative indices. With the JIT off,
`bare` returns the array itself, and Python checks the indices.
"""

import operator
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model

T = TypeVar("T")


class _Bare(types.CPointer):
    """A pointer that can also be indexed when its items are records."""

    def __init__(self, dtype: Any) -> None:
        super().__init__(dtype)
        self.name = f"bare({dtype})"


@register_model(_Bare)
class _BareModel(models.PointerModel):
    """Stores a bare array as the address of its first item."""


class _Bundle(types.NamedTuple):
    """A named tuple that is passed to a step as one argument, rather than as one for each field."""

    name: str

    def __init__(self, items: Any, named: Any) -> None:
        super().__init__(items, named)
        self.name = f"bundle({self.name})"


@register_model(_Bundle)
class _BundleModel(models.TupleModel):
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


@lower_builtin(operator.getitem, _Bare, types.Integer)
def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address = builder.gep(args[0], [args[1]], inbounds=True)
    return context.unpack_value(builder, signature.return_type, address)


@lower_builtin(operator.setitem, _Bare, types.Integer, types.Any)
def _set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address = builder.gep(args[0], [args[1]], inbounds=True)
    if isinstance(kind := signature.args[0].dtype, types.Record):  # numba would copy bytewise
        byte, size = ir.IntType(8).as_pointer(), ir.IntType(64)
        move = builder.module.declare_intrinsic("llvm.memmove", [byte, byte, size])
        sides = [builder.bitcast(side, byte) for side in (address, args[2])]
        builder.call(move, [*sides, size(kind.size), ir.IntType(1)(0)])
    else:
        context.pack_value(builder, kind, args[2], address)


def _bare_type(kind: Any) -> Any:
    if isinstance(kind, types.Array) and kind.layout == "C":
        return _Bare(kind.dtype)
    if isinstance(kind, types.BaseTuple):
        items, named = [_bare_type(item) for item in kind], getattr(kind, "instance_class", None)
        return _Bundle(items, named) if named else types.BaseTuple.from_types(items)
    return kind


def _bare_value(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(_bare_type(kind), _Bare):
        return context.make_array(kind)(context, builder, value).data
    if isinstance(kind, types.BaseTuple):
        items = [(item, builder.extract_value(value, i)) for i, item in enumerate(kind)]
        values = [_bare_value(context, builder, *item) for item in items]
        return context.make_tuple(builder, _bare_type(kind), values)
    return value


def _type_bare(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _bare_value(context, builder, value, args[0])

    return _bare_type(value)(value), generate


def bare(value: T) -> T:
    """Return a kernel's argument, or a tuple of arguments, with each array made a pointer."""
    return value


if not numba.config.DISABLE_JIT:
    bare = intrinsic(_type_bare)
