"""What a kernel's machine code depends on: its own code, and that of all that it calls, in any file.

Comments, docstrings and line numbers are left out, so an edit compiles again only the kernels that it can change.
"""

import hashlib
import sys
from collections.abc import Callable, Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}


def fingerprint(function: Callable[..., Any], argument_types: Iterable[Any]) -> str:
    """A digest of `function` as it is compiled for these Numba types.

    Steps that are chosen by the type of an argument count too, if its named tuple lists them in `steps`.
    """
    waiting: list[Any] = [function]
    digest = hashlib.sha256(_describe(tuple(_classes(argument_types)), waiting).encode())
    seen = set()
    while waiting:
        if (one := waiting.pop()) not in seen:
            seen.add(one)
            digest.update(_describe_function(one, waiting).encode())
    return digest.hexdigest()


def _classes(types: Iterable[Any]) -> Iterator[type]:
    """The named tuples among Numba types, at any depth."""
    for kind in types:
        if hasattr(kind, "instance_class"):
            yield kind.instance_class
        yield from _classes(kind.field_dict.values() if hasattr(kind, "field_dict") else getattr(kind, "types", ()))


def _describe_function(function: FunctionType, called: list[Any]) -> str:
    bodies = list(_bodies(function.__code__))
    names = [name for body in bodies for name in body.co_names]
    used = [function.__globals__.get(name) for name in names]
    modules = [vars(value) for value in used if isinstance(value, ModuleType) and not _is_library(value.__name__)]
    used += [module.get(name) for module in modules for name in names]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    code = tuple(
        (body.co_code, body.co_names, body.co_varnames, tuple(c for c in body.co_consts if c is not function.__doc__))
        for body in bodies
    )
    options = tuple(sorted(getattr(function, "jit_options", {}).items()))
    return _describe((function.__module__, code, function.__defaults__, options, tuple(used)), called)


def _bodies(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _bodies(constant)


def _describe(value: Any, called: list[Any]) -> str:
    """Text that is the same in every process. Functions are only named, and are added to `called`."""
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType) and not _is_library(value.__module__):
        called.append(value)
    if isinstance(value, tuple):
        return f"({','.join(_describe(part, called) for part in value)})"
    if isinstance(value, set | frozenset):
        return repr(sorted(map(repr, value)))
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape, value.tobytes()))
    if isinstance(value, int | float | complex | str | bytes | np.generic | None):
        return repr(value)
    if isinstance(value, type):
        parts = getattr(value, "_fields", None), getattr(value, "_field_defaults", {}).values()
        return _describe((value.__module__, value.__name__, parts[0], *parts[1], getattr(value, "steps", ())), called)
    return str(getattr(value, "__name__", type(value).__name__))


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
