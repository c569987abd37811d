"""A lot-sizing instance as a problem for the tree."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnb import Decision, Node, Relaxation, Search
from bnb.node import FloatArray, IntArray
from instances import Instance, Plan, check_plan
from relaxations.blocks.capacitated import Supplies, make_supplies
from relaxations.blocks.interface import Blocks
from relaxations.blocks.limited import limited_items
from relaxations.cuts.cut import Cut
from relaxations.cuts.lots import lot_size_cuts
from relaxations.master import Master, Rows
from relaxations.network.blueprint import Blueprint
from relaxations.shortcuts import ALL_SHORTCUTS, Shortcut, allowed_shortcuts
from relaxations.symmetry import find_twins
from relaxations.tariffs import Tariffs, make_tariffs


class LotSizing(ABC):
    """An instance, its whole-number quantities, and its decomposition into blocks and linking rows.

    The first `setups` quantities are the setups, in the order of `[item, machine, period]`. Any others are
    the model's own. The first blocks are the items; each has its setups, then its production, then the rest.
    A plug-in finds this object at `search.problem`.
    """

    lower: IntArray
    upper: IntArray
    master: Master
    ceiling: float
    """Above the cost of the best plan of any node that has one. A bound past it proves infeasibility."""
    least_cost = 0.0
    rounding = 0.0
    effort = 1
    """The time that a block takes per variable, as a multiple of a Wagner-Whitin block's."""
    shortcuts = ALL_SHORTCUTS
    unlimited: "LotSizing | None" = None
    """If the blocks keep lots within the capacity: the same problem with the model's own blocks."""
    curves: Supplies | None = None
    """The data of the capacitated blocks, if it has any."""
    relaxes_supplies = True
    """Whether the model's own item block allows every pattern that `supplies` does."""
    has_own_rules = False
    """Whether an item's plan must keep more than its demand and the machines' capacity."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.shortcuts = instance, self.shortcuts & allowed_shortcuts.get()
        self.setups = prod(instance.shape)
        self._capacity_size = np.empty(0)

    @property
    def plain(self) -> "LotSizing":
        """The model's own problem, without counts of setups."""
        return self

    @property
    def published(self) -> "LotSizing":
        """The model's own problem with its own blocks, which is the relaxation of its paper."""
        return self.plain.unlimited or self.plain

    def supplies(self, limit: FloatArray) -> Supplies:
        """The items as the capacitated block takes them. Unless a model says otherwise, they just meet the demand."""
        due = np.cumsum(self.instance.net_demand, axis=1)
        return make_supplies(due, due, due[:, -1:], limit, has_below=False)

    @property
    def in_blocks(self) -> int:
        """How many quantities belong to blocks. Each later one is the sum in a row, which only the exact dual keeps."""
        return int(self.master.first[-1])

    def is_leaf(self, lower: IntArray, upper: IntArray) -> bool:
        """Whether the blocks' quantities are all decided, so that a bounding must leave the node to the exact dual."""
        return not (lower < upper)[: self.in_blocks].any()

    def limited_blocks(self, limit: FloatArray, is_limited: NDArray[np.bool_]) -> tuple[Blocks, Supplies]:
        """The blocks, with the lots of the items that are `is_limited` within `limit[item, machine, period]`."""
        blocks, supplies = self.master.blocks, self.supplies(limit)
        limited = limited_items(blocks, supplies, self.relaxes_supplies, falls_back_on_quick=True)
        return blocks.replaced(is_limited, limited), supplies

    def tariffs(self) -> Tariffs:
        """The periods as the bound by periods takes them. Unless a model says otherwise, each is a capacity."""
        shop = self.instance.shop
        return make_tariffs(shop.unit_time, shop.setup_time, (0, np.minimum(shop.capacity, 1e300), 0, 0))

    @abstractmethod
    def plan(self, point: FloatArray) -> Plan:
        """The plan at a `point[block, variable]` whose quantities are whole."""

    @cached_property
    def item_of(self) -> IntArray:
        """The item of each quantity; -1 if it belongs to none."""
        items = np.indices(self.instance.shape, np.int32)[0].ravel()
        return np.append(items, np.full(len(self.lower) - self.setups, -1, np.int32))

    @cached_property
    def period_of(self) -> IntArray:
        """The period of each quantity. Unless a model says otherwise, they come in runs of one per period."""
        return np.arange(len(self.lower), dtype=np.int32) % self.instance.shape[2]

    @cached_property
    def twins(self) -> IntArray:
        """The identical machines, as `symmetry.decide` takes them."""
        twins = find_twins(self.instance)
        return twins if self._takes(Shortcut.SYMMETRY) else twins[:0]

    @abstractmethod
    def network(self) -> Blueprint:
        """The LP relaxation as a generalized network."""

    def cuts(self, point: FloatArray) -> Iterator[Cut]:
        """Valid inequalities that `point` breaks."""
        yield from lot_size_cuts(point, self._largest_lots)

    @cached_property
    def _largest_lots(self) -> FloatArray:
        return self.instance.shop.largest_lots(self.instance.most_made)

    def close_ranges(self, lower: IntArray, upper: IntArray) -> None:  # noqa: B027
        """Narrow the ranges in place by what their decisions imply for each other. A model may have nothing to add."""

    def evaluate(self, solution: Plan) -> float | None:
        """The checker's verdict on a plan."""
        audit = check_plan(self.instance, solution)
        return audit.cost if audit.feasible else None

    def setup(self, item: int, machine: int, period: int) -> int:
        """The quantity that is this setup."""
        return int(np.ravel_multi_index((item, machine, period), self.instance.shape))

    def locate(self, quantity: int) -> tuple[int, int, int]:
        """The item, machine and period of a setup."""
        item, machine, period = np.unravel_index(quantity, self.instance.shape)
        return int(item), int(machine), int(period)

    def describe(self, decision: Decision) -> str:
        """A decision in the model's words."""
        if decision[1:] == (self.lower[decision.quantity], self.upper[decision.quantity]):
            return "no restriction"
        if decision.quantity >= self.setups:
            return self._describe_own(decision)
        item, machine, period = self.locate(decision.quantity)
        place = self.instance.where(i=item, j=machine, t=period)
        return f"{'setup' if decision.lower else 'no setup'}: {place}"

    def quantities(self, plan: Plan) -> IntArray:
        """The value of each quantity in `plan`."""
        return plan.setup.ravel().astype(np.int32).clip(self.lower, self.upper)

    def production(self, point: FloatArray) -> FloatArray:
        """The production at `point`, as a new `[item, machine, period]` array."""
        items, machines, periods = self.instance.shape
        return point[:items, machines * periods : 2 * machines * periods].reshape(items, machines, periods).copy()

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

    def capacity_prices(self, prices: FloatArray | None) -> FloatArray | float:
        """The prices of a unit of time, among the scaled `prices`. The capacity's rows, if any, are the first."""
        size = self._capacity_size.ravel()
        return 0.0 if prices is None or not size.size else prices[: size.size] / size

    def row_sizes(self) -> dict[str, FloatArray]:
        """The linking rows in their order, by the names that a proof has for them, and what each was divided by."""
        return {"capacity": self._capacity_size.ravel()}

    def name_split(self, quantity: int, at: int) -> tuple[tuple[str | int, ...], int]:
        """The branching `quantity <= at`, as a proof has it (docs/proofs.md). A model adds its own quantities."""
        return ("setup", *self.locate(quantity)), at

    def point_of(self, production: FloatArray) -> FloatArray:
        """A point with this production, and 0 for every other variable."""
        items, machines, periods = self.instance.shape
        point = np.zeros(self.master.cost.shape)
        point[:items, machines * periods : 2 * machines * periods] = np.maximum(production, 0.0).reshape(items, -1)
        return point

    def trimmed(self, bound: float) -> float:
        """`bound`, or infinity if it proves that there is no plan."""
        return inf if bound >= self.ceiling else bound

    def _describe_own(self, decision: Decision) -> str:
        """A decision on one of the model's own quantities."""
        return f"quantity {decision.quantity}: {range_in_words(decision)}"

    def _lots(self, point: FloatArray) -> FloatArray:
        """The production at `point` in the shape of a plan, without the traces under setups that round to 0."""
        items, machines, periods = self.instance.shape
        is_set_up = point[:items, : machines * periods].reshape(items, machines, periods) > 0.5
        return (self.production(point) * is_set_up).reshape(self.instance.plan_shape)

    def _takes(self, shortcut: Shortcut) -> bool:
        return shortcut in self.shortcuts

    def _set_ceiling(self, dearest: float) -> None:
        """`dearest` is at least the cost of the best plan of any node: every setup made, every unit at its worst.

        A valid bound is at most that cost, so one past twice as much can only belong to a node without a plan. The
        simplex needs a finite ceiling, so without the shortcut it is a thousand times as far.
        """
        self.ceiling = (2 if self._takes(Shortcut.CEILING) else 2000) * float(dearest) or 1.0

    def _setup_ranges(self) -> tuple[IntArray, IntArray]:
        """The setups that are decided from the start.

        One is useless if it would take time where there is none, or if no demand is left: costs are not negative, so a
        plan is no worse without it. One is free if it takes neither money nor limited time: a plan is no worse with it.
        """
        shop, shape = self.instance.shop, self.instance.shape
        is_open = np.broadcast_to(shop.eligible[:, :, None], shape)
        if self._takes(Shortcut.USELESS_SETUPS):
            is_closed = (shop.capacity == 0) & (shop.unit_time + shop.setup_time > 0)
            is_open = is_open & ~is_closed & (self.instance.most_made[:, None] > 0)
        is_free = (shop.setup_cost == 0) & ((shop.setup_time == 0) | np.isinf(shop.capacity))
        is_made = is_open & is_free & self._takes(Shortcut.FREE_SETUPS)
        return is_made.ravel().astype(np.int32), is_open.ravel().astype(np.int32)

    def _add_capacity(self, rows: Rows, width: int, regular: FloatArray | float = inf) -> None:
        """A row per machine and period, unless capacity is unlimited. Its limit is at most the `regular` time."""
        shop, (items, machines, periods) = self.instance.shop, self.instance.shape
        if np.isinf(shop.capacity).all():
            return
        usable = shop.eligible[:, :, None]
        limit, self._capacity_size = shop.scaled_capacity(self.instance.most_made)
        row = rows.add(np.minimum(limit, regular), self._capacity_size)
        setup = width * np.arange(items)[:, None, None] + np.arange(machines * periods).reshape(machines, periods)
        rows.put(row, setup, shop.setup_time * usable)
        rows.put(row, setup + machines * periods, shop.unit_time * usable)


def range_in_words(decision: Decision) -> str:
    return f"{decision.lower}" if decision.lower == decision.upper else f"{decision.lower} to {decision.upper}"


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
