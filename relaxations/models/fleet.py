"""Items, and a fleet of whole vehicles that must hold each period's production.

This is `transport` (Molina et al., section 3.1), and `piecewise` with a private fleet of identical trucks. The tree
branches on the cumulative counts of vehicles: a vehicle that is forbidden in one period would only turn up in the next.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bnb.node import FloatArray
from instances import Instance, Piecewise, Plan, Transport
from instances.decimals import ample_count, least_count
from instances.models.base import fitting_lots
from instances.plan import TOLERANCE
from relaxations.blocks.capacitated import Supplies, make_supplies
from relaxations.blocks.fleet import fleet_block
from relaxations.blocks.surplus import with_surplus
from relaxations.blocks.wagner_whitin import on_time_items
from relaxations.blocks.zangwill import late_items
from relaxations.cuts.cut import Cut
from relaxations.cuts.vehicles import spot_cuts, vehicle_cuts
from relaxations.master import Rows
from relaxations.network.blueprint import OUTSIDE, Blueprint
from relaxations.network.parts import Source, add_items, add_lots, add_stock, following
from relaxations.problem import LotSizing
from relaxations.quantities import Quantities, range_in_words
from relaxations.shortcuts import Shortcut
from relaxations.tariffs import Tariffs, make_tariffs, with_side_rows, with_vehicles

_MOST_BRACKETS = 32


class Vehicles(NamedTuple):
    """The terms of a fleet. Arrays are broadcast to the shapes given."""

    noun: str
    size: float
    space: Any  # [item, period]: what a unit takes of it
    space_cost: Any  # [period]
    cost: Any  # [contract or spot, period]
    available: Any  # [contract or spot, period]
    fee: float  # for the whole horizon


class Fleet(LotSizing):
    """The quantities after the setups are the vehicles up to each period. The capacity's rows come first."""

    has_carriers = True

    def __init__(
        self, instance: Instance, vehicles: Vehicles, backlog_cost: FloatArray | None, has_machine: bool
    ) -> None:
        super().__init__(instance)
        items, _, periods = instance.shape
        self._space = np.broadcast_to(vehicles.space, (items, periods))
        self._backlog_cost, self._has_machine = backlog_cost, has_machine and np.isfinite(instance.shop.capacity).all()
        self._vehicles = vehicles = self._tightened(vehicles)
        self._unit_cost = instance.unit_cost + self._space * vehicles.space_cost

        backlog = {} if backlog_cost is None else {"backlog": backlog_cost}
        variables, rows = self._add_items(self._unit_cost, **backlog), Rows()
        variables.add("vehicles_so_far", vehicles_so_far=np.zeros((1, periods)), vehicles=vehicles.cost[None])
        if self._has_machine:
            self._add_capacity(rows)
        space = rows.add("space", np.zeros(periods), np.full(periods, self._typical_load()))
        rows.put(space, variables["production"], self._space[:, None])
        rows.put(space, variables["vehicles"], -vehicles.size)
        offset = vehicles.fee + (instance.holding_cost * instance.leftover_stock).sum()
        stops_early = self._takes(Shortcut.EARLY_STOP)
        demand = instance.net_demand
        blocks = (
            on_time_items(demand, stops_early) if backlog_cost is None else late_items(demand, True, 1, stops_early)
        )
        blocks = with_surplus(blocks, instance.pushed_surplus) + fleet_block(vehicles.available)
        counts = Quantities(
            *self._count_ranges(),
            period=np.arange(periods),
            values=self._vehicles_so_far,
            words=lambda one: f"{range_in_words(one)} {vehicles.noun} by {instance.where(t=one.quantity)}",
            split=lambda period, at: (("vehicles", period), at),
        )
        self._set_master(blocks, rows, offset, counts)

        dearest_unit = self._unit_cost.max(axis=1) + sum(backlog.values(), instance.holding_cost).sum(axis=1)
        fleet = (vehicles.cost * vehicles.available).sum()
        self._set_ceiling(offset + instance.setup_cost.sum() + dearest_unit @ instance.most_made[:, 0] + fleet)

    def supplies(self, limit: FloatArray) -> Supplies:
        least, due = (np.cumsum(part, axis=1) for part in (self.instance.required_demand, self.instance.net_demand))
        return make_supplies(
            least, due, due[:, -1:] + self.total_surplus, limit, has_below=self._backlog_cost is not None
        )

    def tariffs(self) -> Tariffs:
        """The vehicles are kept whole, and the machine is priced."""
        shop, vehicles = self.instance.shop, self._vehicles
        tariffs = make_tariffs(self._space[:, None], 0.0, (0, 0, 0, 0))
        if self._has_machine:
            limit, size = shop.scaled_capacity(self.instance.most_made)
            tariffs = with_side_rows(tariffs, shop.unit_time / size, shop.setup_time / size, limit / size)
        return with_vehicles(tariffs, vehicles.size, vehicles.cost, vehicles.available)

    def load_brackets(self) -> tuple[FloatArray, FloatArray]:
        """One for each number of vehicles. A last one takes any further load at the next vehicle's rate per unit."""
        vehicles, counts = self._vehicles, np.arange(_MOST_BRACKETS + 1.0)[:, None]
        contract = np.minimum(counts, vehicles.available[0])
        entry = contract * vehicles.cost[0] + (counts - contract) * vehicles.cost[1]
        there_are = vehicles.available.sum(axis=0)
        start, end = np.zeros(entry.shape), np.minimum(counts, there_are) * vehicles.size
        rate, entry[-1] = np.zeros(entry.shape), entry[-2]
        rate[-1] = vehicles.cost[(counts[-1] > vehicles.available[0]) * 1, np.arange(len(there_are))] / vehicles.size
        start[-1], end[-1] = end[-2], there_are * vehicles.size
        for part in (start, end, entry):
            part[counts > there_are] = 0.0  # as if there were no load
        brackets = np.array([start, end, entry, rate])[:, : int(there_are.max()) + 1]
        return np.array([0 * self._space, self._space])[:, :, None], brackets[:, :, None]

    def plan(self, point: FloatArray) -> Plan:
        has_vehicle = np.diff(self.variables.at(point, "vehicles_so_far"), prepend=0.0) > 0.5
        return self._plan_with(point, self._lots(point) * (has_vehicle | (self._space == 0)))

    def _vehicles_so_far(self, plan: Plan) -> FloatArray:
        return np.cumsum(np.ceil((self._space * plan.production).sum(axis=0) / self._vehicles.size * (1 - TOLERANCE)))

    def cuts(self, point: FloatArray) -> Iterator[Cut]:
        yield from super().cuts(point)
        yield from spot_cuts(point, self._space, self._vehicles.size, self._vehicles.available[0])
        if (self._space == self._space[:, :1]).all():
            has_backlog = self._backlog_cost is not None
            yield from vehicle_cuts(
                point, self.instance.net_demand, self._space[:, 0], self._vehicles.size, has_backlog
            )

    def network(self) -> Blueprint:
        """Vehicles flow from a chain of cumulative counts into each period's space, from which lots draw.

        A lot that also drew on a machine would have three ends, so the capacity's rows are priced instead.
        """
        instance, vehicles, periods = self.instance, self._vehicles, self.instance.shape[2]
        blueprint, nothing = Blueprint(self.offset), np.zeros((1, periods))
        items = add_items(blueprint, instance, instance.net_demand, instance.most_made[:, 0])
        add_stock(blueprint, items, instance.holding_cost, instance.most_made, self.total_surplus)
        if self._backlog_cost is not None:
            overdue = np.cumsum(instance.net_demand, axis=1)[:, :-1]
            blueprint.add_arcs("backlog", items[:, 1:], items[:, :-1], self._backlog_cost[:, :-1], overdue)
        space = blueprint.add_nodes(
            lambda _, period: f"space, {instance.where(t=period)}", nothing, self._typical_load()
        )
        counts = blueprint.add_nodes(lambda _, period: f"{vehicles.noun}, {instance.where(t=period)}", nothing, 1.0)
        blueprint.linking_nodes = space.ravel()
        blueprint.add_arcs("empty space", space, OUTSIDE, 0.0, vehicles.size * vehicles.available.sum(axis=0))
        blueprint.add_arcs(vehicles.noun, counts, space, vehicles.cost, vehicles.available, gives=vehicles.size)
        so_far = blueprint.add_arcs(f"{vehicles.noun} so far", following(counts), counts, 0.0)
        blueprint.tie(so_far, self.setups + np.arange(periods), 1.0, 0.0, 1.0)
        blueprint.count_in_value(so_far, self.setups + np.arange(periods), 1.0)
        side = None
        if self._has_machine:
            limit, size = instance.shop.scaled_capacity(instance.most_made)
            blueprint.side_limit, blueprint.first_linking_row = (limit / size).ravel(), limit.size
            side = Source(np.arange(periods), instance.shop.unit_time / size, instance.shop.setup_time / size)
        add_lots(blueprint, instance, items, Source(space, self._space[:, None], 0.0), side, self._unit_cost[:, None])
        return blueprint

    def _tightened(self, vehicles: Vehicles) -> Vehicles:
        """No vehicle is larger, and no period has more of them, than could be filled: inequality (12).

        No period ships more than `most`, so a larger vehicle carries no more and a further one stays empty. Contract
        vehicles cost no more than spot ones, so they are the ones to keep.
        """
        instance, shape = self.instance, (2, self.instance.shape[2])
        most = (self._space * instance.shop.largest_lots(instance.most_made)[:, 0]).sum(axis=0)
        if self._has_machine:
            shop = instance.shop
            fits = fitting_lots(shop.capacity, shop.setup_time.min(axis=0), shop.unit_time.min(axis=0))[0]
            most = np.minimum(most, np.where(most > 0, fits, 0.0) * self._space.max(axis=0))
        if not self._takes(Shortcut.VEHICLE_LOADS):
            most = np.full(shape[1], self._space.max(axis=1) @ instance.most_made[:, 0] + 3 * vehicles.size)
        size = min(vehicles.size, most.max()) or vehicles.size
        needed, available = ample_count(most, size, sum(instance.shape)), np.broadcast_to(vehicles.available, shape)
        contract = np.minimum(available[0], needed)
        available = np.array([contract, np.minimum(available[1], needed - contract)])
        return vehicles._replace(size=size, cost=np.broadcast_to(vehicles.cost, shape), available=available)

    def _count_ranges(self) -> tuple[FloatArray, FloatArray]:
        """At least the demand due, rounded up: inequality (13). At most all of it, plus one vehicle per period.

        A unit that is due was shipped by then, in at least the least space that it ever took. And some best plan makes
        at most `most_made` and sends no empty vehicle, so in each period only one is not full.
        """
        instance, vehicles = self.instance, self._vehicles
        available = np.cumsum(vehicles.available.sum(axis=0))
        if not self._takes(Shortcut.VEHICLE_COUNTS):
            return 0 * available, available
        due = np.cumsum((np.minimum.accumulate(self._space, axis=1) * instance.required_demand).sum(axis=0))
        everything = self._space.max(axis=1) @ instance.most_made[:, 0]
        least = least_count(due / vehicles.size, sum(instance.shape))
        full = ample_count(everything, vehicles.size, sum(instance.shape))
        greatest = np.minimum(available, full + np.arange(len(due)))
        least = np.minimum(least, available + 1)  # any more than are available shows infeasibility as well
        return least, np.maximum(greatest, least)

    def _typical_load(self) -> float:
        mean = float((self._space * self.instance.net_demand).sum()) / self.instance.shape[2]
        return max(self._vehicles.size, mean / 50)


def containers(instance: Transport) -> Fleet:
    """The decomposition of a `transport` instance."""
    cost, available = [[instance.contract_rate], [instance.spot_rate]], [[instance.contract_containers], [np.inf]]
    fee = instance.contract_fee * instance.shape[2]
    vehicles = Vehicles("containers", instance.container_size, 1.0, 0.0, cost, available, fee)
    return Fleet(instance, vehicles, instance.backlog_cost, has_machine=True)


def trucks(instance: Piecewise) -> Fleet | None:
    """The decomposition of a `piecewise` instance whose segments are all alike; `None` if they are not."""
    length, fixed, rate = instance.segment_length, instance.segment_fixed_cost, instance.segment_rate
    if length[0] == 0 or any((array != array[0]).any() for array in (length, fixed, rate)):
        return None
    vehicles = Vehicles("trucks", float(length[0]), instance.resource_use, rate[0], fixed[0], [[len(length)], [0]], 0.0)
    return Fleet(instance, vehicles, None, has_machine=False)
