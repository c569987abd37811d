"""The linking rows of a `plant` with a bill of materials, lead times or carry-over."""

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray
from instances import Plant
from instances.models.plant_links import LinkedNeeds
from instances.plan import ROW_TOLERANCE
from relaxations.linked.columns import PlanColumns
from relaxations.linked.lanes import CARRIED, PAID, Lanes
from relaxations.master import Rows
from relaxations.variables import Variables


class LinkedRows(Rows):
    """`amounts` has the limits of the variables that belong to no item, such as overtime."""

    def __init__(
        self, instance: Plant, needs: LinkedNeeds, lanes: Lanes, variables: Variables, amounts: Mapping[str, FloatArray]
    ) -> None:
        super().__init__()
        self.instance, self.needs, self.lanes = instance, needs, lanes
        self.variables, self.amounts = variables, amounts
        self.places: dict[str, NDArray[np.bool_]] = {}
        """For each family that has only some of its rows, which those are."""

    def add_limits(self, columns: PlanColumns) -> None:
        """The capacities, the shared resources, and the limits on stock that the blocks do not keep."""
        instance, rules, needs, numbers = self.instance, self.instance.rules, self.needs, columns.numbers
        (_, machines, periods), bom, amounts = instance.shape, instance.structure, instance.total_amounts[:, None]
        if instance.capacity is not None:
            limit, size = self._scaled_capacity()
            capacity = self.add("capacity", np.minimum(limit, rules.capacity), size)
            columns.put(
                self, (capacity, numbers.setup, instance.setup_time), (capacity, numbers.production, instance.unit_time)
            )
            if "overtime" in self.amounts:
                self.put(capacity, self.variables["overtime"], -1.0 * (self.amounts["overtime"] > 0))
        uses = rules.shared_setup_use, rules.shared_unit_use, rules.shared_stock_use
        most_load = machines * uses[0].sum(axis=0)[:, None] + (uses[1] + uses[2]).T @ amounts
        doubt = ((uses[1] + uses[2]).T @ needs.trace)[:, None]
        size = np.maximum(np.maximum(rules.shared_capacity, 1e-4 * most_load / periods), doubt / ROW_TOLERANCE)
        for resource, row in enumerate(self.add("shared", rules.shared_capacity + doubt, size)):
            per_setup, per_unit, per_stock = (use[:, resource, None] for use in uses)
            by_lots = (row, numbers.setup, per_setup[:, None]), (row, numbers.production, per_unit[:, None])
            columns.put(self, *by_lots, (row, numbers.stock, per_stock), (row, columns.owed, per_stock))
        is_open = bom.is_component[:, None] | (np.arange(periods) < bom.lead[:, None])
        trace = needs.trace[:, None]
        size = np.maximum(amounts / periods, 10 * trace / ROW_TOLERANCE)
        floors = self._add_some("floor", is_open & ~rules.may_be_late, trace - rules.min_stock, size)
        top = rules.max_stock
        ceilings = self._add_some("ceiling", is_open & (top < inf), trace + top, np.maximum(size, top))
        columns.put(self, (floors, numbers.stock, -1.0), (ceilings, numbers.stock, 1.0))

    def add_carry_over(self, keeps_chain: NDArray[np.bool_], has_busy: bool) -> None:
        """A machine starts a period with at most one item. One that is carried through leaves it `quiet`."""
        if not self.instance.carries_over:
            return
        lanes, may = self.lanes, self.needs.is_possible[CARRIED]
        paid, carried = lanes.by_machine(self.variables["setup"], -1)
        through, quiet = np.full(self.variables["setup"].shape, -1), np.full(may.shape[1:], -1)
        quiet[self.instance.rules.carry_over] = self.variables["quiet"]
        if "through" in self.variables:
            through[keeps_chain, 1] = self.variables["through"][keeps_chain]
        if "loose" in self.variables:
            through[lanes.is_carried & ~keeps_chain[:, None]] = self.variables["loose"]
        through, goes_on = lanes.by_machine(through, -1)[CARRIED], np.roll(may, -1, axis=2)
        may_pass, in_rows = may & goes_on, ~keeps_chain[:, None, None]
        is_shared, next_carried = may.sum(axis=0) > 1, np.roll(carried, -1, axis=2)
        families = {
            "one_carried": (is_shared, 1, [(carried, may)]),
            "quiet": (may_pass.any(axis=0) & is_shared, 0, [(through, may_pass), (quiet, -1)]),
            "no_setup": (may_pass & is_shared, 1, [(paid, 1), (quiet, 1)]),
            "carried_from": (goes_on & in_rows, 0, [(next_carried, 1), (paid, -1), (through, -1 * may_pass)]),
            "carried_through": (may_pass & in_rows, 0, [(through, 1), (carried, -1)]),
        }
        for name, (where, limit, terms) in families.items():
            numbers = self._add_some(name, where, limit, 1.0)
            for variable, value in terms:
                self.put(numbers, variable, 1.0 * value * (numbers >= 0))
        if self.instance.capacity is not None and has_busy:
            self._add_busy(through, may_pass, may_pass.any(axis=0) & is_shared)

    def _add_busy(self, through: NDArray[np.intp], may_pass: NDArray[np.bool_], where: NDArray[np.bool_]) -> None:
        """The capacity once more, where a setup that is carried through takes all regular time, and its lot takes none.

        Nothing else is made in such a period, so every plan keeps these rows. Without them the LP carries a fraction of
        each item's setup through every period.
        """
        instance, regular = self.instance, self.instance.rules.capacity
        limit, size = self._scaled_capacity()
        busy = self._add_some("busy", where & (instance.shop.capacity <= limit), regular, size)
        terms: list[tuple[Any, Any]] = [(through, regular * may_pass)]
        for name, time in (("setup", instance.setup_time), ("production", instance.unit_time)):
            terms.append((self.lanes.by_machine(self.variables[name])[PAID], time * instance.eligible[:, :, None]))
        if "overtime" in self.amounts:
            terms.append((self.variables["overtime"], -1.0 * (self.amounts["overtime"] > 0)))
        for variable, value in terms:
            self.put(busy, variable, value * (busy >= 0))

    def _scaled_capacity(self) -> tuple[FloatArray, FloatArray]:
        """A least supply has the rounding of all the sums behind it. The simplex must not see that as overload."""
        instance = self.instance
        limit, size = instance.shop.scaled_capacity(instance.most_made)
        doubt = np.einsum("ij,ijt->jt", self.needs.trace[:, None] * instance.eligible, instance.unit_time)
        return limit, np.maximum(size, doubt / ROW_TOLERANCE * (limit > 0))

    def _add_some(self, name: str, where: NDArray[np.bool_], limit: Any, size: Any) -> NDArray[np.intp]:
        """Rows only `where` they are needed. The others have the number -1."""
        numbers = np.full(where.shape, -1)
        numbers[where] = self.add(name, *(np.broadcast_to(part, where.shape)[where] * 1.0 for part in (limit, size)))
        self.places[name] = where.ravel()
        return numbers
