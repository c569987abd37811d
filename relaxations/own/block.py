"""A block of one's own."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher
from numpy.typing import ArrayLike

from bnb.jit.bundle import Addressed, Bundle
from bnb.node import FloatArray, IntArray
from bnb.ranges import GREATEST
from instances.errors import InputError, located, shown
from relaxations.own.constraints import LARGEST, spelt, stacked

Cheapest = Callable[[Any, FloatArray, IntArray, IntArray, FloatArray], float]
Penalties = Callable[[Any, FloatArray, IntArray, IntArray, FloatArray, FloatArray], object]


class BlockError(ValueError):
    """A block has given an answer that cannot be right. The message has the case."""


class Block:
    """Variables with these `cost`s, each from 0 to its finite `upper`. The first `whole` are whole, by default all.

    `cheapest(data, price, lower, upper, pattern)` writes the pattern that minimises `price @ pattern`, and returns that
    cost, or infinity if there is none. Prices have any sign, `lower` and `upper` are the node's ranges of the whole
    variables, and `pattern` arrives as zeros. With its whole variables fixed, a block's patterns must form a convex
    set. The function is plain Python, or under `numba.njit` with an array, a number or a tuple of those as `data`.

    All else is optional. `penalties(data, price, lower, upper, lowered, raised)` writes for each free whole variable
    the least cost without its greatest value, and without its least; any lower bounds will do. `check(data, pattern)`
    says whether a pattern is one of the block's. `constraints` say the same as a `scipy.optimize.LinearConstraint`, for
    a rival solver. `name` and the variables' `names` are used in errors and in the tree.

    >>> def pick_one(data, price, lower, upper, pattern):
    ...     allowed = np.flatnonzero(lower if lower.any() else upper)
    ...     if lower.sum() > 1 or not allowed.size:
    ...         return np.inf
    ...     pattern[allowed[price[allowed].argmin()]] = 1
    ...     return price @ pattern
    >>> Block([3, 1, 2], pick_one, name="route")
    Block(name='route', variables=3, whole=3)
    """

    def __init__(
        self,
        cost: ArrayLike,
        cheapest: Cheapest,
        data: Any = None,
        upper: ArrayLike = 1,
        whole: int | None = None,
        *,
        penalties: Penalties | None = None,
        check: Callable[[Any, FloatArray], bool] | None = None,
        constraints: Any = None,
        name: str | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        self.cheapest, self.data, self.penalties, self.check, self.name = cheapest, data, penalties, check, name
        with located(f"block {shown(name)}" if name else f"the block of {getattr(cheapest, '__name__', 'cheapest')}"):
            self.cost = numbers("cost", cost, None, -LARGEST)
            self.whole = _whole(whole, len(self.cost))
            self.upper = numbers("upper", upper, len(self.cost), 0.0)
            self.upper[: self.whole] = np.floor(self.upper[: self.whole])
            if (self.upper[: self.whole] >= GREATEST).any():
                raise InputError(f"upper: that of a whole variable must be below {GREATEST:,}")
            self.names = None if names is None else [str(one) for one in names]
            if self.names is not None and len(self.names) != len(self.cost):
                raise InputError(f"names: expected {len(self.cost)}, one for each variable, not {len(self.names)}")
            self.constraints = None if constraints is None else stacked(constraints, len(self.cost))
            self._check_functions()
        self.cost.flags.writeable = self.upper.flags.writeable = False
        self.only_limited = np.zeros(len(self.cost), bool)
        """The variables that no linking row may reward, since `cheapest` needs their prices to stay from 0."""

    def identity(self) -> object:
        """All that its patterns and their costs depend on."""
        return self.cost.tobytes(), self.upper.tobytes(), self.whole, self.cheapest, self.penalties, self.data

    def __repr__(self) -> str:
        return f"Block(name={self.name!r}, variables={len(self.cost)}, whole={self.whole})"

    def _check_functions(self) -> None:
        for role in ("cheapest", "penalties", "check"):
            if not (callable(function := getattr(self, role)) or (function is None and role != "cheapest")):
                raise InputError(f"{role}: expected a function, not {shown(function)}")
        if self.data is not None and (is_compiled(self.cheapest) or is_compiled(self.penalties)):
            _check_data(self.data)


def is_compiled(function: object) -> bool:
    return isinstance(function, Dispatcher)


def numbers(role: str, given: ArrayLike, count: int | None, least: float) -> FloatArray:
    """`count` numbers, or one for all. Without a `count`, a list of any length."""
    try:
        values = np.array(given if count is None else np.broadcast_to(given, count), float)
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0)
    if values.ndim != 1 or not values.size:
        wanted = "a list of numbers, one for each variable" if count is None else f"one number, or a list of {count}"
        raise InputError(f"{role}: expected {wanted}, not {shown(given)}")
    for at in np.flatnonzero(~((values >= least) & (values <= LARGEST)))[:1]:
        raise InputError(f"{role}[{at}]: must be finite, from {least:g} to {LARGEST:g}, not {spelt(values[at])}")
    return values


def _whole(given: object, count: int) -> int:
    if given is None:
        return count
    if isinstance(given, bool) or not isinstance(given, Integral) or not 0 <= int(given) <= count:
        raise InputError(f"whole: expected how many of the {count} variables are whole numbers, not {shown(given)}")
    return int(given)


def _check_data(data: Any) -> None:
    if isinstance(data, tuple):
        for part in data:
            _check_data(part)
        return
    try:
        is_array = isinstance(data, np.ndarray) and not data.dtype.hasobject
        if is_array or isinstance(data, Addressed | int | float | np.bool_ | np.integer | np.floating):
            Bundle(data).compiled_type(), Bundle(data).address
            return
    except Exception:  # Numba's errors have no common class
        pass
    kind = f"an array of {data.dtype}" if isinstance(data, np.ndarray) else f"a {type(data).__name__}"
    raise InputError(f"data: under Numba it must be an array, a number or a tuple of those, but it has {kind}")
