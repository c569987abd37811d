"""A struct of arrays that Python passes to a kernel as one pointer. It has nothing to do with bundle methods.

Numba takes a third of a microsecond to receive each array of a call, and a short kernel can have dozens.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import config, types
from numba.experimental import structref

from bnb.jit import bundle_kernel
from bnb.jit.interpreting import is_interpreting


@structref.register
class _BundleType(types.StructRef):  # type: ignore[misc]
    pass


class Bundle(structref.StructRefProxy):  # type: ignore[misc]
    """Holds a tuple, which a kernel made with `bundle_kernel` finds at `.contents`. The arrays are shared."""

    contents: Any

    def __new__(cls, contents: tuple[Any, ...]) -> "Bundle":
        if config.DISABLE_JIT or is_interpreting():
            return SimpleNamespace(contents=contents)  # type: ignore[return-value]
        return _pack(contents)


structref.define_proxy(Bundle, _BundleType, ["contents"])


@bundle_kernel
def _pack(contents: tuple[Any, ...]) -> Bundle:
    return Bundle(contents)
