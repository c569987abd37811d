"""Seeded tiny decompositions whose blocks list their extreme patterns, and their optima by a MIP solver."""

import numba
import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from relaxations import Block, Decomposition


def listed(corners, price, lower, upper, pattern):
    best = np.inf
    for corner in corners:
        cost, fits = 0.0, True
        for at in range(len(price)):
            cost += price[at] * corner[at]
            fits = fits and (at >= len(lower) or lower[at] <= corner[at] <= upper[at])
        if fits and cost < best:
            best = cost
            for at in range(len(price)):
                pattern[at] = corner[at]
    return best


compiled = numba.njit(listed)


def tiny(seed, cheapest=compiled):
    """Ranges have holes, and most rows fit some choice of patterns exactly."""
    random = np.random.default_rng(seed)
    is_whole, blocks, inside = seed % 3 == 0, [], []
    for _ in range(random.integers(1, 6)):
        whole = random.integers(is_whole, 4)
        width = whole + (0 if is_whole else random.integers(whole == 0, 4))
        upper = np.append(random.choice([1, 1, 2, 3, 6], whole), random.choice([0.3, 1, 7, 500], width - whole))
        corners = (random.random((random.integers(1, 14), width)) * upper * 10).round() / 10
        choices = random.integers(0, upper[:whole], (random.integers(1, 10), whole), endpoint=True)
        corners[:, :whole] = choices[random.integers(len(choices), size=len(corners))]
        cost = random.integers(-6 * (seed % 2), 10, width) * random.choice([0, 1, 1, 1, 3], width)
        cost = cost * (1, 1, 0.1, 1e4, 1e-3)[seed % 5]
        blocks.append(Block(cost, cheapest, corners, upper * random.choice([1, 1, 1, 100]), whole))
        alike = corners[(corners[:, :whole] == corners[0, :whole]).all(axis=1)]
        inside.append((alike[0] + alike[-1]) / 2)
    inside, rows = np.concatenate(inside), random.integers(0, 6)
    matrix = random.integers(-3, 5, (rows, len(inside))) * (random.random((rows, len(inside))) < 0.6)
    matrix = matrix * random.choice([1, 1, 0.1, 50], (rows, 1))
    middle = matrix @ inside + random.integers(-2, 3, rows) * (seed % 4 == 0)
    lower, upper = (middle + sign * random.choice([0, 0, 1, 2.5, np.inf], rows) for sign in (-1, 1))
    given = [LinearConstraint(csr_array(matrix) if seed % 2 else matrix, lower, upper)] if rows else []
    return Decomposition(blocks, given), (matrix, lower, upper)


def optimum(problem, rows):
    """A weight for each corner, and a binary for each block's choice of whole numbers. Infinite if there is none."""
    (matrix, lower, upper), blocks = rows, problem.blocks
    values = block_diag(*(block.data.T for block in blocks))
    groups = [np.unique(block.data[:, : block.whole], axis=0, return_inverse=True)[1].ravel() for block in blocks]
    members = block_diag(*(np.equal.outer(np.arange(group.max() + 1), group) for group in groups)).astype(float)
    ones = block_diag(*(np.ones(len(block.data)) for block in blocks))
    padded = lambda part: np.pad(part, ((0, 0), (0, len(members))))  # noqa: E731
    constraints = [LinearConstraint(padded(ones), 1, 1), LinearConstraint(np.c_[members, -np.eye(len(members))], 0, 0)]
    constraints += [LinearConstraint(padded(matrix @ values), lower, upper)] if len(matrix) else []
    cost, is_binary = padded(problem.cost[None] @ values)[0], np.arange(sum(members.shape)) >= members.shape[1]
    scale = 1e4 / (np.abs(cost).max() or 1)  # so that the solver's absolute gap does not matter
    options = {"mip_rel_gap": 0, "presolve": False}
    found = milp(scale * cost, constraints=constraints, integrality=is_binary, bounds=Bounds(0, 1), options=options)
    assert found.status in (0, 2)
    return found.fun / scale if found.status == 0 else np.inf


def disagreement(seed, bounding, **options):
    """How our answer differs from the MIP solver's, or nothing."""
    import lotbound

    problem, rows = tiny(seed, listed if seed % 7 == 0 else compiled)
    best, result = optimum(problem, rows), lotbound.solve(problem, bounding=bounding, gap=0, **options)
    if best == np.inf:
        return "" if result.status == "infeasible" else f"{seed}: {result.status}, but there is no solution"
    if result.status != "optimal" or abs(result.objective - best) > 1e-6 * (abs(best) + np.abs(problem.cost).max()):
        return f"{seed}: {result.status} at {result.objective} over {result.bound}, but the optimum is {best}"
    return f"{seed}: {why}" if (why := tiny(seed)[0].violation(result.solution)) else ""
