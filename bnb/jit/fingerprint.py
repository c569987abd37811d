"""What a kernel's machine code depends on: its own code, and that of all that it calls, in any file.

Comments, docstrings and line numbers are left out, so an edit compiles again only the kernels that it can change.
"""

import hashlib
import sys
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from types import CodeType, EllipsisType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.types import Type
from numba.experimental.structref import StructRefProxy

_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}
_PLAIN = int | float | complex | str | bytes | range | EllipsisType | np.generic | np.dtype | np.ufunc | Type | None


class _UnknownConstantError(Exception):
    """A constant of a kind whose changes could go unseen."""


def fingerprint(function: Callable[..., Any], argument_types: Iterable[Any]) -> str | None:
    """A digest of `function` as it is compiled for these Numba types; `None` if it uses a constant that has none."""
    waiting: list[Any] = [function]
    seen = set()
    try:
        digest = hashlib.sha256(_describe(tuple(_classes(argument_types)), waiting).encode())
        while waiting:
            if (one := waiting.pop()) not in seen:
                seen.add(one)
                digest.update(_describe_function(one, waiting).encode())
    except _UnknownConstantError:
        return None
    return digest.hexdigest()


def _classes(types: Iterable[Any]) -> Iterator[type]:
    """The named tuples and enumerations among Numba types, at any depth."""
    for kind in types:
        if hasattr(kind, "instance_class"):
            yield kind.instance_class
        yield from _classes(kind.field_dict.values() if hasattr(kind, "field_dict") else getattr(kind, "types", ()))


def _describe_function(function: FunctionType, called: list[Any]) -> str:
    bodies = list(_bodies(function.__code__))
    names = [name for body in bodies for name in body.co_names]
    used = [function.__globals__.get(name) for name in names]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    modules = set()
    for value in used:  # which grows by the attributes of each module, and so reaches `package.module.CONSTANT`
        if isinstance(value, ModuleType) and not _is_library(value.__name__) and value not in modules:
            modules.add(value)
            used.extend(map(vars(value).get, names))
    code = tuple(
        (body.co_code, body.co_names, body.co_varnames, tuple(c for c in body.co_consts if c is not function.__doc__))
        for body in bodies
    )
    options = sorted(getattr(function, "jit_options", {}).items())
    options = [(name, value.__name__ if isinstance(value, type) else value) for name, value in options]
    return _describe((function.__module__, code, function.__defaults__, tuple(options), tuple(used)), called)


def _bodies(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _bodies(constant)


def _describe(value: Any, called: list[Any]) -> str:
    """Text that is the same in every process. Functions are only named, and are added to `called`."""
    value = getattr(value, "py_func", value)
    if isinstance(value, Enum):
        return _describe((type(value), value.name), called)
    if isinstance(value, _PLAIN):
        return repr(value)
    if isinstance(value, tuple):
        return f"{getattr(value, '_fields', '')}({','.join(_describe(part, called) for part in value)})"
    if isinstance(value, set | frozenset):
        return repr(sorted(_describe(part, called) for part in value))
    if isinstance(value, slice):
        return "slice" + _describe((value.start, value.stop, value.step), called)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return repr((value.dtype, value.shape, value.tobytes()))
    if isinstance(value, CodeType):  # its body is among those of its function
        return value.co_name
    if isinstance(value, ModuleType) or _belongs_to_library(value):
        return value.__name__
    if isinstance(value, FunctionType):
        called.append(value)
        return value.__name__
    if isinstance(value, type):
        return _describe((value.__module__, value.__name__, _members(value)), called)
    raise _UnknownConstantError


def _members(cls: Any) -> tuple[Any, ...]:
    """All that compiled code can know of a class."""
    if issubclass(cls, Enum):
        return tuple((name, member.value) for name, member in cls.__members__.items())
    if issubclass(cls, tuple) and hasattr(cls, "_fields"):
        return cls._fields, tuple(getattr(cls, "_field_defaults", {}).values())
    if issubclass(cls, StructRefProxy | Exception):
        return ()
    raise _UnknownConstantError


def _belongs_to_library(value: Any) -> bool:
    """Whether `value` is a library's own function or class, and not just an object that a library has made."""
    module, name = str(getattr(value, "__module__", "")), str(getattr(value, "__name__", ""))
    return _is_library(module) and getattr(sys.modules.get(module), name, None) is value


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
