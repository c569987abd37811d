"""A lot-sizing instance as a problem for the tree."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from copy import copy
from functools import cached_property
from itertools import takewhile
from math import inf, prod
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnb import Decision, Relaxation
from bnb.node import FloatArray, IntArray
from instances import Instance, Plan, check_plan
from relaxations.blocks.capacitated import PIECE_WORK, Supplies, make_supplies
from relaxations.blocks.interface import Blocks
from relaxations.blocks.limited import limited_items
from relaxations.cuts.cut import Cut
from relaxations.cuts.lots import lot_size_cuts
from relaxations.decomposed import Decomposed
from relaxations.decomposed import PricedRelaxation as PricedRelaxation
from relaxations.master import Rows, locks
from relaxations.network.blueprint import Blueprint
from relaxations.quantities import Quantities, SplitName
from relaxations.shortcuts import ALL_SHORTCUTS, Shortcut, allowed_shortcuts
from relaxations.side.master import Side
from relaxations.symmetry import find_twins
from relaxations.tariffs import Tariffs, make_tariffs
from relaxations.variables import Variables

_MANY_COUNTS = 20


class LotSizing(Decomposed):
    """An instance, its whole-number quantities, and its decomposition into blocks and linking rows.

    The first `setups` quantities are the setups, in the order of `[item, machine, period]`. Any others are
    the model's own. The first blocks are the items, with the `variables` `setup`, `production`, `stock` and more.
    A plug-in finds this object at `search.problem`.
    """

    variables: Variables
    offset: float
    """The constant in the model's own cost."""
    shortcuts = ALL_SHORTCUTS
    unlimited: "LotSizing | None" = None
    """If the blocks keep lots within the capacity: the same problem with the model's own blocks."""
    curves: Supplies | None = None
    """The data of the capacitated blocks, if it has any."""
    relaxes_supplies = True
    """Whether the model's own item block allows every pattern that `supplies` does."""
    has_carriers = False
    """Whether all items share vehicles or a tariff."""
    row_places: Mapping[str, NDArray[np.bool_]] = MappingProxyType({})
    """For a family of which only some rows exist: which, of all that a proof has."""
    has_own_rules = False
    """Whether an item's plan must keep more than its demand and the machines' capacity."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.shortcuts = instance, self.shortcuts & allowed_shortcuts.get()
        self.setups = prod(instance.shape)
        self._sizes: dict[str, FloatArray] = {}
        self._families: list[Quantities] = []

    def with_rows(self, rows: Rows, *sums: Quantities) -> "LotSizing":
        """A copy with `rows`, which began as `Rows.of(self.master)`, and with the quantities that some of them are.

        The shortcuts on setups heed the new rows' locks, and identical machines are no longer taken for twins.
        """
        other, master = copy(self), self.master
        other.master = rows.master(master.blocks, master.cost, np.diff(master.first), master.offset)
        other._plain, other._sizes, other._families = self.plain, self._sizes | rows.sizes, [*self._families, *sums]
        for name in ("item_of", "period_of", "_setup_locks"):
            vars(other).pop(name, None)
        if (rows.quantity[len(master.limit) :] < 0).any():
            other.twins = self.twins[:0]
        other._set_ranges()
        return other

    @property
    def published(self) -> "LotSizing":
        """The model's own problem with its own blocks, which is the relaxation of its paper."""
        return self.plain.unlimited or self.plain

    @cached_property
    def side(self) -> Side | None:
        """The user's variables and constraints, if there are any."""
        if not self.instance.is_variant:
            return None
        return Side(self.instance, self._are_possible(), self._takes(Shortcut.VARIABLE_RANGES))

    @cached_property
    def total_surplus(self) -> FloatArray:
        """`[item, 1]`: more than the surplus that side constraints can ask for."""
        return (
            self.instance.pushed_surplus.sum(axis=(1, 2))[:, None]
            if self.side
            else np.zeros((self.instance.shape[0], 1))
        )

    @property
    def lot_limits(self) -> FloatArray:
        """What no plan's lots `[item, machine, period]` pass: the room on their machines, and their own upper ends."""
        fitting = self.instance.shop.largest_lots(np.full(self.instance.demand.shape, inf))
        return np.minimum(fitting, self.instance.reach.greatest.production.clip(min=0)) if self.side else fitting

    def paid_setups(self, point: FloatArray) -> FloatArray:
        """The setups at `point`, as `[item, machine, period]`."""
        return np.asarray(self.variables.at(point, "setup"))

    def supplies(self, limit: FloatArray) -> Supplies:
        """The items as the capacitated block takes them. Unless a model says otherwise, they just meet the demand."""
        due = np.cumsum(self.instance.net_demand, axis=1)
        return make_supplies(due, due, due[:, -1:] + self.total_surplus, limit, has_below=False)

    @property
    def entries_touched(self) -> float:
        """By its capacitated blocks so far. Their curves may be a hundred times longer than `effort` expects."""
        return 0.0 if self.curves is None else PIECE_WORK * float(self.curves.pieces_made[0])

    def limited_blocks(self, limit: FloatArray, is_limited: NDArray[np.bool_]) -> Blocks:
        """The blocks, with the lots of the items that are `is_limited` within `limit[item, machine, period]`."""
        return self.blocks_and_curves(limit, is_limited)[0]

    def blocks_and_curves(self, limit: FloatArray, is_limited: NDArray[np.bool_]) -> tuple[Blocks, Supplies]:
        """`limited_blocks`, and the data of the capacitated ones among them."""
        blocks, supplies = self.master.blocks, self.supplies(limit)
        if self.side:
            self.side.confine(supplies)
        tries_quick = self.relaxes_supplies & (
            self.total_surplus[:, 0] == 0
        )  # the quick one has no surplus in some lots
        limited = limited_items(blocks, supplies, tries_quick, falls_back_on_quick=True)
        return blocks.replaced(is_limited, limited), supplies

    def tariffs(self) -> Tariffs:
        """The periods as the bound by periods takes them. Unless a model says otherwise, each is a capacity."""
        shop = self.instance.shop
        return make_tariffs(shop.unit_time, shop.setup_time, (0, np.minimum(shop.capacity, 1e300), 0, 0))

    @abstractmethod
    def plan(self, point: FloatArray) -> Plan:
        """The plan at a `point[block, variable]` whose quantities are whole."""

    @property
    def grid(self) -> tuple[int, int]:
        return self.instance.shape[::2]

    def head_start(self, relaxation: Relaxation) -> tuple[IntArray, IntArray] | None:
        """Where many counts of vehicles or segments are fractional, round all up. Each moves the lots of all items."""
        candidates, own = relaxation.fractional(), slice(self.setups, len(self.lower))
        if relaxation.values is None or ((candidates >= own.start) & (candidates < own.stop)).sum() <= _MANY_COUNTS:
            return None
        lower, upper = relaxation.lower.copy(), relaxation.upper.copy()
        lower[own] = upper[own] = np.ceil(relaxation.values[own] - 1e-6).clip(lower[own], upper[own])
        return lower, upper

    @property
    def has_side_rows(self) -> bool:
        return self.side is not None

    @cached_property
    def item_of(self) -> IntArray:
        """The item of each quantity; -1 if it belongs to none."""
        items = np.indices(self.variables["setup"].shape, np.int32)[0].ravel()
        return np.append(items, np.full(len(self.lower) - self.setups, -1, np.int32))

    @cached_property
    def period_of(self) -> IntArray:
        """The period of each quantity."""
        periods = np.arange(len(self.lower), dtype=np.int32) % self.instance.shape[2]
        if self._families:
            periods[self.setups :] = np.concatenate([family.period for family in self._families])
        return periods

    @cached_property
    def twins(self) -> IntArray:
        """The identical machines, as `symmetry.decide` takes them."""
        return self._find_twins()

    @abstractmethod
    def network(self) -> Blueprint:
        """The LP relaxation as a generalized network."""

    def cuts(self, point: FloatArray) -> Iterator[Cut]:
        """Valid inequalities that `point` breaks."""
        yield from lot_size_cuts(point, self._largest_lots)

    @cached_property
    def _largest_lots(self) -> FloatArray:
        return np.minimum(self.lot_limits, self.instance.most_made[:, None])

    def close_ranges(self, lower: IntArray, upper: IntArray) -> None:
        """Narrow the ranges in place by what their decisions imply for each other. A model may have nothing to add."""

    def load_brackets(self) -> tuple[FloatArray, FloatArray] | None:
        """The load of a setup and of a unit `[2, item, machine, period]`, and what a load costs, if it ever does.

        That is the start, end, entry cost and rate `[4, bracket, machine, period]`. The cheapest bracket that holds a
        load is no dearer than the load truly is.
        """
        return None

    def evaluate(self, solution: Plan) -> float | None:
        """The checker's verdict on a plan."""
        audit = check_plan(self.instance, solution)
        return audit.cost if audit.feasible else None

    def by_setup(self, values: FloatArray) -> FloatArray:
        """`values[item, machine, period]` in the order of the setups. A carried setup has 0."""
        return values.ravel()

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
            family, index = self._family_of(decision.quantity)
            return family.words(decision._replace(quantity=index))
        item, machine, period = self.locate(decision.quantity)
        place = self.instance.where(i=item, j=machine, t=period)
        return f"{'setup' if decision.lower else 'no setup'}: {place}"

    def quantities(self, plan: Plan) -> IntArray:
        """The value of each quantity in `plan`."""
        values = np.concatenate(
            [self._setup_values(plan), *(family.values(plan) for family in self._families)], axis=None
        )
        return values.clip(self.lower, self.upper).astype(np.int32)

    def production(self, point: FloatArray) -> FloatArray:
        """The production at `point`, as a new `[item, machine, period]` array."""
        return self.variables.at(point, "production").copy()

    def capacity_prices(self, prices: FloatArray | None) -> FloatArray | float:
        """The prices of a unit of time, among the scaled `prices`. The capacity's rows, if any, are the first."""
        size = self._sizes.get("capacity")
        return 0.0 if prices is None or size is None else prices[: size.size] / size

    def family_prices(self, name: str, prices: FloatArray) -> FloatArray:
        """Those of one family of rows among the scaled `prices`, for a unit of the rows as they were declared."""
        first = sum(size.size for size in takewhile(lambda size: size is not self._sizes[name], self._sizes.values()))
        return prices[first : first + self._sizes[name].size] / self._sizes[name]

    def row_sizes(self) -> dict[str, FloatArray]:
        """The linking rows in their order, by the names that a proof has for them, and what each was divided by."""
        return dict(self._sizes)

    def name_split(self, quantity: int, at: int) -> SplitName:
        """The branching `quantity <= at`, as a proof has it (docs/proofs.md)."""
        if quantity < self.setups:
            return ("setup", *self.locate(quantity)), at
        family, index = self._family_of(quantity)
        return family.split(index, at)

    def point_of(self, production: FloatArray) -> FloatArray:
        """A point with this production, and 0 for every other variable."""
        point = np.zeros(self.master.cost.shape)
        lots = self.variables.at(point, "production")
        lots[:] = np.maximum(production, 0.0).reshape(lots.shape)
        return point

    def _setup_values(self, plan: Plan) -> Any:
        return plan.setup

    def _family_of(self, quantity: int) -> tuple[Quantities, int]:
        index = quantity - self.setups
        for family in self._families:
            if index < len(family.lower):
                return family, index
            index -= len(family.lower)
        raise IndexError(f"there is no quantity {quantity}")

    def _lots(self, point: FloatArray) -> FloatArray:
        """The production at `point` in the shape of a plan, without the traces under setups that round to 0."""
        is_set_up = self.variables.at(point, "setup") > 0.5
        return (self.variables.at(point, "production") * is_set_up).reshape(self.instance.plan_shape)

    def _plan_with(self, point: FloatArray, production: FloatArray, shortage: FloatArray | None = None) -> Plan:
        """The plan with these amounts, and any variables at `point`."""
        plan = Plan(production, self._setups(point, production), shortage)
        return self.side.completed(plan, point) if self.side else plan

    def _setups(self, point: FloatArray, production: FloatArray) -> NDArray[np.bool_]:
        """The setups of a plan with this `production`. An idle one at `point` is dropped, unless a row needs it."""
        is_needed = self._setup_locks[0] & (self.variables.at(point, "setup") > 0.5)
        return (production > 0) | is_needed.reshape(production.shape)

    def _find_twins(self, *further: FloatArray) -> IntArray:
        """Machines stay twins in the periods in which the side constraints treat them alike."""
        further += (self.side.signatures(),) if self.side and self.instance.shape[1] > 1 else ()
        twins = find_twins(self.instance, *further)
        return twins if self._takes(Shortcut.SYMMETRY) else twins[:0]

    def _stock_level(self) -> FloatArray:
        """The closing stock at which the variable `stock` is 0, and nothing is lacking."""
        return self.instance.leftover_stock

    def _add_items(self, unit_cost: FloatArray | None = None, **further_costs: FloatArray) -> Variables:
        """Begin the `variables` with the items', each of whose `further_costs` is one `[item, period]`."""
        instance, shop = self.instance, self.instance.shop
        production = shop.unit_cost if unit_cost is None else unit_cost.reshape(instance.shape)
        costs = {"setup": shop.setup_cost, "production": production, "stock": instance.holding_cost}
        self.variables = Variables().add("setup", **costs, **further_costs)
        return self.variables

    def _set_master(self, blocks: Blocks, rows: Rows, offset: float, *families: Quantities) -> None:
        """Finish the decomposition, with any side constraints. The `families` are the quantities after the setups.

        They are all in blocks or all sums in rows. The user's whole variables come after the first kind.
        """
        self.offset, self._families = float(offset), list(families)
        if side := self.side:
            position = len(families) if sum(self.variables.quantities) > self.setups else 0
            blocks, offset = side.add_blocks(self.variables, blocks), offset + side.offset
            side.add_rows(self.variables, rows, self._stock_level())
            self._families.insert(position, side.family())
        self.master = rows.master(blocks, self.variables.cost(), self.variables.quantities, offset)
        self._sizes = rows.sizes
        self._set_ranges()

    def _takes(self, shortcut: Shortcut) -> bool:
        return shortcut in self.shortcuts

    def _set_ceiling(self, dearest: float, least: float = 0.0) -> None:
        """`dearest` is at least the cost of the best plan of any node: every setup made, every unit at its worst.

        A valid bound is at most that cost, so one past twice as much can only belong to a node without a plan. The
        simplex needs a finite ceiling, so without the shortcut it is a thousand times as far. No plan costs
        less than `least`. Neither counts the user's variables.
        """
        if self.side:
            dearest, least = max(dearest, 0.0) + self.side.dearest, least + self.side.least_cost
        self.ceiling = (2 if self._takes(Shortcut.CEILING) else 2000) * float(dearest) or 1.0
        self.least_cost, self.rounding = least, 1e-11 * max(-least, 0.0)

    @cached_property
    def _setup_locks(self) -> NDArray[np.bool_]:
        return np.array([self.variables.at(way, "setup") for way in locks(self.master)]) | self._side_locks

    @cached_property
    def _side_locks(self) -> NDArray[np.bool_]:
        """Those of the constraints, some of which are ranges and no rows."""
        if self.side is None:
            return np.zeros((2, 1, 1, 1), bool)
        reach = self.instance.reach
        return np.array([reach.is_held_up.setup | (self.side.least.setup > 0), reach.is_held_down.setup])

    def _set_ranges(self) -> None:
        """The shortcuts decide some setups from the start, each where no row locks the way that it moves them.

        A useless setup can be dropped from any plan, and a free one added to it, at no cost.
        """
        shop, (keeps, limits) = self.instance.shop, self._setup_locks
        is_open, is_free = self._are_open(keeps), (shop.setup_cost == 0) & ~limits & self._may_stand_idle()
        is_made = is_open & (
            (is_free & self._takes(Shortcut.FREE_SETUPS)) | (self.side.least.setup > 0 if self.side else False)
        )
        ends = zip((is_made, is_open), *((family.lower, family.upper) for family in self._families), strict=True)
        self.lower, self.upper = (np.concatenate(parts, axis=None).astype(np.int32) for parts in ends)

    def _are_open(self, keeps: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """The setups that are allowed, and that are of use or that a row `keeps`."""
        if self.side is None:
            return np.asarray(self._are_possible() & (self._are_of_use() | keeps))
        may_make = (self.instance.reach.greatest.production > 0) | (not self._takes(Shortcut.USELESS_SETUPS))
        return np.asarray((self.side.greatest.setup > 0) & ((self._are_of_use() & may_make) | keeps))

    def _are_possible(self) -> NDArray[np.bool_]:
        """The setups that the model's definition allows."""
        return np.broadcast_to(self.instance.shop.eligible[:, :, None], self.instance.shape)

    def _are_of_use(self) -> Any:
        """A setup is useless if it would take time where there is none, or if no demand is left."""
        if not self._takes(Shortcut.USELESS_SETUPS):
            return True
        shop = self.instance.shop
        is_closed = (shop.capacity == 0) & (shop.unit_time + shop.setup_time > 0)
        return ~is_closed & (self.instance.most_made[:, None] > 0)

    def _may_stand_idle(self) -> Any:
        """The setups that need make nothing."""
        return True

    def _add_capacity(self, rows: Rows, regular: FloatArray | float = inf) -> NDArray[np.intp] | None:
        """A row per machine and period, unless capacity is unlimited. Its limit is at most the `regular` time."""
        shop, usable = self.instance.shop, self.instance.shop.eligible[:, :, None]
        if np.isinf(shop.capacity).all():
            return None
        limit, size = shop.scaled_capacity(self.instance.most_made)
        capacity = rows.add("capacity", np.minimum(limit, regular), size)
        rows.put(capacity, self.variables["setup"], shop.setup_time * usable)
        rows.put(capacity, self.variables["production"], shop.unit_time * usable)
        return capacity
