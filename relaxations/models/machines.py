"""`clsp` and `parallel`: a Wagner-Whitin block per item, tied by the machines' capacities."""

from collections.abc import Iterator

from bnb.node import FloatArray
from instances import Instance, Plan
from relaxations.blocks.surplus import with_surplus
from relaxations.blocks.wagner_whitin import on_time_items
from relaxations.cuts.cut import Cut
from relaxations.cuts.lots import interval_cuts
from relaxations.master import Rows
from relaxations.network.blueprint import Blueprint
from relaxations.network.parts import add_items, add_lots, add_machines, add_stock
from relaxations.problem import LotSizing
from relaxations.shortcuts import Shortcut


class Machines(LotSizing):
    """The decomposition of Toledo and Armentano (2007, section 3.1).

    The blocks meet the net demand. Holding what is left of the initial stock is a constant.
    """

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        shop, rows = instance.shop, Rows()
        self._add_items()
        self._add_capacity(rows)
        offset = (instance.holding_cost * instance.leftover_stock).sum()
        items = on_time_items(instance.net_demand, self._takes(Shortcut.EARLY_STOP))
        self._set_master(with_surplus(items, instance.pushed_surplus), rows, offset)
        dearest_unit = shop.unit_cost.max(axis=(1, 2)) + instance.holding_cost.sum(axis=1)
        self._set_ceiling(offset + shop.setup_cost.sum() + dearest_unit @ instance.most_made[:, 0])

    def network(self) -> Blueprint:
        """The network of section 4.1, with the tightest valid M."""
        instance, blueprint = self.instance, Blueprint(self.offset)
        items = add_items(blueprint, instance, instance.net_demand, instance.most_made[:, 0])
        add_stock(blueprint, items, instance.holding_cost, instance.most_made, self.total_surplus)
        add_lots(blueprint, instance, items, add_machines(blueprint, instance))
        return blueprint

    def cuts(self, point: FloatArray) -> Iterator[Cut]:
        yield from super().cuts(point)
        yield from interval_cuts(point, self.instance.net_demand, self._largest_lots)

    def plan(self, point: FloatArray) -> Plan:
        return self._plan_with(point, self._lots(point))
