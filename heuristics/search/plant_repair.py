"""The Lagrangian heuristic of `plant`, which follows no paper: replanning, with the model's own rules."""

from collections.abc import Callable
from math import inf

import numpy as np
from numpy.typing import NDArray

from bnb.node import FloatArray
from heuristics.papers.lagrangian import Paper, Repair
from heuristics.papers.parameters import TOLEDO_ARMENTANO
from heuristics.search.level_repair import LevelRepair
from heuristics.search.replanning import Replanning
from instances import Plan
from instances.models.plant_needs import rounded_down, rounded_up
from relaxations import LotSizing
from relaxations.blocks.capacitated import LEVEL, MOST
from relaxations.blocks.interface import cheapest_pattern
from relaxations.linked.problem import Linked
from relaxations.models.plant import PlantRules

_STATES = 5000  # of an item's table of batches; with more, its lots are rounded
_SWEEPS = 3
_FIRST_FINE = 0.05  # as a share of what a unit of a row's load costs on average
_FINE_GROWTH = 1.5
_ROUNDS, _ROUNDS_WITHOUT_A_PLAN = 12, 60
_YIELDING = (0.0, 0.3, 0.6)  # in turn, the share of the other rows that may be overloaded instead


class PlantRepair(Replanning):
    """Its rows are the machines, overtime included, and then the shared resources.

    An item's program keeps each lot and each stock within the room that is left, but not their sum on a resource, and
    it takes overtime at one price. So its answer is a proposal, which is judged by its true use and cost.
    """

    problem: PlantRules

    def __init__(self, problem: PlantRules, seed: int) -> None:
        super().__init__(problem, seed)
        self._rules, machines = problem.instance.rules, problem.instance.shape[1]
        self._supplies = problem.supplies(problem.instance.needs.fitting_lot)
        self._blocks, batches = problem.blocks(self._supplies, _STATES)
        self._unlimited = self._supplies.limit[:, :, :machines].swapaxes(1, 2).copy()
        self._capacity = np.vstack([self._shop.capacity, problem.shared_limit.clip(min=0)])
        self._rounds = _ROUNDS
        self._is_rounded = problem.instance.batch_size.any(axis=1) & (batches.unit == 0)

    def repair(
        self, point: FloatArray, prices: FloatArray | None, to_beat: float, should_stop: Callable[[], bool]
    ) -> Plan | None:
        """A plan near `point`, if the overloads can be moved."""
        problem, items = self.problem, len(self._unlimited)
        self._rounds = _ROUNDS if to_beat < inf else _ROUNDS_WITHOUT_A_PLAN
        priced, self._point = self.problem.priced(prices)[:items], point[:items].copy()
        self._use = np.array([self._use_of(item, pattern) for item, pattern in enumerate(self._point)])
        is_unfit = self._are_unfit()
        self._use[is_unfit] = 0.0
        self._load = self._use.sum(axis=0)
        for item in self._random.permutation(np.flatnonzero(is_unfit)):
            rooms = self._room(item), np.full(self._capacity.shape, inf)
            if should_stop() or not any(self._replan(item, priced, room) for room in rooms):
                return None
        if not self._clear_overloads(priced, should_stop):
            return None
        for _ in range(_SWEEPS):
            gains = [not should_stop() and self._improve(item, priced) for item in self._random.permutation(items)]
            if not any(gains):
                break
        return problem.plan(self._point)

    def _clear_overloads(self, priced: FloatArray, should_stop: Callable[[], bool]) -> bool:
        """An item may be unable to leave a row, as batches cannot leave a warehouse. Then rising fines push it back."""
        if super()._clear_overloads(priced, should_stop):
            return True
        load = self._load.sum(axis=1, keepdims=True)
        fine = _FIRST_FINE * (np.vdot(priced, self._point) or 1.0) / np.where(load > 0, load, 1.0)
        for share in np.resize(_YIELDING, self._rounds):
            if not self._overloaded().any():
                break
            fine = fine * np.where(self._overloaded(), _FINE_GROWTH, 1.0)
            for item in self._random.permutation(len(self._point)):
                if self._use[item][self._overloaded()].any() and not should_stop():
                    self._push_back(item, priced[item], fine, self._random.random(fine.shape) < share)
        return not self._overloaded().any()

    def _push_back(self, item: int, price: FloatArray, fine: FloatArray, yields: NDArray[np.bool_]) -> None:
        """Take the item's proposal if it lowers the fines on the overloads.

        A row is priced by the share of the item's usual use that it has no room for.
        """
        room, is_over = self._room(item), self._overloaded()
        within = np.where(yields, self._capacity, np.maximum(room, self._use[item]))
        usual, machines = self._use[item].max(axis=1, keepdims=True), len(self._shop.capacity)
        usual[:machines] = usual[:machines].max()
        beyond = np.divide(usual - room, usual, out=np.ones(room.shape), where=usual > 0)
        rate = fine * (is_over | yields) * beyond.clip(0.1, 1.0)
        if self._solve_at(item, price + self._rent(item, rate), within) < inf:
            use = self._use_of(item, self._found)
            now, new = (np.vdot(fine, np.maximum(one - room, 0.0)) for one in (self._use[item], use))
            if new < now * (1 - 1e-9):
                self._adopt(item, use)

    def _rent(self, item: int, rate: FloatArray) -> FloatArray:
        """What each of the item's variables pays, if a unit of each `[row, period]` costs `rate`."""
        shop, rules, rent = self._shop, self._rules, np.zeros(len(self._found))
        time, shared = np.split(rate, [len(shop.capacity)])
        per_setup = time * shop.setup_time[item] + rules.shared_setup_use[item] @ shared
        per_unit = time * shop.unit_time[item] + rules.shared_unit_use[item] @ shared
        self._at(rent, "setup")[:], self._at(rent, "production")[:] = per_setup, per_unit
        self._at(rent, "stock")[:] = rules.shared_stock_use[item] @ shared
        return rent

    def _are_unfit(self) -> NDArray[np.bool_]:
        """Which items have no plan of their own at the point: it splits a setup or a batch, or is a network's."""
        instance = self.problem.instance
        made, setup = self._at(self._point, "production"), self._at(self._point, "setup")
        is_broken = (np.abs(setup - (made > 0)) > 1e-9) & (made > 0)
        is_broken |= np.abs(made - rounded_up(made * (1 - 1e-10), instance.batch_size[:, :, None])) > 1e-9 * made
        return np.asarray(is_broken.any(axis=(1, 2)) | ~setup.any(axis=(1, 2)))

    def _improve(self, item: int, priced: FloatArray) -> bool:
        """Propose plans without overtime, with what is worked already, and with any at the prices of `priced`."""
        cost, room, machines = self.problem.master.cost, self._room(item), len(self._shop.capacity)
        proposals = [(cost[item], room)]
        if self.problem.overtime.any():
            regular, is_over = room.copy(), self._load[:machines] > self._rules.capacity * (1 + 1e-9)
            regular[:machines] -= self._rules.overtime_limit
            proposals = [(cost[item], regular), (priced[item], room)]
            if is_over.any():
                worked, rate = regular.copy(), np.zeros(room.shape)
                worked[:machines][is_over] = room[:machines][is_over]
                rate[:machines] = self._rules.overtime_cost * is_over
                proposals.append((cost[item] + self._rent(item, rate), worked))
        now = first = self._true_cost(item, self._point[item], self._use[item])
        for price, within in proposals:
            if self._solve_at(item, price, within) < inf:
                use = self._use_of(item, self._found)
                if (new := self._true_cost(item, self._found, use)) < now - 1e-9 * abs(now) and self._fits(use, room):
                    self._adopt(item, use)
                    now = new
        return now < first

    def _true_cost(self, item: int, pattern: FloatArray, use: FloatArray) -> float:
        """With the overtime of all items."""
        load = (self._load - self._use[item] + use)[: len(self._shop.capacity)]
        overtime = np.maximum(load - self._rules.capacity, 0.0) * self._rules.overtime_cost
        return float(self.problem.master.cost[item] @ pattern + overtime.sum())

    def _use_of(self, item: int, pattern: FloatArray) -> FloatArray:
        shop, rules, made = self._shop, self._rules, self._at(pattern, "production")
        time = shop.unit_time[item] * made + shop.setup_time[item] * (made > 0)
        if not rules.shared_capacity.size:
            return time
        amounts = made.sum(axis=0), (made > 0).sum(axis=0), self._at(pattern, "stock")
        uses = rules.shared_unit_use[item], rules.shared_setup_use[item], rules.shared_stock_use[item]
        return np.vstack([time, np.transpose(uses) @ amounts])

    def _fits(self, use: FloatArray, room: FloatArray) -> bool:
        return bool(((use <= room + 1e-10 * self._capacity) | (use == 0)).all())

    def _solve(self, item: int, price: FloatArray, room: FloatArray, to_beat: float = inf) -> float:
        return self._solve_at(item, price[item], room)

    def _solve_at(self, item: int, price: FloatArray, room: FloatArray) -> float:
        """The cost of the item's proposal for `room[row, period]`, which is left in `_found`; infinite without one."""
        problem, rules, supplies, machines = self.problem, self._rules, self._supplies, len(self._shop.capacity)
        limit = _within(
            self._unlimited[item], room[:machines] - self._shop.setup_time[item], self._shop.unit_time[item]
        )
        most = problem.most[item]
        for resource, left in enumerate(room[machines:].clip(min=0)):
            at = item, resource
            limit = _within(limit, left - rules.shared_setup_use[at], rules.shared_unit_use[at])
            if rules.shared_stock_use[at]:
                most = np.minimum(most, supplies.marks[item, :, LEVEL] + left / rules.shared_stock_use[at])
        if self._is_rounded[item]:
            limit = rounded_down(limit, problem.instance.batch_size[item, :, None])
        supplies.limit[item, :, :-1], supplies.marks[item, ::-1, MOST] = limit.T, np.minimum.accumulate(most[::-1])
        span = slice(item * self._cells, (item + 1) * self._cells)
        self._solved += 2  # its rules take as much Python again
        cost = cheapest_pattern(
            self._blocks, int(item), price, problem.lower[span], problem.upper[span], inf, self._found
        )
        if not cost < inf or supplies.is_linear[item] or (self._is_rounded[item] and not self._round_lots(item)):
            return inf
        return float(price @ self._found)

    def _round_lots(self, item: int) -> bool:
        """Make the batches of `_found` whole, with a supply that is never less. Says whether it keeps its ceilings."""
        instance, ahead = self.problem.instance, 0.0
        made, trace = self._at(self._found, "production"), self._supplies.trace[item]
        for period, machine in np.argwhere(made.T > 0):
            at, wanted = (machine, period), made[machine, period] - ahead
            lot = max(wanted, self.problem.smallest[item][at]) if wanted > trace else 0.0
            made[at] = rounded_up(np.asarray(lot), instance.batch_size[item, machine])
            ahead = made[at] - wanted
        supply, marks = np.cumsum(made.sum(axis=0)), self._supplies.marks[item]
        self._at(self._found, "setup")[:], stock = made > 0, supply - marks[:, LEVEL]
        for name, amount in (("stock", stock), ("backlog", -stock)):
            if name in self.problem.variables:
                self._at(self._found, name)[:] = amount * (amount > trace)
        return bool((supply <= marks[:, MOST] + trace).all())

    def _replan(self, item: int, price: FloatArray, room: FloatArray, to_beat: float = inf) -> bool:
        if self._solve(item, price, room) == inf:
            return False
        self._adopt(item, self._use_of(item, self._found))
        return True


def _within(limit: FloatArray, room: FloatArray, per_unit: FloatArray | float) -> FloatArray:
    """`limit`, cut down to the lots that fit in `room`."""
    fitting = np.divide(room, per_unit, out=np.full(limit.shape, inf), where=np.greater(per_unit, 0))
    return np.where(room >= 0, np.minimum(limit, fitting), 0.0)


def _repair_of_a_level(problem: LotSizing, seed: int) -> Repair:
    return PlantRepair(problem, seed) if isinstance(problem, PlantRules) else Replanning(problem, seed)


def _make_repair(problem: LotSizing, seed: int) -> Repair:
    if isinstance(problem, Linked):
        return LevelRepair(problem, seed, _repair_of_a_level)
    return (
        PlantRepair(problem, seed) if isinstance(problem, PlantRules) else TOLEDO_ARMENTANO.make_repair(problem, seed)
    )


PLANT = Paper(_make_repair, TOLEDO_ARMENTANO.steps, TOLEDO_ARMENTANO.pace)
"""With no rule in use, it is the heuristic of `parallel`."""
