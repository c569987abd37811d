"""`plant`: a block per item that keeps its own rules, tied by the machines and the shared resources.

Overtime is variables in the machines' rows, in blocks of their own. The tree branches on setups, and on the batches
that a machine has made of an item so far: a batch that is forbidden in one period would only turn up in the next.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray, IntArray
from instances import Plan, Plant
from instances.decimals import margin, total
from instances.models.plant_needs import rounded_up
from instances.plan import ROW_TOLERANCE
from relaxations.blocks.amounts import amount_blocks
from relaxations.blocks.batches import Batches
from relaxations.blocks.capacitated import Supplies, make_supplies
from relaxations.blocks.interface import Blocks
from relaxations.blocks.plant import never_overshoots
from relaxations.cuts.cut import Cut
from relaxations.linked.problem import Linked
from relaxations.master import Rows
from relaxations.models.machines import Machines
from relaxations.models.plant_network import plant_network
from relaxations.models.plant_parts import STATES, add_batch_counts, add_overtime, item_blocks
from relaxations.network.blueprint import Blueprint
from relaxations.problem import LotSizing
from relaxations.shortcuts import Shortcut
from relaxations.tariffs import Tariffs, make_tariffs, with_side_rows


def plant(instance: Plant) -> LotSizing:
    """The decomposition of a `plant` instance. With no rule in use it is that of `parallel`."""
    if instance.has_links:
        return Linked(instance)
    return PlantRules(instance) if instance.rules_in_use else Machines(instance)


class PlantRules(LotSizing):
    """The rows are the capacities, the shared resources, and then one for each count of batches.

    An item's variables are its setups, its lots, its stock above `needs.level`, and its backlog if any item may be
    late. The stock up to that level is in every plan, so what it costs and takes is a constant.
    """

    instance: Plant
    has_own_rules = True

    def __init__(self, instance: Plant) -> None:
        instance.check_shared_terms()
        super().__init__(instance)
        (_, machines, periods), rules, needs = instance.shape, instance.rules, instance.needs
        self.smallest = rounded_up(instance.min_lot, instance.batch_size[:, :, None])
        """What a setup makes at least."""
        is_open = self._are_open(self._side_locks[0])
        self.largest = instance.most_made[:, None] * is_open
        self.most = self._most_supply(is_open)
        self._has_backlog, in_hand = bool((needs.least < needs.level).any()), needs.level - needs.due
        backlog_cost = np.where(needs.least < needs.level, rules.backlog_cost, 0.0)
        self._add_items(**{"backlog": backlog_cost} if self._has_backlog else {})
        (self.overtime, self._overtime_limits), rows = add_overtime(instance, self.variables), Rows()
        if (capacity := self._add_capacity(rows, rules.capacity)) is not None and self.overtime.any():
            rows.put(capacity, self.variables["overtime"], -1.0 * (self._overtime_limits > 0))
        # A stock is a difference of long sums, and `needs.due` may be two more margins below the truth.
        surely_in_hand = in_hand - 3 * margin(needs.scale, periods)
        self.shared_limit = rules.shared_capacity - rules.shared_stock_use.T @ surely_in_hand
        self._add_shared(rows)

        offset, self.curves = (instance.holding_cost * in_hand).sum(), self.supplies(self.largest)
        blocks, self.batches = self.blocks(self.curves)
        counts = add_batch_counts(
            self, rows, self.variables["production"][None], self.largest, self.most, self.curves.trace
        )
        self._set_master(blocks, rows, offset, counts)
        self.effort = 2 if never_overshoots(self.curves, self.batches).all() else 10 + 4 * machines
        dearest_unit = instance.unit_cost.max(axis=(1, 2)) + (instance.holding_cost + backlog_cost).sum(axis=1)
        fixed = offset + instance.setup_cost.sum() + (rules.overtime_cost * self.overtime).sum()
        self._set_ceiling(fixed + dearest_unit @ np.maximum(self.most, needs.level)[:, -1])

    def supplies(self, limit: FloatArray) -> Supplies:
        needs, limit = self.instance.needs, np.minimum(limit, self.largest)
        return make_supplies(needs.least, needs.level, self.most, limit, self._has_backlog, smallest=self.smallest)

    def tariffs(self) -> Tariffs:
        """Overtime is a second bracket, and the shared resources are side rows.

        Minimum lots, batches, ceilings and what stock takes of a resource are left out, which can only lower a bound.
        """
        shop, rules = self.instance.shop, self.instance.rules
        tariffs = make_tariffs(shop.unit_time, shop.setup_time, tuple(self._brackets()))
        per_unit, per_setup = (
            use[:, :, None] / self._shared_size for use in (rules.shared_unit_use, rules.shared_setup_use)
        )
        limit = self.shared_limit / self._shared_size
        return with_side_rows(tariffs, per_unit, per_setup, limit, first_row=len(self._sizes.get("capacity", ())))

    def load_brackets(self) -> tuple[FloatArray, FloatArray] | None:
        shop = self.instance.shop
        return (np.array([shop.setup_time, shop.unit_time]), self._brackets()) if self.overtime.any() else None

    def blocks(self, supplies: Supplies, states: int = STATES) -> tuple[Blocks, Batches]:
        """New blocks on `supplies`. An item keeps whole batches in its own if that takes at most so many `states`."""
        items, batches = item_blocks(supplies, self.instance.batch_size, self._takes(Shortcut.EARLY_STOP), states)
        return items + amount_blocks(self._overtime_limits.reshape(-1, self.overtime.size)), batches

    def blocks_and_curves(self, limit: FloatArray, is_limited: NDArray[np.bool_]) -> tuple[Blocks, Supplies]:
        fitting = self.instance.needs.fitting_lot
        supplies = self.supplies(np.minimum(fitting, limit) if self.side else fitting)
        if self.side:
            self.side.confine(supplies)
        return self.master.blocks.replaced(np.ones_like(is_limited), self.blocks(supplies)[0]), supplies

    def network(self) -> Blueprint:
        sizes = self.smallest, np.minimum(self.largest, self.instance.needs.fitting_lot)
        shared = self.shared_limit, self._shared_size
        return plant_network(self.instance, self.offset, sizes, self.most, self.overtime, shared)

    def cuts(self, point: FloatArray) -> Iterator[Cut]:
        """None: they would tell the blocks of limits that they keep already."""
        return iter(())

    @cached_property
    def twins(self) -> IntArray:
        """A count of batches runs over several periods, so swapping two machines in one period would change it."""
        rules = self.instance.rules
        twins = self._find_twins(self.smallest, rules.capacity[None], rules.overtime_cost[None])
        return twins[:0] if (self.instance.batch_size * self.instance.eligible).any() else twins

    def plan(self, point: FloatArray) -> Plan:
        made, size = self._lots(point), self.instance.batch_size[:, :, None]
        production = np.where(size > 0, np.round(made / np.where(size > 0, size, 1.0)) * size, made)
        return self._plan_with(point, production)

    def _brackets(self) -> FloatArray:
        """Regular time, and overtime."""
        rules, nothing = self.instance.rules, np.zeros(self.overtime.shape)
        regular, rate = np.minimum(rules.capacity + nothing, 1e300), rules.overtime_cost + nothing
        return np.array([[nothing, regular], [regular, total(regular, self.overtime)], [nothing] * 2, [nothing, rate]])

    def _stock_level(self) -> FloatArray:
        return self.instance.needs.level - self.instance.needs.due

    def _are_possible(self) -> NDArray[np.bool_]:
        """A setup whose minimum lot does not fit is in no plan."""
        return super()._are_possible() & ((self.instance.needs.fitting_lot > 0) | (self.smallest == 0))

    def _are_of_use(self) -> Any:
        """A setup that can make nothing, or only surplus, is useless too."""
        if not self._takes(Shortcut.USELESS_SETUPS):
            return True
        needs = self.instance.needs
        is_needed = np.pad(needs.least[:, :-1], ((0, 0), (1, 0))) < needs.least[:, -1:]
        return (
            super()._are_of_use() & (needs.fitting_lot > 0) & (is_needed[:, None] | (self.instance.pushed_surplus > 0))
        )

    def _may_stand_idle(self) -> Any:
        return self.smallest == 0

    def _most_supply(self, is_open: NDArray[np.bool_]) -> FloatArray:
        """The ceilings, and a limit on the surplus that some best plan keeps.

        Under any setups, take an item's last lot that is above its minimum. If the supply then passes all that is ever
        needed by a batch, or at all without batches, the lot can be cut: no cost and no use of a resource rises. So the
        surplus is less than that batch and the later minimum lots. And if the setups are free to choose, the last lot
        of all can be dropped or cut unless the surplus is less than its minimum or its batch.

        A constraint may forbid dropping a setup, or cutting a lot. What it pushes comes on top.
        """
        needs = self.instance.needs
        smallest = needs.smallest_lot * is_open
        pushed = self.total_surplus[:, 0]
        may_drop = self._takes(Shortcut.SURPLUS) & ~self._side_locks[0].any(axis=(1, 2)) & (pushed == 0)
        surplus = np.where(may_drop, smallest.max(axis=(1, 2)), smallest.sum(axis=(1, 2))) + pushed
        return np.minimum(needs.most, (needs.least[:, -1] + surplus)[:, None])

    def _add_shared(self, rows: Rows) -> None:
        (_, machines, periods), rules = self.instance.shape, self.instance.rules
        uses = rules.shared_setup_use, rules.shared_unit_use, rules.shared_stock_use
        most_load = machines * uses[0].sum(axis=0) + (uses[1] + uses[2]).T @ self.most[:, -1].clip(min=0)
        size = np.maximum(rules.shared_capacity, 1e-4 * most_load[:, None] / periods)
        # As for the capacity, the margin of the items' amounts must not count as overload.
        margins = (uses[1] + uses[2]).T @ margin(self.instance.needs.scale.max(axis=1), periods)
        size = np.maximum(size, margins[:, None] / ROW_TOLERANCE * (rules.shared_capacity > 0))
        self._shared_size = np.where(size > 0, size, 1.0)
        variables = self.variables["setup"], self.variables["production"], self.variables["stock"][:, None]
        for resource, row in enumerate(rows.add("shared", self.shared_limit, self._shared_size)):
            for variable, use in zip(variables, uses, strict=True):
                rows.put(row, variable, use[:, resource, None, None])
