"""The Lagrangian heuristic of a linked `plant`: it plans level by level, and then carries setups over."""

from collections.abc import Callable, Iterator
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray
from heuristics.papers.lagrangian import MakeRepair
from heuristics.search.latest_lots import latest_lots
from instances import InputError, Plan, Plant
from instances.models.plant_needs import never_falling
from relaxations import LotSizing
from relaxations.lagrangian.ascent import Ascent
from relaxations.linked.problem import Linked
from relaxations.models.plant import plant

_WORK_PER_LEVEL = 1e7  # to build its instance
_DARING = (0.0, 0.0, 0.1, 0.3, 1.0)
_OF_LOTS = ("setup_cost", "unit_cost", "unit_time", "setup_time", "eligible", "min_lot", "batch_size")
_OF_ITEMS = (*_OF_LOTS, "shared_unit_use", "shared_setup_use", "shared_stock_use")


class LevelRepair:
    """Once its parents are planned, a level is a plain `plant`, whose relaxed solution `make_repair` turns into a plan.

    Its holding costs are the echelon ones, with what the prices charge for taking components early, as Tempelmeier and
    Derstroff (1996) have them. A parent that works ahead can leave its components no plan. So it may be ahead of its
    latest lots only by a share of what they have to spare. Each attempt draws that share anew.
    """

    def __init__(self, problem: Linked, seed: int, make_repair: MakeRepair) -> None:
        self.problem, self._make_repair, self._random = problem, make_repair, np.random.default_rng(seed)
        self.work = 0.0
        self._latest = latest_lots(problem.instance, problem.needs, self._saved_by_carrying())
        self._load = problem.instance.unit_time * self._latest + problem.instance.setup_time * (self._latest > 0)
        self._supply = self._latest.sum(axis=1).cumsum(axis=1)

    def repair(
        self, point: FloatArray, prices: FloatArray | None, to_beat: float, should_stop: Callable[[], bool]
    ) -> Plan | None:
        """The first plan is the latest lots, if they fit."""
        if to_beat == inf and (plan := self._checked(self._latest, point)):
            return plan
        problem, instance = self.problem, self.problem.instance
        prices = np.zeros(len(problem.master.limit)) if prices is None else prices
        own = np.zeros(instance.demand.shape)
        np.place(own, problem.row_places["floor"], np.append(problem.family_prices("floor", prices), 0.0))
        holding = problem.variables.at(problem.priced(prices), "stock") + instance.structure.advanced(own)
        rent = problem.capacity_prices(prices)
        daring = self._random.choice(_DARING)
        return self._checked(self._attempt(holding.clip(min=0), rent, daring, should_stop), point)

    def _checked(self, made: FloatArray | None, point: FloatArray) -> Plan | None:
        if made is None:
            return None
        plan, side = self._with_carry_over(made), self.problem.side
        plan = side.completed(plan, point) if side else plan
        return None if self.problem.evaluate(plan) is None else plan

    def _attempt(
        self, holding: FloatArray, rent: Any, daring: float, should_stop: Callable[[], bool]
    ) -> FloatArray | None:
        instance, bom = self.problem.instance, self.problem.instance.structure
        made, tops = np.zeros(instance.shape), self._greatest_supplies(daring)
        for level in range(bom.level.max() + 1):
            if should_stop():
                return None
            items = np.flatnonzero(bom.level == level)
            try:
                problem = plant(self._level(items, made, holding, tops))
            except InputError:
                return None
            plans = [(problem.evaluate(plan), plan) for plan in self._plans(problem, rent, should_stop) if plan]
            if not (plans := [one for one in plans if one[0] is not None]):
                return None
            made[items] = min(plans, key=lambda one: one[0] or 0.0)[1].production
        return made

    def _plans(self, problem: LotSizing, rent: Any, should_stop: Callable[[], bool]) -> Iterator[Plan | None]:
        """One level's, from its relaxed solution and from its latest lots, which are safe where time is short."""
        instance, prices, ascent = problem.instance, np.zeros(len(problem.master.limit)), Ascent(problem)
        assert isinstance(instance, Plant)
        if (size := problem.row_sizes().get("capacity")) is not None:
            prices[: size.size] = rent * size
        ascent.start_from(prices, problem.lower, problem.upper)
        if ascent.evaluate()[0] == inf:
            return
        made = latest_lots(instance, instance.linked_needs, 0.0)
        latest = problem.point_of(made)
        problem.variables.at(latest, "setup")[:] = made > 0
        problem.variables.at(latest, "stock")[:] = instance.closing_stock(made).clip(min=0)
        repair = self._make_repair(problem, int(self._random.integers(2**31)))
        for point in (ascent.point, latest):
            yield repair.repair(point, prices, inf, should_stop)
        self.work += _WORK_PER_LEVEL + getattr(repair, "work", 0.0)

    def _level(self, items: NDArray[np.intp], made: FloatArray, holding: FloatArray, tops: FloatArray) -> Plant:
        """Its periods are those of making. The lower levels keep their time, and their share of what is idle."""
        instance, needs, rules = self.problem.instance, self.problem.needs, self.problem.instance.rules
        bom, values = instance.structure, instance.values()
        used = instance.due + bom.taken(made.sum(axis=1).cumsum(axis=1))
        level = np.maximum(never_falling(bom.advanced(used + rules.min_stock), needs.trace[:, None]), needs.level)
        most = np.minimum.accumulate(np.minimum(tops, bom.advanced(used + rules.max_stock))[:, ::-1], axis=1)[:, ::-1]
        spare = np.where(most < level[:, -1:], np.maximum(most - level, 0.0), inf)
        data = {name: values[name][items] for name in _OF_ITEMS if name in values}
        data |= {"demand": np.diff(level, prepend=0.0)[items].clip(min=0), "holding_cost": holding[items]}
        backlog_cost = np.where(needs.least < needs.level, bom.advanced(rules.backlog_cost), inf)
        data |= {"max_stock": spare[items], "backlog_cost": backlog_cost[items]}
        if instance.shared_capacity is not None:
            taken = rules.shared_unit_use.T @ made.sum(axis=1) + rules.shared_setup_use.T @ (made > 0).sum(axis=1)
            data["shared_capacity"] = (rules.shared_capacity - taken).clip(min=0)
        if instance.capacity is not None:
            load = (instance.unit_time * made + instance.setup_time * (made > 0)).sum(axis=0)
            own, below = (self._load[some].sum(axis=0) for some in (items, bom.level > bom.level[items[0]]))
            both = (own + below).sum(axis=1)
            share = np.divide(own.sum(axis=1), both, out=np.ones(len(own)), where=below.any(axis=1))[:, None]
            left = rules.capacity + self._saved_by_carrying() - load
            regular, in_all = (
                np.minimum(time - below, own + share * (time - below - own)).clip(min=0)
                for time in (left, left + rules.overtime_limit)
            )
            data |= {"capacity": regular, "overtime_limit": in_all - regular, "overtime_cost": rules.overtime_cost}
        return Plant(**data)

    def _greatest_supplies(self, daring: float) -> FloatArray:
        """From the lowest level up: an item may be ahead by its part of what machines and components can spare."""
        instance, least, bom = self.problem.instance, self._supply, self.problem.instance.structure
        idle = np.cumsum(instance.rules.capacity - self._load.sum(axis=0), axis=1).clip(min=0)
        work = self._load.sum(axis=2, keepdims=True)
        with np.errstate(all="ignore"):
            by_machine = daring * idle * work / work.sum(axis=0) / instance.unit_time
        by_machine = np.nan_to_num(by_machine, nan=inf, posinf=inf)
        by_time = np.where(instance.eligible[:, :, None], by_machine, 0.0).sum(axis=1)
        needed, ahead = bom.taken(least), np.full(least.shape, inf)
        there_is = bom.delayed(least) - needed - instance.due - instance.rules.min_stock
        for item in reversed(bom.order):
            below, lead = bom.components(item)[0], bom.lead[item]
            parts = np.divide(least[item, -1], needed[below, -1], out=np.ones(len(below)), where=least[item, -1] > 0)
            ahead[item] = (there_is[below].clip(min=0) * parts[:, None]).min(axis=0, initial=inf)
            there_is[item, lead:] += np.minimum(ahead[item], by_time[item])[: least.shape[1] - lead]
        return np.asarray(least + ahead)

    def _saved_by_carrying(self) -> FloatArray:
        """The shortest setup time of each machine and period that can start with a setup."""
        times = np.where(self.problem.needs.is_possible[1], self.problem.instance.setup_time, inf).min(axis=0)
        return np.asarray(np.nan_to_num(times, posinf=0.0) * (self.problem.instance.rules.capacity > 0))

    def _with_carry_over(self, made: FloatArray) -> Plan:
        """Each period starts with the dearest setup that the one before can leave; if it is overloaded, the longest."""
        instance, setup, carried = self.problem.instance, made > 0, np.zeros(made.shape, bool)
        if not instance.carries_over:
            return Plan(made, setup)
        is_over = (instance.unit_time * made + instance.setup_time * setup).sum(axis=0) > instance.rules.capacity
        worth = np.where(is_over, instance.setup_time, instance.setup_cost)
        for machine, period in np.argwhere(self.problem.needs.is_possible[1].any(axis=0)):
            before = setup[:, machine, period - 1]
            is_left = (before if before.any() else carried[:, machine, period - 1]) & setup[:, machine, period]
            if is_left.any():
                item = np.where(is_left, worth[:, machine, period], -1.0).argmax()
                setup[item, machine, period], carried[item, machine, period] = False, True
        return Plan(made, setup, carried=carried)
