"""A 0-1 knapsack, solved on `bnb` alone. A new problem takes its ranges, a checker and a bound."""

from math import inf

import numpy as np
from numpy.typing import ArrayLike

import bnb


class Knapsack:
    """The tree minimises, so a packing costs minus its profit."""

    def __init__(self, profits: ArrayLike, weights: ArrayLike, capacity: float) -> None:
        self.profits, self.weights, self.capacity = np.asarray(profits), np.asarray(weights), capacity
        self.lower = np.zeros(len(self.profits), dtype=np.int32)
        self.upper = np.ones(len(self.profits), dtype=np.int32)

    def evaluate(self, packed: np.ndarray) -> float | None:
        return -float(self.profits @ packed) if self.weights @ packed <= self.capacity else None

    def describe(self, decision: bnb.Decision) -> str:
        return f"{'pack' if decision.lower else 'leave'} object {decision.quantity + 1}"


class Dantzig:
    """Pack by profit per weight, and take a fraction of the first object that does not fit."""

    def bound(self, node: bnb.Node, search: bnb.Search[Knapsack]) -> bnb.Relaxation:
        knapsack = search.problem
        lower, upper = search.ranges(node)
        packed, room = lower.astype(float), knapsack.capacity - knapsack.weights @ lower
        if room < 0:
            return bnb.Relaxation(inf)
        for thing in np.argsort(-knapsack.profits / knapsack.weights):
            if lower[thing] < upper[thing]:
                packed[thing] = min(1.0, room / knapsack.weights[thing])
                room = max(room - knapsack.weights[thing], 0)
        return bnb.Relaxation(-knapsack.profits @ packed, values=packed, solution=np.floor(packed))


if __name__ == "__main__":
    knapsack = Knapsack(
        profits=[61, 34, 88, 47, 53, 29, 76, 40, 95, 18], weights=[27, 16, 41, 23, 25, 15, 37, 21, 46, 10], capacity=130
    )
    search = bnb.Search(knapsack, Dantzig(), bnb.Reliability(), bnb.BestBound(), gap=0).run()
    assert search.incumbent
    objects = np.flatnonzero(search.incumbent.solution) + 1
    print(f"{search.status}: profit {-search.objective:g} with objects {objects}, after {search.nodes} nodes")
