"""A part of a plan as a small instance of its own: a few items, on a few machines, over a few periods."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray
from heuristics.search.side_cut_out import with_side_of
from instances import Instance, Plan
from instances.side.audit import values_of


class Part(NamedTuple):
    items: NDArray[np.intp]
    machines: NDArray[np.intp]
    periods: NDArray[np.intp]  # consecutive


class WorkingPlan:
    """A feasible plan whose parts are replaced one at a time."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, shop = instance, instance.shop
        self.made = plan.production.reshape(instance.shape).copy()
        self._is_idle = (plan.setup.reshape(instance.shape) > 0) & (self.made == 0) & instance.is_variant
        self._variables = values_of(instance.variables, plan)
        self._own = np.empty(0, np.intp)  # the variables of the part that was last cut out
        self._lost = np.zeros(instance.demand.shape) if plan.shortage is None else plan.shortage.copy()
        self._load = (shop.unit_time * self.made + shop.setup_time * self._setups()).sum(axis=0)

    def plan(self) -> Plan:
        return self._as_plan(self.instance, self.made.copy(), self._setups(), self._lost.copy(), self._variables)

    def widened(self, part: Part) -> Part:
        """The least part that holds `part` and can be cut out."""
        return part

    def cut_out(self, part: Part) -> tuple[Instance, Plan]:
        """The part as an instance, and its present plan. Any plan of it that saves cost saves as much in the whole."""
        instance, indices = self.instance, {"i": part.items, "j": part.machines, "t": part.periods}
        whole, made = instance.values(), self.made[np.ix_(*part)]
        values: dict[str, Any] = {}
        for field in (field for field in instance.fields if field.name in whole):
            along = (indices.get(axis, np.arange(instance.sizes[axis])) for axis in field.axes)
            values[field.name] = whole[field.name][np.ix_(*along)] if field.axes else whole[field.name]
        self._leave_room(values, part)
        supply = self.made[part.items].sum(axis=1) + self._lost[part.items]
        stock = instance.initial_stock[part.items, None] + np.cumsum(supply - instance.demand[part.items], axis=1)
        self._close_ends(values, part, stock)
        small = type(instance)(**values)
        now = made, self._setups(np.ix_(*part)), self._lost[np.ix_(part.items, part.periods)]
        if instance.is_variant:
            small, self._own = with_side_of(
                instance, self.plan(), *part, small, self._as_plan(small, *now, np.empty(0))
            )
        return small, self._as_plan(small, *now, self._variables[self._own])

    def put_back(self, part: Part, plan: Plan) -> None:
        self._load[np.ix_(*part[1:])] -= self._load_of(part)
        self.made[np.ix_(*part)] = plan.production.reshape(tuple(map(len, part)))
        if self.instance.is_variant:
            self._is_idle[np.ix_(*part)] = (plan.setup & (plan.production == 0)).reshape(tuple(map(len, part)))
            self._variables[self._own] = list((plan.variables or {}).values())
        self._load[np.ix_(*part[1:])] += self._load_of(part)
        if plan.shortage is not None:
            self._lost[np.ix_(part.items, part.periods)] = plan.shortage

    def _leave_room(self, values: dict[str, Any], part: Part) -> None:
        if "capacity" in values:
            own = self._load_of(part)
            others = self._load[np.ix_(*part[1:])] - own
            values["capacity"] = np.maximum(values["capacity"] - others, own).reshape(values["capacity"].shape)

    def _close_ends(self, values: dict[str, Any], part: Part, stock: FloatArray) -> None:
        (self._keep_closing_stock if self.instance.loses_sales else self._keep_total)(values, part, stock)

    def _keep_total(self, values: dict[str, Any], part: Part, stock: FloatArray) -> None:
        """The part makes as much as now. Its demand is what the stock would lack without it, as that falls due."""
        so_far = np.cumsum(self.made[np.ix_(*part)].sum(axis=1), axis=1)
        lacking, total = so_far - stock[:, part.periods], so_far[:, -1:]
        is_rounding = np.abs(lacking - so_far) <= 1e-11 * total
        due = np.maximum.accumulate(np.clip(np.where(is_rounding, so_far, lacking), 0.0, total), axis=1)
        due[:, -1:] = total
        demand = np.diff(due, prepend=0.0)
        values |= {"demand": demand * (demand > 1e-12 * total), "initial_stock": 0.0}

    def _keep_closing_stock(self, values: dict[str, Any], part: Part, stock: FloatArray) -> None:
        """With lost sales: the part must not end with less stock than now, and pays to the end for any more."""
        instance, first, last = self.instance, part.periods[0], part.periods[-1]
        if first:
            values["initial_stock"] = np.maximum(stock[:, first - 1], 0.0)
        if last < instance.shape[2] - 1:
            values["safety_stock"][:, -1] = np.maximum(stock[:, last], 0.0)
            values["holding_cost"][:, -1] = instance.holding_cost[part.items, last:].sum(axis=1)
            values["deficit_cost"][:, -1] = 1e3 * sum(
                values[f"{kind}_cost"].max() for kind in ("shortage", "setup", "unit")
            )

    def _load_of(self, part: Part) -> FloatArray:
        shop, cells = self.instance.shop, np.ix_(*part)
        return (shop.unit_time[cells] * self.made[cells] + shop.setup_time[cells] * self._setups(cells)).sum(axis=0)

    def _setups(self, cells: Any = ...) -> NDArray[np.bool_]:
        return np.asarray((self.made[cells] > 0) | self._is_idle[cells])

    @staticmethod
    def _as_plan(
        instance: Instance, made: FloatArray, setups: NDArray[np.bool_], lost: FloatArray, variables: FloatArray
    ) -> Plan:
        shape, own = instance.plan_shape, dict(zip(instance.variables.names, variables.tolist(), strict=True))
        return Plan(made.reshape(shape), setups.reshape(shape), lost if instance.loses_sales else None, own or None)


MakeWorkingPlan = Callable[[Any, Plan], WorkingPlan]
"""From an instance and a plan of it."""
