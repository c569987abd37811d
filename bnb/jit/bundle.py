"""Tuples of arrays that a kernel gets as one address. This has nothing to do with bundle methods.

Numba takes a third of a microsecond to receive each array of a call, and a short kernel can have dozens. And since all
bundles look alike to machine code, one kernel can pass on data whose type only another knows (see `links`).
"""

import struct
from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from llvmlite import ir
from numba import typeof
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr, models, register_model, unbox

from bnb.jit.interpreting import is_interpreting

_WORD = ir.IntType(64)
# Both `typeof` and the hash of a type are slow. So types are kept by a value's shape, and by their contents' number.
_TYPES: dict[Any, Any] = {}
_BUNDLE_TYPES: dict[int, "BundleType"] = {}


class BundleType(types.Type):  # type: ignore[misc]
    """Numba's type of a bundle. `types` holds that of its contents."""

    def __init__(self, contents: Any) -> None:
        self.types = (contents,)
        super().__init__(f"bundle({contents})")

    @property
    def key(self) -> Any:
        return self.types


class Addressed:
    """An object that a kernel gets as one word, its `address`. While kernels are interpreted, they get the object."""

    @cached_property
    def address(self) -> int:
        raise NotImplementedError

    @cached_property
    def _numba_type_(self) -> Any:
        return types.pyobject if is_interpreting() else self.compiled_type()

    def compiled_type(self) -> Any:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        """A copy has other arrays, and so another address."""
        return {name: value for name, value in vars(self).items() if not hasattr(type(self), name)}


class Bundle(Addressed):
    """Holds arrays, numbers and further bundles, in tuples at any depth. A kernel finds them at `.contents`.

    The arrays are shared, and must keep their shape.
    """

    def __init__(self, contents: Any) -> None:
        self.contents = contents

    @cached_property
    def address(self) -> int:
        return self._words.ctypes.data

    def compiled_type(self) -> BundleType:
        if (contents := type_of(self.contents))._code not in _BUNDLE_TYPES:
            _BUNDLE_TYPES[contents._code] = BundleType(contents)
        return _BUNDLE_TYPES[contents._code]

    @cached_property
    def _words(self) -> np.ndarray:
        return np.array(_words_of(self.contents, []), np.int64)


def type_of(value: Any) -> Any:
    """Numba's `typeof`, for what a bundle can hold."""
    if (shape := _shape_of(value)) not in _TYPES:
        _TYPES[shape] = typeof(value)
    return _TYPES[shape]


def _shape_of(value: Any) -> Any:
    """All that decides the Numba type of `value`."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num
    if isinstance(value, tuple):
        return type(value), *map(_shape_of, value)
    return value._numba_type_._code if isinstance(value, Addressed) else type(value)


def _words_of(value: Any, words: list[int]) -> list[int]:
    """Add them to `words`. `_read` takes them in this order."""
    if isinstance(value, np.ndarray):
        words += (value.ctypes.data, *value.shape, *value.strides)
    elif isinstance(value, tuple):
        for part in value:
            _words_of(part, words)
    elif isinstance(value, float | np.floating):
        words += struct.unpack("q", struct.pack("d", value))
    else:
        words.append(value.address if isinstance(value, Addressed) else int(value))
    return words


def _read(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_read(context, builder, part, words) for part in kind])
    if isinstance(kind, types.Array):
        array, element = context.make_array(kind)(context, builder), context.get_data_type(kind.dtype)
        data = builder.inttoptr(next(words), element.as_pointer())
        shape, strides = ([next(words) for _ in range(kind.ndim)] for _ in range(2))
        size = _WORD(context.get_abi_sizeof(element))
        context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
        return array._getvalue()
    if isinstance(kind, types.Float):
        return context.cast(builder, builder.bitcast(next(words), ir.DoubleType()), types.float64, kind)
    return (
        context.cast(builder, next(words), types.int64, kind)
        if isinstance(kind, types.Number | types.Boolean)
        else next(words)
    )


@register_model(BundleType)
class _OneWord(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD)


@infer_getattr
class _Contents(AttributeTemplate):  # type: ignore[misc]
    key = BundleType

    def resolve_contents(self, bundle: BundleType) -> Any:
        return bundle.types[0]


@lower_getattr(BundleType, "contents")  # type: ignore[untyped-decorator]
def _load_contents(context: Any, builder: Any, kind: BundleType, address: Any) -> Any:
    first = builder.inttoptr(address, _WORD.as_pointer())
    return _read(context, builder, kind.types[0], (builder.load(builder.gep(first, [_WORD(at)])) for at in count()))


@unbox(BundleType)  # type: ignore[untyped-decorator]
def _unbox(_: BundleType, bundle: Any, unboxing: Any) -> Any:
    python, builder = unboxing.pyapi, unboxing.builder
    number, word = python.object_getattr_string(bundle, "address"), cgutils.alloca_once_value(builder, _WORD(0))
    with builder.if_then(cgutils.is_not_null(builder, number)):
        builder.store(python.long_as_longlong(number), word)
        python.decref(number)
    return NativeValue(builder.load(word), is_error=cgutils.is_null(builder, number))
