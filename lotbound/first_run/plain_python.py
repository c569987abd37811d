"""A first answer in seconds: while its kernels are not compiled, a small instance is solved in plain Python.

If that takes too long, the search starts again with compiled kernels, so nothing of the attempt shows in the result.
A process has one allowance for all such attempts. Whoever solves many small instances therefore soon compiles.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from inspect import signature
from math import prod
from time import thread_time
from typing import TYPE_CHECKING, Any, ParamSpec, Protocol, runtime_checkable

if TYPE_CHECKING:  # the laboratory imports this module before it needs Numba
    from lotbound.result import Result

Arguments = ParamSpec("Arguments")

_MOST_SETUPS = 72  # items x machines x periods; more rarely end within the allowance
_EARLY = 2.0  # seconds; a search that misses a kernel any later is long, and keeps what it has done
_CHOICES = {"preset", "bounding", "selection", "branching", "heuristics"}
_CHOICES |= {"fixing", "cuts", "blocks", "subtrees", "extra_bounds"}
_NUMBERS = {"gap", "time_limit", "seed", "memory_limit", "explain"}

_allowance = 0.0 if os.environ.get("LOTBOUND_ALWAYS_COMPILE", "0") not in ("", "0") else 4.0  # processor seconds


@runtime_checkable
class Display(Protocol):
    """An observer that, if it `only_displays`, does not mind that a search starts again."""

    only_displays: bool


def always_compile() -> None:
    """From now on, interpret nothing in this process. For all that measures time or counts nodes."""
    global _allowance
    _allowance = 0.0


def interpreting_at_first(solve: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Wrap `solve`. A result that was found in plain Python has `interpreted` set."""
    from bnb.jit.interpreting import NeedsCompiling, without_compiling

    parameters = signature(solve).parameters

    @wraps(solve)
    def solve_soon(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        given = dict(zip(parameters, arguments, strict=False)) | options
        if _allowance > 0 and all(
            name in parameters and (value is parameters[name].default or _suits(name, value, parameters[name].default))
            for name, value in given.items()
        ):
            with suppress(NeedsCompiling), without_compiling(_EARLY):
                return solve(*arguments, **options)
            if result := _in_plain_python(lambda: solve(*arguments, **options)):
                return result
        return solve(*arguments, **options)

    return solve_soon


def _suits(name: str, value: Any, default: Any) -> bool:
    """Whether a search with this argument is small, and can start again unnoticed: it has no file or code of a user."""
    if name == "instance":
        # With lost sales an item's program is far slower.
        return hasattr(value, "plan_shape") and prod(value.plan_shape) * (1 + value.loses_sales) <= _MOST_SETUPS
    if name == "proof":  # it is written whole at the end, so only a pipe could show an attempt
        return isinstance(value, str | os.PathLike) and (os.path.isfile(value) or not os.path.exists(value))
    if name == "observers":
        is_list = isinstance(value, list | tuple)
        return is_list and all(isinstance(one, Display) and one.only_displays for one in value)
    if name in _CHOICES:
        choices = value if isinstance(value, list | tuple) else [value]
        return all(isinstance(one, bool | str) and ":" not in str(one) for one in choices)
    return name in _NUMBERS or (isinstance(value, int | float) and value == default)


def _in_plain_python(solve: Callable[[], Result]) -> Result | None:
    from bnb.jit.interpreting import NeedsCompiling, interpreted

    global _allowance
    began = thread_time()
    try:
        with interpreted(_allowance):
            result = solve()
    except (NeedsCompiling, Exception):  # Python refuses some arithmetic, such as 1 / 0; a true fault will come again
        _allowance = 0.0
        return None
    _allowance -= thread_time() - began
    if result.status == "time_limit":  # the limit is meant for compiled code
        return None
    return replace(result, interpreted=True)
