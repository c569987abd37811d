"""The branching rules of Toledo and Armentano (2007), which know what a setup is."""

from math import inf

import numpy as np

from bnb import Node, Relaxation, Search, Split
from relaxations.lagrangian.dual import make_pricing, penalties_and_fixing
from relaxations.problem import LotSizing, PricedRelaxation


class LargestSetupCost:
    """The fractional setup that costs most (section 4.3)."""

    name = "largest-setup-cost"

    def start(self, search: Search[LotSizing]) -> None:
        self._cost = search.problem.by_setup(search.problem.instance.shop.setup_cost)

    def branch(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> int | None:
        candidates = relaxation.free() if relaxation.values is None else relaxation.fractional()
        setups = candidates[candidates < search.problem.setups]
        return int(setups[self._cost[setups].argmax()]) if setups.size else None


class TaHybridBranching:
    """The hybrid rule of section 3.3: branch by cost at first, and by penalties near the incumbent.

    It takes the free setup with the greatest setup cost + unit cost * demand. At a node whose bound is within the
    fraction `near` of the incumbent's cost, it takes the one with the greatest penalty.

    A setup's exact penalty is the rise of the Lagrangian when it must take the value that it does not have.
    Under an LP bound only fractional setups are candidates: any other would leave one child's bound where it is.
    """

    name = "ta-hybrid"

    def __init__(self, near: float = 0.10) -> None:
        self.near = near

    def start(self, search: Search[LotSizing]) -> None:
        instance = search.problem.instance
        self._priority = search.problem.by_setup(
            instance.shop.setup_cost + instance.shop.unit_cost * instance.demand[:, None]
        )
        self._pricing = make_pricing(search.problem.master)

    def branch(self, node: Node, relaxation: Relaxation, search: Search[LotSizing]) -> Split | int | None:
        is_lp = relaxation.values is not None and not (
            isinstance(relaxation, PricedRelaxation) and relaxation.is_averaged
        )
        candidates = relaxation.fractional() if is_lp else relaxation.free()
        setups = candidates[candidates < search.problem.setups]
        if not setups.size:
            return None
        if search.objective - node.bound < self.near * abs(search.objective):
            return self._by_penalty(setups, relaxation, search)
        return int(setups[self._priority[setups].argmax()])

    def _by_penalty(self, setups: np.ndarray, relaxation: Relaxation, search: Search[LotSizing]) -> Split:
        problem = search.problem
        prices = relaxation.prices if isinstance(relaxation, PricedRelaxation) else None
        prices = np.zeros(len(problem.master.limit)) if prices is None else prices
        lower, upper = np.array(relaxation.lower, np.int32), np.array(relaxation.upper, np.int32)
        if penalties_and_fixing(problem.master, prices, inf, lower, upper, self._pricing)[0] == inf:
            return Split(int(setups[0]), bounds=(inf, inf), witness=prices)
        quantity = int(setups[self._pricing.penalties[:, setups].max(axis=0).argmax()])
        closed, opened = map(problem.trimmed, self._pricing.penalties[:, quantity].tolist())
        return Split(quantity, bounds=(closed, opened), up_first=opened < closed, witness=prices)
