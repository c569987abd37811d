"""A part of a `plant` plan as an instance of its own."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray
from heuristics.search.cut_out import Part, WorkingPlan
from instances import Plan, Plant


class WorkingPlant(WorkingPlan):
    """A part starts and ends with the stock or the backlog that it has now, in the room that the rest leaves."""

    instance: Plant

    def __init__(self, instance: Plant, plan: Plan) -> None:
        super().__init__(instance, plan)
        self._shared = self._shared_load_of(np.arange(instance.shape[0]))

    def widened(self, part: Part) -> Part:
        """With every machine on which its items have lots, since those would be a demand below 0."""
        is_used = self.made[part.items][:, :, part.periods].any(axis=(0, 2))
        return part._replace(machines=np.union1d(part.machines, np.flatnonzero(is_used)))

    def put_back(self, part: Part, plan: Plan) -> None:
        self._shared -= self._shared_load_of(part.items)
        super().put_back(part, plan)
        self._shared += self._shared_load_of(part.items)

    def _leave_room(self, values: dict[str, Any], part: Part) -> None:
        if "capacity" in values:
            own = self._load_of(part)
            left = values["capacity"] - (self._load[np.ix_(*part[1:])] - own)
            in_all = np.maximum(left + values.get("overtime_limit", 0.0), own)
            values["capacity"] = np.where(values.get("overtime_limit", 0.0) > 0, left.clip(min=0), in_all)
            values["overtime_limit"] = (in_all - values["capacity"]).clip(min=0)
        if "shared_capacity" in values:
            own = self._shared_load_of(part.items)[:, part.periods]
            values["shared_capacity"] = np.maximum(values["shared_capacity"] - self._shared[:, part.periods] + own, own)

    def _close_ends(self, values: dict[str, Any], part: Part, stock: FloatArray) -> None:
        """What is owed at the start is due at once. What is owed at the end is left out of the demand: it is owed in
        every plan of the part, so its cost is a constant.
        """
        instance, first, last = self.instance, part.periods[0], part.periods[-1]
        stock = stock * (np.abs(stock) > 1e-11 * np.cumsum(instance.demand[part.items], axis=1))
        if first:
            values["initial_stock"] = stock[:, first - 1].clip(min=0)
            values["demand"][:, 0] -= stock[:, first - 1].clip(max=0)
        if last < instance.shape[2] - 1:
            there_is = values["initial_stock"] + self.made[np.ix_(*part)].sum(axis=(1, 2))
            due = np.minimum(np.cumsum(values["demand"], axis=1), there_is[:, None])
            values["demand"], closing = np.diff(due, prepend=0.0), there_is - due[:, -1]
            values.setdefault("max_stock", np.full(due.shape, np.inf))
            values["min_stock"][:, -1] = values["max_stock"][:, -1] = closing

    def _shared_load_of(self, items: NDArray[np.intp]) -> FloatArray:
        instance, rules, made = self.instance, self.instance.rules, self.made[items]
        stock = instance.initial_stock[items, None] + np.cumsum(made.sum(axis=1) - instance.demand[items], axis=1)
        amounts = made.sum(axis=1), self._setups(items).sum(axis=1), stock.clip(min=0)
        uses = rules.shared_unit_use, rules.shared_setup_use, rules.shared_stock_use
        return np.sum([use[items].T @ amount for use, amount in zip(uses, amounts, strict=True)], axis=0)


def working_plant(instance: Plant, plan: Plan) -> WorkingPlan:
    """With no rule in use, its parts have none either."""
    return (WorkingPlant if instance.rules_in_use else WorkingPlan)(instance, plan)
