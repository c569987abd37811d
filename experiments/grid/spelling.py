"""A plug-in object in words, with its arguments, so that `Deep(0.01)` and `Deep(0.5)` are recorded apart."""

import hashlib
import inspect
from functools import partial
from types import FunctionType, MemberDescriptorType
from typing import Any

import numpy as np

from bnb.tracing.sources import is_built_in

_DEEPEST = 4
_LONGEST = 200  # characters of one value


def spelt(value: Any, depth: int = 0) -> str:
    """One of ours shows its arguments, and a user's object all of its attributes. A long value ends in a hash.

    >>> from bnb import Reliability
    >>> spelt(Reliability(probes=3))
    'Reliability(probes=3, lookahead=8)'
    """
    if isinstance(value, type | FunctionType):
        return value.__qualname__
    if isinstance(value, np.ndarray | np.generic):
        return _shortened(repr(value.tolist()))
    if value is None or isinstance(value, int | float | str | bytes | range):
        return _shortened(repr(value))
    if depth > _DEEPEST:
        return "..."
    inner = partial(spelt, depth=depth + 1)
    if type(value) in (list, tuple, set, frozenset):
        parts = list(map(inner, value))
        text = f"[{', '.join(parts if isinstance(value, list | tuple) else sorted(parts))}]"
        return _shortened(text) if depth else text
    if isinstance(value, dict):
        return _shortened("{" + ", ".join(f"{inner(key)}: {inner(one)}" for key, one in value.items()) + "}")
    return f"{type(value).__name__}({', '.join(f'{name}={inner(one)}' for name, one in _attributes(value).items())})"


def _attributes(value: object) -> dict[str, Any]:
    kind = type(value)
    slots = [name for name, _ in inspect.getmembers(kind, lambda member: isinstance(member, MemberDescriptorType))]
    names = [*getattr(value, "__dict__", ()), *(name for name in slots if not name.startswith("__"))]
    if is_built_in(kind.__module__) and isinstance(kind.__init__, FunctionType):
        names = list(inspect.signature(kind).parameters)
    return {name: getattr(value, name) for name in names if hasattr(value, name)}


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[:40]}... #{hashlib.sha256(text.encode()).hexdigest()[:8]}"
