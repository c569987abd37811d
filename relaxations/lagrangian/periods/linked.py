"""The bound by periods for a linked `plant`. The exact dual prices all rows but the capacities, which stay whole."""

from math import inf

import numpy as np

from bnb import Node, Search
from bnb.node import FloatArray, IntArray
from instances import Plant
from instances.decimals import margin
from instances.models.base import remaining
from relaxations.blocks.interface import cheapest_pattern
from relaxations.decomposed import PricedRelaxation
from relaxations.lagrangian.exact_dual import ExactDual
from relaxations.lagrangian.periods.function import PeriodDual
from relaxations.linked.problem import Linked
from relaxations.master import row_range
from relaxations.models.plant import plant


class PeriodsAtPrices:
    """At those prices the items have plain costs, and need their least supplies. That is a `plant` of one level.

    Its knapsacks know no setup time where a setup may be carried, and no rule of an item. A node gets the greater
    bound.
    """

    def __init__(self, problem: Linked, steps: int, rule: object, fixing: bool) -> None:
        self.exact, self._problem, self._steps, instance = ExactDual(fixing), problem, steps, problem.instance
        kept = {name: getattr(instance, name) for name in ("unit_time", "capacity", "overtime_limit", "overtime_cost")}
        setup_time = instance.setup_time * ~problem.needs.is_possible[1]
        demand = np.diff(problem.needs.least, prepend=0.0)
        self._flat = plant(Plant(demand=demand, holding_cost=0, setup_time=setup_time, **kept))
        self.dual = PeriodDual(self._flat, rule)

    def bound(self, node: Node, search: Search) -> PricedRelaxation:
        relaxation = self.exact.bound(node, search)
        if relaxation.prices is None or relaxation.solution is not None or "capacity" not in self._flat.row_sizes():
            return relaxation
        rent = self._problem.family_prices("capacity", relaxation.prices)
        prices = relaxation.prices.copy()
        flat = self._flat
        prices[: len(rent)] = 0.0
        constant, upper = self._set_costs(prices, relaxation.lower, relaxation.upper)
        first = self.dual.first_prices(0 * upper, upper, flat.padded(rent * flat.row_sizes()["capacity"]))
        self.dual.start_from(first, 0 * upper, upper)
        cutoff = min(search.cutoff, self._problem.ceiling) - constant
        self.dual.climb(self._steps, cutoff, cutoff, search.should_stop)
        relaxation.bound = max(relaxation.bound, self._problem.trimmed(constant + self.dual.progress.bound))
        return relaxation

    def _set_costs(self, prices: FloatArray, lower: IntArray, upper: IntArray) -> tuple[float, IntArray]:
        """Give the flat problem costs from 0. Returns a constant that makes up for that, and which lots it may make.

        A unit of backlog costs at least what a unit of stock saves, so a supply costs at least the price of the stock.
        """
        problem, master, needs = self._problem, self._problem.master, self._problem.needs
        priced, lanes, at = problem.priced(prices), problem.lanes, problem.variables.at
        setup, above = at(priced, "setup"), at(priced, "stock")
        must, may = (ends[: problem.setups].reshape(setup.shape) > 0 for ends in (lower, upper))
        is_sunk, can_make = must | (may & (setup < 0)), may & (problem.largest > 0)
        charge = lanes.by_machine(np.where(can_make, setup * ~is_sunk, inf), inf).min(axis=0)
        unit = at(priced, "production") + remaining(above)[:, None]
        unit = lanes.by_machine(np.where(can_make, unit, inf), inf).min(axis=0)
        cheapest = np.nan_to_num(unit.min(axis=(1, 2)), posinf=0.0)
        is_open = charge < inf
        self.dual.set_lot_costs(np.where(is_open, charge, 0.0), np.where(is_open, unit - cheapest[:, None, None], 0.0))
        terms = [[master.offset], setup[is_sunk], -above * needs.level]
        terms += [np.minimum(cheapest * needs.least[:, -1], cheapest * np.maximum(needs.most, needs.least)[:, -1])]
        terms += [at(priced, "through").clip(max=0)] if "through" in problem.variables else []
        for row in np.flatnonzero(prices).tolist():
            terms.append([-prices[row] * row_range(master, row, lower, upper)[int(prices[row] > 0)]])
        for block in range(len(setup), len(priced)):
            own = slice(*master.first[block : block + 2])
            cost = cheapest_pattern(master.blocks, block, priced[block], lower[own], upper[own], inf, 0 * priced[block])
            terms.append([cost])
        flat = np.concatenate(terms, axis=None)
        doubt = margin(np.abs(flat).sum() + np.abs(above).sum(axis=1) @ np.abs(needs.most[:, -1]), len(flat))
        return float(flat.sum() - doubt), is_open.ravel().astype(np.int32)
