"""`safety-stock`: a block per item, tied by the capacity (Absi and Kedad-Sidhoum, section 3.1)."""

import numpy as np

from bnb.node import FloatArray
from instances import Plan, SafetyStock
from instances.decimals import margin
from relaxations.blocks.capacitated import Supplies, make_supplies
from relaxations.blocks.limited import limited_items
from relaxations.blocks.safety_stock import guarded_items
from relaxations.master import Rows
from relaxations.network.blueprint import OUTSIDE, Blueprint
from relaxations.network.parts import add_items, add_lots, add_machines, following
from relaxations.problem import LotSizing
from relaxations.shortcuts import Shortcut


class GuardedStock(LotSizing):
    instance: SafetyStock

    def __init__(self, instance: SafetyStock) -> None:
        super().__init__(instance)
        self.effort, rows = 1 + instance.shape[2] // 2, Rows()
        self._add_items(deficit=instance.deficit_cost, shortage=instance.shortage_cost)
        self._add_capacity(rows)
        stops_early = self._takes(Shortcut.EARLY_STOP)
        blocks = guarded_items(instance.demand, instance.safety_stock, instance.initial_stock, stops_early)
        if (is_pushed := self.total_surplus[:, 0] > 0).any():  # that program has no surplus
            self.curves = self.supplies(np.broadcast_to(instance.most_made[:, None], instance.shape))
            blocks = blocks.replaced(is_pushed, limited_items(blocks, self.curves, False, falls_back_on_quick=False))
        self._set_master(blocks, rows, 0.0)
        # Making nothing is a plan, under any setups that fit. Side constraints may forbid it.
        idle = instance.shortage_cost * instance.demand + instance.deficit_cost * instance.safety_stock
        idle += instance.setup_cost + instance.holding_cost * instance.initial_stock[:, None]
        dearest_unit = (instance.unit_cost.max(axis=1) + instance.holding_cost.sum(axis=1)) * bool(self.side)
        self._set_ceiling(idle.sum() + dearest_unit @ (instance.most_made[:, 0] + instance.demand.sum(axis=1)))

    def supplies(self, limit: FloatArray) -> Supplies:
        """No more is of use than meets all demand, and leaves the highest safety stock.

        Where a constraint asks for stock, each lost sale can be a surplus too.
        """
        instance = self.instance
        least, level = np.cumsum(instance.net_demand, axis=1), instance.due + instance.safety_stock
        most = np.maximum(level.max(axis=1, keepdims=True), least[:, -1:])
        most = most + self.total_surplus + instance.demand.sum(axis=1, keepdims=True) * (self.total_surplus > 0)
        supplies = make_supplies(least, level, most, limit, has_below=True, may_be_lost=instance.demand)
        # A level is a difference where the opening stock covers the safety stock, so it has the margin of that.
        return supplies._replace(trace=np.maximum(supplies.trace, margin(instance.most_made[:, 0], instance.shape[2])))

    def network(self) -> Blueprint:
        """Stock has two arcs. The one for the safety stock earns the deficit cost back, so it fills first."""
        instance = self.instance
        blueprint = Blueprint(float((instance.deficit_cost * instance.safety_stock).sum()))
        demand = instance.demand.copy()
        demand[:, 0] = instance.due[:, 0]
        most_stock = instance.initial_stock + instance.most_made[:, 0]
        items = add_items(blueprint, instance, demand, most_stock)
        blueprint.add_arcs("safety stock", items, following(items), -instance.deficit_cost, instance.safety_stock)
        blueprint.add_arcs("stock", items, following(items), instance.holding_cost, most_stock[:, None])
        lost = blueprint.add_arcs("shortage", OUTSIDE, items, instance.shortage_cost, instance.demand)
        blueprint.count_in_point(lost, self.variables["shortage"])
        add_lots(blueprint, instance, items, add_machines(blueprint, instance))
        return blueprint

    def plan(self, point: FloatArray) -> Plan:
        demand = self.instance.demand
        shortage = np.minimum(self.variables.at(point, "shortage"), demand)
        return self._plan_with(point, self._lots(point), shortage * (shortage > 1e-13 * demand))

    def _stock_level(self) -> FloatArray:
        return self.instance.safety_stock
