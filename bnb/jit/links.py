"""Calls from one kernel to another that are linked at run time.

A plain call copies the callee into the caller, which is then compiled again for each callee. Here the caller gets an
address as data. So each is compiled once, at any time and in any process, and both stay in the cache.
"""

from functools import cached_property
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from bnb.jit.bundle import Addressed, Bundle, type_of
from bnb.jit.kernels import STEP_OPTIONS


class Link(Addressed):
    """A `kernel`, for arguments of the types of `examples`. It is compiled when a kernel first gets it in a bundle."""

    def __init__(self, kernel: Any, *examples: Any) -> None:
        self.kernel, self.examples = kernel, examples

    def __call__(self, *arguments: Any) -> Any:
        return self.kernel(*arguments)

    @cached_property
    def address(self) -> int:
        return self.compile()

    def compile(self) -> int:
        """Returns the address."""
        return address_of(self.kernel, tuple(map(type_of, self.examples)))

    def compiled_type(self) -> Any:
        return types.int64


class Opaque(Addressed):
    """A bundle that a kernel only passes on to a link. That kernel is then the same whatever the bundle holds."""

    def __init__(self, bundle: Bundle) -> None:
        self.bundle, self.contents = bundle, bundle.contents

    @cached_property
    def address(self) -> int:
        return self.bundle.address

    def compiled_type(self) -> Any:
        return types.int64


def address_of(kernel: Any, signature: tuple[Any, ...]) -> int:
    """Where the machine code of `kernel` for these Numba types is."""
    known, key = vars(kernel).setdefault("addresses", {}), tuple(kind._code for kind in signature)  # a hash is slow
    if key not in known:
        kernel.compile(signature)
        compiled = kernel.overloads[signature]
        known[key] = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return known[key]


def call(link: Any, like: Any, arguments: tuple[Any, ...]) -> Any:
    """Call a `Link`, from a kernel or from Python. Its result has the type of `like`. An exception passes through.

    Nothing checks the types: `arguments` must have those of the link's examples, but a word may stand for a bundle.
    """
    return link(*arguments)


@overload(call, jit_options=STEP_OPTIONS, strict=False)  # type: ignore[untyped-decorator]
def _compiled_call(link: Any, like: Any, arguments: Any) -> Any:
    return lambda link, like, arguments: _call_at(link, like, arguments)


@intrinsic  # type: ignore[untyped-decorator]
def _call_at(_: Any, address: Any, like: Any, arguments: Any) -> Any:
    result, kinds = types.unliteral(like), [types.unliteral(kind) for kind in arguments]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function = builder.inttoptr(values[0], ir.PointerType(context.call_conv.get_function_type(result, kinds)))
        given = cgutils.unpack_tuple(builder, values[2], len(kinds))
        status, answer = context.call_conv.call_function(builder, function, result, kinds, given)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return answer

    return result(types.int64, like, arguments), generate
