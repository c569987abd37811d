from itertools import product

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import Bounds, LinearConstraint, milp

import bnb
import lotbound
from examples import assignment, facility_location
from instances import Clsp, Plant, SafetyStock
from relaxations import Block, Decomposition, ItemBlock, Lagrangian, LagrangianBounding, check_block
from tests import oracle
from tests.decompositions import compiled, disagreement, listed, optimum, tiny
from tests.support import SHARED, needs_shared

MIXES = [
    {},
    {"heuristics": []},
    {"branching": "most-fractional", "fixing": False},
    {"branching": "strong", "selection": "depth-first"},
    {"selection": "ta-hybrid", "heuristics": ["dive", "neighbourhoods(first=0)"]},
]


@pytest.mark.parametrize("bounding", ["exact-dual", "subgradient", "surrogate", "subgradient(rule=schedule)"])
def test_tiny_decompositions_agree_with_a_mip_solver(bounding):
    seeds = range(len(bounding) * 1000, len(bounding) * 1000 + 75)
    assert [why for seed in seeds if (why := disagreement(seed, bounding, **MIXES[seed // 5 % 5]))] == []


def test_steps_along_a_flat_ray_do_not_spoil_the_bound():
    assert disagreement(3754, "subgradient") == ""


def test_a_whole_average_is_no_solution():
    block = Block([1], listed, np.array([[0.0], [2.0]]), upper=2)
    assert lotbound.solve(Decomposition([block], LinearConstraint([[1]], 1, 1))).status == "infeasible"
    assert lotbound.solve(Decomposition([block], LinearConstraint([[1]], lb=1))).objective == 2


def test_a_trace_of_a_setup_buys_nothing_under_a_huge_upper_end():
    block = Block([100, 0], listed, np.array([[0, 0], [1, 0], [1, 1e10]]), upper=[1, 1e10], whole=1)
    result = lotbound.solve(Decomposition([block], LinearConstraint([[0, 1]], lb=5)))
    assert (result.status, result.objective) == ("optimal", 100)


def test_rounding_bounds_up_keeps_every_optimum_and_saves_nodes():
    nodes = np.zeros(2)
    for seed in range(0, 1500, 3):
        (rounded, _), (plain, _) = tiny(seed), tiny(seed)
        plain.cost_step = 0.0
        results = [lotbound.solve(one, gap=0, heuristics=[], branching="most-fractional") for one in (rounded, plain)]
        assert results[0].status == results[1].status
        assert (results[0].objective or 0) == pytest.approx(results[1].objective or 0, rel=1e-12, abs=1e-12)
        nodes += [result.total_nodes for result in results]
    assert nodes[0] < nodes[1]


def test_a_stopped_search_has_a_whole_bound():
    cost, weight = np.random.default_rng(2).integers(5, 50, (2, 4, 30))
    problem = assignment.assignment(2 * cost, weight, weight.sum(axis=1) // 6)
    result = lotbound.solve(problem, node_limit=1, heuristics=[], branching="most-fractional")
    assert result.root_bound % 2 > 0
    assert result.bound == 2 * np.ceil(result.root_bound / 2) <= lotbound.solve(problem).objective


def test_derived_penalties_are_the_costs_of_the_cut_ranges():
    for seed in range(150):
        problem, _ = tiny(seed)
        lagrangian = Lagrangian(problem)
        prices = np.random.default_rng(seed).random(lagrangian.rows)
        for evaluation in (lagrangian(prices), lagrangian(prices)):
            for quantity, side in product(np.flatnonzero(problem.lower < problem.upper), range(2)):
                ranges = np.array([problem.lower, problem.upper])
                ranges[1 - side, quantity] += 1 if side else -1
                assert evaluation.penalties[side, quantity] == pytest.approx(lagrangian(prices, ranges).value, abs=1e-6)


def test_a_bounding_of_ones_own_proves_the_optimum():
    class TenSteps(LagrangianBounding):
        def relax(self, ranges, prices, search):
            best = self.lagrangian(prices, ranges)
            for _ in range(10):
                prices = prices + 0.1 * self.lagrangian(prices, ranges).subgradient
                prices = np.where(self.lagrangian.is_free, prices, prices.clip(min=0))
                best = max(best, self.lagrangian(prices, ranges), key=lambda one: one.value)
            return best.relaxation()

    assert [why for seed in range(40) if (why := disagreement(seed, TenSteps()))] == []


def test_the_root_has_the_multipliers_of_the_users_rows():
    blocks = [Block([cost], listed, np.array([[0.0], [4.0]]), upper=4, whole=0) for cost in (2, 5, -1)]
    rows = LinearConstraint([[10, 10, 0], [0, 0, 1]], [60, -np.inf], [70, 3])
    root = lotbound.solve(Decomposition(blocks, rows)).root
    assert (root.bound, *root.solution, *root.prices) == pytest.approx([15, 4, 2, 3, -0.5, 1])


def test_a_foreign_solution_must_be_a_pattern_of_each_block():
    triangle = Block([0, -1, -1], compiled, np.array([[1, 0, 0], [1, 1, 0], [1, 0, 1.0]]), whole=1)
    problem = Decomposition([triangle])
    for point in product([0, 1], *[np.arange(11) / 10] * 2):
        assert (problem.evaluate(point) is not None) == (point[0] == 1 and sum(point) <= 2 + 1e-12)

    class Boaster:
        def seed(self, search):
            return [np.ones(3), search.problem.plan(np.ones((1, 3))), "nonsense"]

    assert lotbound.solve(problem, heuristics=[Boaster()]).objective == -1


@needs_shared
def test_or_librarys_assignments_have_their_published_optima():
    rows = [line.split(",") for line in (SHARED / "assignment/reference.csv").read_text().split()[1:]]
    for name, lower, upper in rows:
        data, is_small = assignment.read(SHARED / "assignment" / name), "_" in name
        program = assignment.knapsack.py_func if name == "c0515_1" else assignment.knapsack
        result = lotbound.solve(assignment.assignment(*data, program), node_limit=None if is_small else 2)
        assert result.bound <= int(upper)
        assert int(lower) <= result.objective
        assert result.status == "optimal" or not is_small


def test_facility_location_agrees_with_a_mip_solver():
    fixed, capacity, demand, cost = data = facility_location.random_data(8, 15, seed=3)
    problem = facility_location.facility_location(*data)
    check_block(problem.blocks[0], trials=50)
    own = block_diag(*(np.append(-room, demand) for room in capacity))
    rows = [LinearConstraint(own, ub=0), LinearConstraint(np.tile(np.eye(16)[1:], 8), 1, 1)]
    best = milp(np.c_[fixed, cost].ravel(), constraints=rows, integrality=np.arange(128) % 16 == 0, bounds=Bounds(0, 1))
    assert lotbound.solve(problem, gap=0).objective == pytest.approx(best.fun)


@pytest.mark.parametrize(("kind", "is_limited"), list(product([Clsp, Plant, SafetyStock], [False, True])))
def test_our_item_programs_mix_with_a_users_and_give_the_models_optimum(kind, is_limited):
    extra = {
        Clsp: {},
        Plant: {"backlog_cost": 2},
        SafetyStock: {"shortage_cost": 9, "safety_stock": 6, "deficit_cost": 2},
    }
    for seed in range(8):
        demand, data = np.random.default_rng(seed).integers(0, 30, (2, 4)), {"setup_cost": 40, "holding_cost": 1}
        items = [ItemBlock(own, **data, **extra[kind], largest_lot=47 if is_limited else None) for own in demand]
        check_block(items[0], trials=10, seed=seed)
        time = np.kron(np.pad([3, 1], (0, len(items[0].cost) // 4 - 2)), np.eye(4))
        chores = Block(np.zeros(4), listed, np.ones((1, 4)))  # they take 5 of every period
        problem = Decomposition([*items, chores], LinearConstraint(np.c_[time, time, 5 * np.eye(4)], ub=55))
        best = oracle.optimum(
            kind(demand=demand, setup_time=3, capacity=[50] if kind is Plant else 50, **data, **extra[kind])
        )
        assert lotbound.solve(problem, gap=0).objective == (best and pytest.approx(best))


def test_a_decomposition_is_a_problem_of_the_bare_tree():
    from relaxations import ExactDual

    problem, rows = tiny(11)
    search = bnb.Search(problem, ExactDual(), bnb.Reliability(), bnb.BestBound(), gap=0).run()
    assert search.objective == pytest.approx(optimum(problem, rows))
