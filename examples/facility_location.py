"""Capacitated facility location. A facility is a block: whether it opens, and its share of each customer's demand."""

from typing import Any

import numba
import numpy as np
from scipy.optimize import LinearConstraint

import lotbound
from relaxations import Block, Decomposition


@numba.njit
def serve(data: Any, price: Any, lower: Any, upper: Any, pattern: Any) -> float:
    """If it opens, it fills its capacity with the customers who save the most per unit."""
    demand, room = data
    pattern[0], cost = 1, price[0]
    for customer in np.argsort(price[1:] / demand):
        if price[1 + customer] < 0 and room > 0:
            pattern[1 + customer] = share = min(1.0, room / demand[customer])
            room, cost = room - share * demand[customer], cost + share * price[1 + customer]
    if upper[0] == 0 or (lower[0] == 0 and cost >= 0):
        pattern[:], cost = 0, 0.0
    return float(cost)


def facility_location(fixed_cost: Any, capacity: Any, demand: Any, cost: Any) -> Decomposition:
    """`cost[facility, customer]` is for all of the customer's demand."""
    names = ["open", *(f"customer {customer}" for customer in range(len(demand)))]
    blocks = [
        Block(np.append(fixed, own), serve, (demand, float(room)), whole=1, name=f"facility {number}", names=names)
        for number, (fixed, own, room) in enumerate(zip(fixed_cost, cost, capacity, strict=True))
    ]
    served = LinearConstraint(np.tile(np.eye(len(names))[1:], len(blocks)), 1, 1)
    # The other rows imply this one, but it raises the bound.
    enough = LinearConstraint(np.kron(capacity, np.eye(len(names))[0]), lb=demand.sum())
    return Decomposition(blocks, [served, enough])


def random_data(facilities: int, customers: int, seed: int = 0) -> tuple[Any, Any, Any, Any]:
    random = np.random.default_rng(seed)
    demand, capacity = random.uniform(5, 35, customers), random.uniform(10, 160, facilities)
    capacity *= 3 * demand.sum() / capacity.sum()
    distance = np.linalg.norm(random.random((facilities, 1, 2)) - random.random((customers, 2)), axis=2)
    return 100 * np.sqrt(capacity) + random.uniform(0, 90, facilities), capacity, demand, 10 * distance * demand


if __name__ == "__main__":
    problem = facility_location(*random_data(15, 40))
    result = lotbound.solve(problem)
    print(f"{result.status}: cost {result.objective:.2f}")
    print("open facilities:", np.flatnonzero([pattern[0] for pattern in problem.split(result.solution)]))
