"""What the Lagrangian boundings need of a problem: blocks, and the rows that link them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any, Self

import numpy as np

from bnb import Node, Relaxation, Search
from bnb.node import FloatArray, IntArray
from relaxations.cuts.cut import Cut
from relaxations.master import Master


class Decomposed(ABC):
    """The common part of `LotSizing` and of a user's `Decomposition`."""

    lower: IntArray
    upper: IntArray
    master: Master
    ceiling: float
    """Above the cost of the best plan of any node that has one. A bound past it proves infeasibility."""
    least_cost = 0.0
    rounding = 0.0
    effort = 1
    """The time that a block takes per variable, as a multiple of a Wagner-Whitin block's."""
    poor_gap = inf
    """At the root, a plan with a wider gap is as good as none."""
    density = 1.0
    """The share of its inverse that a pivot is expected to touch."""
    climbs_first = False
    """Whether the simplex starts by subgradient steps where it has no prices. A model has `WarmUp` for that."""
    _plain: Self | None = None

    @abstractmethod
    def plan(self, point: FloatArray) -> Any:
        """The solution at a `point[block, variable]` whose quantities are whole."""

    def mixture(self, point: FloatArray) -> Any:
        """`plan`, for a `point` that the engine has mixed from the blocks' own patterns."""
        return self.plan(point)

    @abstractmethod
    def evaluate(self, solution: Any) -> float | None:
        """The cost of `solution`, or `None` if it is infeasible."""

    @abstractmethod
    def quantities(self, plan: Any) -> IntArray:
        """The value of each quantity in a solution."""

    @property
    @abstractmethod
    def grid(self) -> tuple[int, int]:
        """The numbers of items and of periods, by which neighbourhoods are drawn."""

    @cached_property
    def item_of(self) -> IntArray:
        """The item of each quantity. By default each block is one."""
        return np.repeat(np.arange(len(self.master.cost), dtype=np.int32), np.diff(self.master.first))

    @cached_property
    def period_of(self) -> IntArray:
        """The period of each quantity. By default that is its place in its block."""
        return np.arange(self.in_blocks, dtype=np.int32) - self.master.first[self.item_of]

    def head_start(self, relaxation: Relaxation) -> tuple[IntArray, IntArray] | None:
        """Narrower ranges in which a dive is tried first, if deciding many quantities at once saves many pivots."""
        return None

    @property
    def has_side_rows(self) -> bool:
        """Whether any row is a user's. The relaxed solutions of subgradient steps hardly ever keep such rows."""
        return True

    @cached_property
    def twins(self) -> IntArray:
        """The identical machines, as `symmetry.decide` takes them."""
        return np.empty((0, 1), np.int32)

    def want_penalties(self) -> None:  # noqa: B027
        """The next penalties should be exact, also where the blocks would save that work."""

    def cuts(self, point: FloatArray) -> Iterator[Cut]:
        """Valid inequalities that `point` breaks."""
        return iter(())

    @property
    def entries_touched(self) -> float:
        """The work of its blocks so far, beyond what `effort` expects."""
        return 0.0

    @property
    def plain(self) -> Self:
        """The model's own problem, without counts of setups."""
        return self._plain or self

    @property
    def essential(self) -> int:
        """How many quantities the model's own problem has. Any further ones only help to branch."""
        return len(self.plain.lower)

    @property
    def in_blocks(self) -> int:
        """How many quantities belong to blocks. Each later one is the sum in a row, which only the exact dual keeps."""
        return int(self.master.first[-1])

    def is_leaf(self, lower: IntArray, upper: IntArray) -> bool:
        """Whether the blocks' quantities are all decided, so that a bounding must leave the node to the exact dual."""
        return not (lower < upper)[: self.in_blocks].any()

    def inherit(self, node: Node, search: Search) -> tuple[Any, IntArray, IntArray]:
        """For a bounding whose warm start is `(state, lower, upper)`: the parent's state, and the node's ranges."""
        if not isinstance(node.warm_start, tuple) or node.decision is None:
            return None, *search.ranges(node)
        state, lower, upper = node.warm_start
        lower, upper, (quantity, least, greatest) = lower.copy(), upper.copy(), node.decision
        lower[quantity], upper[quantity] = least, greatest
        return state, lower, upper

    def own_prices(self, relaxation: Relaxation) -> FloatArray | None:
        """The prices that `relaxation` has for this problem's rows. Those of any counts and cuts come after them."""
        prices: FloatArray | None = getattr(relaxation, "prices", None)
        return None if prices is None else prices[: len(self.master.limit)]

    def priced(self, prices: FloatArray | None) -> FloatArray:
        """The Lagrangian cost of each variable, `cost + prices @ A`, as `[block, variable]`."""
        master = self.master
        if prices is None or not len(prices):
            return master.cost
        charges = np.repeat(prices, np.diff(master.by_row.start.astype(int))) * master.by_row.value
        return master.cost + np.bincount(master.by_row.position, charges, master.cost.size).reshape(master.cost.shape)

    def padded(self, prices: FloatArray) -> FloatArray:
        """The prices of `plain`, with 0 for this problem's further rows."""
        return np.pad(prices, (0, len(self.master.limit) - len(prices)))

    def trimmed(self, bound: float) -> float:
        """`bound`, or infinity if it proves that there is no plan."""
        return inf if bound >= self.ceiling else bound


@dataclass(slots=True, eq=False)
class PricedRelaxation(Relaxation):
    """What the built-in boundings know beyond a plain `Relaxation`."""

    prices: FloatArray | None = None
    """The multipliers of the scaled linking rows."""
    point: FloatArray | None = None
    """The relaxed solution, `[block, variable]`."""
    basis: object = None
    """The bounding's own state, for probing."""
    is_averaged: bool = False
    """Whether `values` are means over subgradient steps, and not the solution of an LP."""
