"""The decomposition by items in echelon terms, in which a bill of materials and carry-over are linking rows."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnb import Decision, Relaxation
from bnb.node import FloatArray, IntArray
from instances import Plan, Plant
from instances.models.plant_links import find_linked_needs
from instances.models.plant_needs import rounded_up
from relaxations.blocks.amounts import amount_blocks
from relaxations.blocks.capacitated import make_supplies
from relaxations.blocks.carry_over import MOST_PERIODS, carried_items
from relaxations.blocks.interface import Blocks
from relaxations.blocks.surplus import with_surplus
from relaxations.blocks.wagner_whitin import on_time_items
from relaxations.cuts.cut import Cut
from relaxations.linked.columns import PlanColumns
from relaxations.linked.lanes import CARRIED, PAID, Lanes
from relaxations.linked.network import linked_network
from relaxations.linked.rows import LinkedRows
from relaxations.master import locks
from relaxations.models.plant_parts import add_batch_counts, add_overtime, item_blocks
from relaxations.network.blueprint import Blueprint
from relaxations.problem import LotSizing
from relaxations.quantities import SplitName
from relaxations.shortcuts import Shortcut
from relaxations.variables import Variables

_NEARLY = 0.9


class Linked(LotSizing):
    """An item's block decides its supply, by the period of making, and keeps it above the least that its parents need.

    Rows keep each component's own stock within its limits, so a block's `stock` has the echelon holding cost, which may
    be negative. The first `setups` quantities go by `[item, lane, period]`, and include the carried setups: see
    `locate`.

    An item on one machine that has no rule but carry-over keeps its own chain of setups. For any other, that is in
    rows.
    """

    instance: Plant
    has_own_rules = climbs_first = True
    density, poor_gap = 0.05, 0.02

    def __init__(self, instance: Plant) -> None:
        instance.check_shared_terms()
        super().__init__(instance)
        rules, shop, self.lanes = instance.rules, instance.shop, Lanes(instance.eligible, instance.rules.carry_over)
        self.needs = needs = instance.linked_needs
        if not self._takes(Shortcut.SURPLUS):
            self.needs = needs = find_linked_needs(instance, rules, instance.structure, may_drop=False)
        lanes = self.lanes
        self._smallest = lanes.of(needs.smallest, 0.0)
        self._batch = lanes.of(*[rules.batch_size[:, :, None]] * 2)[:, :, 0]
        useful = rounded_up(np.maximum(needs.largest[:, None], self._smallest), self._batch[:, :, None])
        self.largest = useful * (lanes.of(*needs.fitting) > 0)
        self.setups, self._may_be_late = self.largest.size, (needs.least < needs.level).any(axis=1)
        has_rule = self._may_be_late | self._smallest.any(axis=(1, 2)) | self._batch.any(axis=1)
        self._is_plain = ~has_rule & (instance.structure.is_component | np.isinf(rules.max_stock).all(axis=1))
        is_alone = (lanes.is_paid.sum(axis=1) == 1) & lanes.is_carried.any(axis=1)
        self._keeps_chain = self._is_plain & is_alone & (instance.shape[2] <= MOST_PERIODS)

        self.variables = self._item_variables()
        amounts = self._add_amounts()
        blocks = self._item_blocks(self.largest, np.zeros(len(has_rule), bool)) + amounts
        blocks = self.side.add_blocks(self.variables, blocks) if self.side else blocks
        columns = PlanColumns(instance, lanes, self.variables, needs.level, self.side)
        rows = LinkedRows(instance, needs, lanes, self.variables, self.amounts)
        rows.add_limits(columns)
        rows.add_carry_over(self._keeps_chain, has_busy=self._takes(Shortcut.QUIET_MACHINES))
        lots, largest = lanes.by_machine(self.variables["production"], -1), lanes.by_machine(self.largest).max(axis=0)
        trace = needs.trace if self.curves is None else self.curves.trace
        self._families = [add_batch_counts(self, rows, lots, largest, needs.most, trace)]
        if side := self.side:
            own = rows.add("constraints", side.rows.limit, np.ones(len(side.rows)))
            columns.put(rows, (own[side.rows.row], side.rows.column, side.rows.value))
            self._families.insert(0, side.family())
        backlog_cost = np.where(rules.may_be_late, instance.holding_cost + rules.backlog_cost, 0.0)
        cost, self.offset = columns.cost((columns.numbers.stock, instance.holding_cost), (columns.owed, backlog_cost))
        cost = self.variables.cost() + cost.reshape(-1, self.variables.width)
        self.master = rows.master(blocks, cost, self.variables.quantities, self.offset + (side.offset if side else 0.0))
        self._sizes, self.row_places = rows.sizes, rows.places
        self._set_ranges()
        dearest_unit = shop.unit_cost.max(axis=(1, 2)) + np.maximum(instance.holding_cost, backlog_cost).sum(axis=1)
        fixed = shop.setup_cost.sum() + (rules.overtime_cost * self.overtime).sum()
        self._set_ceiling(fixed + dearest_unit @ (np.abs(needs.most[:, -1]) + instance.total_amounts))

    def with_capacitated_blocks(self, is_limited: NDArray[np.bool_]) -> "Linked":
        """A copy in which those items keep each lot within the room for it, unless they keep their chain of setups."""
        other, limit = copy(self), np.minimum(self.largest, self.lanes.of(*self.needs.fitting))
        is_limited = is_limited & ~self._keeps_chain & (limit < self.largest).any(axis=(1, 2))
        if not is_limited.any():
            return self
        own = other._item_blocks(np.where(is_limited[:, None, None], limit, self.largest), is_limited)
        other.master = self.master._replace(blocks=self.master.blocks.replaced(np.ones_like(is_limited), own))
        other.unlimited = self
        return other

    @property
    def has_side_rows(self) -> bool:
        return True

    @cached_property
    def twins(self) -> IntArray:
        return np.empty((0, 1), np.int32)

    def network(self) -> Blueprint:
        limit = np.minimum(self.largest, self.lanes.of(*self.needs.fitting))
        return linked_network(self, self.lanes, self.needs, (self._smallest, limit), self.amounts)

    def cuts(self, point: FloatArray) -> Iterator[Cut]:
        return iter(())

    def head_start(self, relaxation: Relaxation) -> tuple[IntArray, IntArray] | None:
        """Make the setups that the relaxation has nearly made. Each would take many pivots on its own."""
        if relaxation.values is None:
            return None
        lower, own = relaxation.lower.copy(), slice(self.setups)
        lower[own] = np.maximum(lower[own], (relaxation.values[own] > _NEARLY) * relaxation.upper[own])
        return lower, relaxation.upper

    def by_setup(self, values: FloatArray) -> FloatArray:
        return np.asarray(self.lanes.of(values, 0.0).ravel())

    def setup(self, item: int, machine: int, period: int) -> int:
        if (lane := self.lanes.number[PAID, item, machine]) < 0:
            raise ValueError(f"{self.instance.where(i=item, j=machine)}: it is not eligible, and has no setup")
        return int(np.ravel_multi_index((item, lane, period), self.largest.shape))

    def locate(self, quantity: int) -> tuple[int, int, int]:
        """The item, machine and period of a setup, be it paid or carried."""
        item, lane, period = np.unravel_index(quantity, self.largest.shape)
        return int(item), int(self.lanes.machine[item, lane]), int(period)

    def describe(self, decision: Decision) -> str:
        words = super().describe(decision)
        if not self._is_carried(decision.quantity):
            return words
        old, new = ("no setup", "not carried in") if words.startswith("no") else ("setup", "carried in")
        return words.replace(old, new, 1)

    def name_split(self, quantity: int, at: int) -> SplitName:
        if self._is_carried(quantity):
            return ("carried", *self.locate(quantity)), at
        return super().name_split(quantity, at)

    def paid_setups(self, point: FloatArray) -> FloatArray:
        return np.asarray(self.lanes.by_machine(self.variables.at(point, "setup"))[PAID])

    def production(self, point: FloatArray) -> FloatArray:
        return np.asarray(self.lanes.by_machine(self.variables.at(point, "production")).sum(axis=0))

    def plan(self, point: FloatArray) -> Plan:
        """An idle setup is dropped, unless it is carried to a lot or a constraint needs it."""
        is_on, made = self.variables.at(point, "setup") > 0.5, self.variables.at(point, "production")
        size = self._batch[:, :, None]
        made = np.where(size > 0, np.round(made / np.where(size > 0, size, 1.0)) * size, made)
        is_on = self.lanes.by_machine(is_on)
        made = self.lanes.by_machine(made * (made > self.needs.trace[:, None, None])).sum(axis=0) * is_on.any(axis=0)
        is_needed = np.array([made > 0, (made > 0) & ~is_on[PAID]]) | self._side_keeps
        for period in range(self.instance.shape[2] - 1, 0, -1):
            hands_on = (is_on & is_needed)[CARRIED, :, :, period]
            is_needed[PAID, :, :, period - 1] |= hands_on
            is_needed[CARRIED, :, :, period - 1] |= hands_on & ~is_on[PAID, :, :, period - 1]
        setup, carried = is_on & is_needed
        plan = Plan(made, setup, carried=carried if self.instance.carries_over else None)
        return self.side.completed(plan, point) if self.side else plan

    def _setup_values(self, plan: Plan) -> Any:
        return self.lanes.of(plan.setup != 0, False if plan.carried is None else plan.carried != 0)

    def _is_carried(self, quantity: int) -> bool:
        return quantity < self.setups and bool(self.lanes.is_carried.flat[quantity // self.instance.shape[2]])

    def _are_possible(self) -> NDArray[np.bool_]:
        return np.asarray(self.instance.linked_needs.is_possible[PAID])

    @cached_property
    def _side_keeps(self) -> NDArray[np.bool_]:
        """`[paid or carried, item, machine, period]`: whether a constraint can break if the setup is dropped."""
        held = self.instance.reach.is_held_up
        return np.array([held.setup, held.carried if self.instance.carries_over else held.setup & False])

    def _set_ranges(self) -> None:
        """A setup is useless if no lot can follow from it. One that costs nothing and breaks no row is made."""
        lanes, instance, reach = self.lanes, self.instance, self.instance.reach
        may, must = self.needs.is_possible.copy(), np.zeros(self.needs.is_possible.shape, bool)
        if self.side:
            may[PAID], must[PAID] = self.side.greatest.setup > 0, self.side.least.setup > 0
        if self._takes(Shortcut.USELESS_SETUPS):
            makes = lanes.by_machine(self.largest > 0)
            later = np.logical_or.accumulate((makes | self._side_keeps)[CARRIED, :, :, ::-1], axis=2)[:, :, ::-1]
            may &= makes | self._side_keeps | must | np.pad(later[:, :, 1:], ((0, 0), (0, 0), (0, 1)))
        if self._takes(Shortcut.FREE_SETUPS):
            is_limited = lanes.by_machine(self.variables.at(locks(self.master)[1], "setup"))[PAID]
            is_limited |= reach.is_held_down.setup | instance.rules.carry_over[:, None]
            must[PAID] |= (instance.setup_cost == 0) & (self.needs.smallest == 0) & ~is_limited
        ends = zip(
            (lanes.of(*(must & may)), lanes.of(*may)), *((one.lower, one.upper) for one in self._families), strict=True
        )
        self.lower, self.upper = (np.concatenate(parts, axis=None).astype(np.int32) for parts in ends)

    def _item_variables(self) -> Variables:
        shop, nothing = self.instance.shop, np.zeros(self.needs.least.shape)
        costs = {"setup": self.lanes.of(shop.setup_cost, 0.0), "production": self.lanes.of(*[shop.unit_cost] * 2)}
        costs |= {"stock": nothing} | ({"backlog": nothing} if self._may_be_late.any() else {})
        return Variables().add("setup", **costs, **{"through": nothing} if self._keeps_chain.any() else {})

    def _add_amounts(self) -> Blocks:
        """Blocks for overtime, for the periods in which a machine is `quiet`, and for the chains that are in rows."""
        self.overtime, limits = add_overtime(self.instance, self.variables)
        self.amounts, periods = {"overtime": limits} if len(limits) else {}, self.instance.shape[2]
        counts = {
            "quiet": self.instance.rules.carry_over.sum(),
            "loose": self.lanes.is_carried[~self._keeps_chain].sum(),
        }
        for name in filter(counts.get, counts):
            self.amounts[name] = np.ones((counts[name], periods))
            self.variables.add(None, **{name: np.zeros((counts[name], periods))})
        blocks = [amount_blocks(limit.reshape(len(limit), -1)) for limit in self.amounts.values()]
        return sum(blocks, amount_blocks(np.zeros((0, 1))))

    def _item_blocks(self, limit: FloatArray, is_limited: NDArray[np.bool_]) -> Blocks:
        """Sets the `curves` and the `effort` too."""
        needs, demand = self.needs, np.diff(self.needs.level, prepend=0.0)
        blocks, self.effort = on_time_items(demand, self._takes(Shortcut.EARLY_STOP)), 1
        if self._keeps_chain.any():
            blocks = blocks.replaced(self._keeps_chain, carried_items(demand, self.variables["through"][0, 0]))
        surplus = (needs.most - needs.level)[:, -1:, None] * (self.largest > 0) * self._is_plain[:, None, None]
        blocks, needs_curves = with_surplus(blocks, surplus), ~self._is_plain | is_limited
        if needs_curves.any():
            supplies = make_supplies(
                needs.least, needs.level, needs.most, limit, bool(self._may_be_late.any()), smallest=self._smallest
            )
            self.curves = supplies._replace(trace=np.maximum(supplies.trace, needs.trace))
            own, self.batches = item_blocks(self.curves, self._batch, self._takes(Shortcut.EARLY_STOP))
            blocks, self.effort = blocks.replaced(needs_curves, own), 4 + 2 * limit.shape[1]
        return blocks
