"""`piecewise`: items and each period's segments, tied by the resource's balance (Rizk et al., section 3)."""

from math import prod

import numpy as np
from numpy.typing import NDArray

from bnb import Decision
from bnb.node import FloatArray, IntArray
from instances import Piecewise, Plan
from instances.plan import TOLERANCE
from relaxations.blocks.capacitated import Supplies, make_supplies
from relaxations.blocks.segments import segment_blocks
from relaxations.blocks.surplus import with_surplus
from relaxations.blocks.wagner_whitin import on_time_items
from relaxations.master import Rows
from relaxations.models.fleet import trucks
from relaxations.network.blueprint import OUTSIDE, Blueprint
from relaxations.network.parts import Source, add_items, add_lots, following
from relaxations.problem import LotSizing
from relaxations.quantities import Quantities
from relaxations.shortcuts import Shortcut
from relaxations.tariffs import Tariffs, make_tariffs


def piecewise(instance: Piecewise) -> LotSizing:
    """Identical segments are trucks, which are better counted than chosen."""
    return trucks(instance) or Segments(instance)


class Segments(LotSizing):
    """The quantities after the setups say whether each segment is entered, in the order of `[period, segment]`."""

    instance: Piecewise
    has_carriers = True

    def __init__(self, instance: Piecewise) -> None:
        super().__init__(instance)
        periods, segments, tariff = instance.shape[2], instance.sizes["k"], instance.tariff
        # Some best plan keeps every lot within `most_made`, so it buys less than this in any period. The rest is cut
        # off, so that a last segment "without limit" does not set the scale.
        reach = 2 * float((instance.resource_use * instance.most_made).sum(axis=0).max()) or 1.0
        reach = reach if self._takes(Shortcut.TARIFF_REACH) else np.inf
        self._start, self._length = tariff.start, np.clip(reach - tariff.start, 0.0, instance.segment_length)
        self._size = float(self._length.sum()) / 10

        variables, rows = self._add_items(), Rows()
        variables.add("entered", entered=instance.segment_fixed_cost.T, filled=instance.segment_rate.T)
        balance = rows.add("resource", np.zeros(periods), np.full(periods, self._size), is_balance=True)
        rows.put(balance, variables["production"], instance.resource_use[:, None])
        rows.put(balance, variables["filled"].T, -1.0)
        offset = float((instance.holding_cost * instance.leftover_stock).sum())
        stops_early = self._takes(Shortcut.EARLY_STOP)
        surplus = instance.most_surplus[:, None] + instance.pushed_surplus
        blocks = with_surplus(on_time_items(instance.net_demand, stops_early), surplus)
        blocks += segment_blocks(self._length, periods)
        flags = Quantities(
            np.zeros(periods * segments),
            np.tile(tariff.start < reach, periods),
            period=np.repeat(np.arange(periods), segments),
            values=self._entered,
            words=self._in_words,
            # A period that does not enter a segment enters at most those before it.
            split=lambda index, _: (("segments", index // segments), index % segments),
        )
        self._set_master(blocks, rows, offset, flags)

        full = tariff.entry_cost + tariff.rate * self._length[:, None]
        self._most_stock = instance.net_demand.sum(axis=1) + surplus.sum(axis=(1, 2))
        dearest_unit = instance.unit_cost.max(axis=1) + instance.holding_cost.sum(axis=1)
        dearest_tariff = full[tariff.start < reach].max(axis=0).sum()
        least = float(np.minimum(tariff.entry_cost[tariff.start < reach].min(axis=0), 0.0).sum())
        self._set_ceiling(offset + instance.setup_cost.sum() + dearest_unit @ self._most_stock + dearest_tariff, least)
        self.relaxes_supplies = not instance.most_surplus.any()  # it limits each lot's surplus, and not their sum

    def supplies(self, limit: FloatArray) -> Supplies:
        due = np.cumsum(self.instance.net_demand, axis=1)
        return make_supplies(due, due, self._most_stock[:, None], limit, has_below=False)

    def load_brackets(self) -> tuple[FloatArray, FloatArray]:
        """One for buying nothing, and one for each segment."""
        tariff, start = self.instance.tariff, self._start[:, None]
        parts = np.broadcast_arrays(start, start + self._length[:, None], tariff.entry_cost, tariff.rate)
        use = self.instance.resource_use[:, None]
        return np.array([0 * use, use]), np.pad(parts, ((0, 0), (1, 0), (0, 0)))[:, :, None]

    def tariffs(self) -> Tariffs:
        start, end, entry, rate = self.load_brackets()[1]
        return make_tariffs(self.instance.shop.unit_time, 0.0, (start, end, entry, rate))._replace(has_flags=True)

    def plan(self, point: FloatArray) -> Plan:
        is_entered = self.variables.at(point, "entered")[:, 0] > 0.5
        return self._plan_with(point, self._lots(point) * (is_entered | (self.instance.resource_use == 0)))

    def _entered(self, plan: Plan) -> NDArray[np.bool_]:
        _, entered = self.instance.resource_cost((self.instance.resource_use * plan.production).sum(axis=0), TOLERANCE)
        return np.asarray(entered[:, None] > np.arange(len(self._length)))

    def _in_words(self, decision: Decision) -> str:
        period, segment = divmod(decision.quantity, len(self._length))
        count = f"at least {segment + 1}" if decision.lower else f"at most {segment}"
        return f"segments entered: {count}, {self.instance.where(t=period)}"

    def close_ranges(self, lower: IntArray, upper: IntArray) -> None:
        """Segments are entered in order."""
        shape = self.instance.shape[2], len(self._length)
        least, greatest = (ends[self.setups :][: prod(shape)].reshape(shape) for ends in (lower, upper))
        least[:, ::-1] = np.maximum.accumulate(least[:, ::-1], axis=1)
        greatest[:] = np.minimum.accumulate(greatest, axis=1)

    def network(self) -> Blueprint:
        """Each period spreads one unit of flow over the corners of its cost curve, whose gains are their amounts."""
        instance, (_, _, periods), segments = self.instance, self.instance.shape, len(self._length)
        blueprint, ones = Blueprint(self.offset), np.ones((1, periods))
        items = add_items(blueprint, instance, instance.net_demand, self._most_stock)
        blueprint.add_arcs("stock", items, following(items), instance.holding_cost, self._most_stock[:, None])
        resource = blueprint.add_nodes(lambda _, period: f"resource, {instance.where(t=period)}", 0 * ones, self._size)
        blueprint.linking_nodes = resource.ravel()
        tariff = blueprint.add_nodes(lambda _, period: f"tariff, {instance.where(t=period)}", -ones, 1.0)
        add_lots(blueprint, instance, items, Source(resource, instance.resource_use[:, None], 0.0))

        entered = self.setups + segments * np.arange(periods) + np.arange(segments)[:, None]
        blueprint.tie(blueprint.add_arcs("nothing", tariff, OUTSIDE, 0.0, 1.0), entered[0], 0.0, -1.0, 0.0)
        filled = np.array([0 * self._length, self._length])[:, :, None]  # [start or end, segment, 1]
        cost, amount = instance.tariff.entry_cost + instance.tariff.rate * filled, self._start[:, None] + filled
        corners = blueprint.add_arcs("corner", tariff, resource, cost, gives=amount, where=self.upper[entered] > 0)
        blueprint.tie(corners, entered, 0.0, 0.0, 1.0)
        blueprint.tie(corners[:, :-1], entered[1:], 0.0, -1.0, 0.0)
        for segment in range(segments):
            blueprint.count_in_value(corners[:, segment:], entered[segment], 1.0)
        return blueprint
