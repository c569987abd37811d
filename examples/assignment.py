"""Generalized assignment: give each job to one agent, within the agents' capacities. Each agent is a knapsack.

python examples/assignment.py [FILE]    FILE is in OR-Library's format; without one, a random instance is solved
"""

import sys
from pathlib import Path
from typing import Any

import numba
import numpy as np
from scipy.optimize import LinearConstraint
from scipy.sparse import eye_array, hstack

import lotbound
from relaxations import Block, Decomposition


@numba.njit
def knapsack(data: Any, price: Any, lower: Any, upper: Any, pattern: Any) -> float:
    weight, room = data
    jobs, count = np.empty(len(weight), np.int64), 0  # those that are free, and worth taking
    for job in range(len(weight)):
        pattern[job], room = lower[job], room - weight[job] * lower[job]
        if lower[job] < upper[job] and price[job] < 0:
            jobs[count], count = job, count + 1
    if room < 0:
        return np.inf
    room = min(room, weight[jobs[:count]].sum())
    least = np.zeros((count + 1, room + 1))  # the least cost of the first so many jobs, in so much room
    for row, job in enumerate(jobs[:count]):
        before, after, size, cost = least[row], least[row + 1], weight[job], price[job]
        for used in range(room + 1):
            after[used] = before[used] if used < size else min(before[used], before[used - size] + cost)
    for row in range(count - 1, -1, -1):
        if least[row + 1, room] < least[row, room]:
            pattern[jobs[row]], room = 1, room - weight[jobs[row]]
    return float((price * pattern).sum())


def assignment(cost: Any, weight: Any, capacity: Any, cheapest: Any = knapsack, name: str = "") -> Decomposition:
    """`cost` and `weight` are `[agent, job]`. A block's `constraints` are only for a rival MIP solver."""
    blocks = [
        Block(own, cheapest, (sizes, room), constraints=LinearConstraint(sizes, ub=room), name=f"agent {agent}")
        for agent, (own, sizes, room) in enumerate(zip(cost, weight, capacity, strict=True))
    ]
    return Decomposition(blocks, LinearConstraint(hstack([eye_array(cost.shape[1])] * len(cost)), 1, 1), name)


def read(path: Path) -> tuple[Any, Any, Any]:
    agents, jobs, *numbers = map(int, path.read_text().split())
    cost, weight = np.reshape(numbers[:-agents], (2, agents, jobs))
    return cost, weight, np.array(numbers[-agents:])


if __name__ == "__main__":
    cost, weight = np.random.default_rng(0).integers([[[10]], [[5]]], [[[51]], [[26]]], (2, 5, 40))
    problem = assignment(*read(Path(sys.argv[1])) if sys.argv[1:] else (cost, weight, weight.sum(axis=1) * 4 // 25))
    result = lotbound.solve(problem, time_limit=60)
    print(f"{result.status}: cost {result.objective}, bound {result.bound}")
    if result.solution is not None:
        print("each job's agent:", np.argmax(problem.split(result.solution), axis=0))
