from itertools import pairwise
from math import inf, nan

import numpy as np
import pytest
from numba import njit
from numba.core import compiler

import bnb
from bnb.clock import Clock
from examples.knapsack import Dantzig, Knapsack
from tests.bnb.knapsacks import brute_force, random_knapsack

SELECTIONS = [bnb.BestBound, bnb.DepthFirst, bnb.BreadthFirst, bnb.BestEstimate, bnb.Plunge, bnb.TaHybrid]
BRANCHINGS = [bnb.MostFractional, bnb.PseudoCost, bnb.Strong, bnb.Reliability]


def run(problem, bounding=None, branching=None, selection=None, **options):
    selection = bnb.BestBound() if selection is None else selection
    options.setdefault("gap", 0)
    return bnb.Search(problem, bounding or Dantzig(), branching or bnb.MostFractional(), selection, **options).run()


class Log:
    def __init__(self):
        self.bounded, self.closed, self.bounds, self.most_open = [], [], [], 0

    def node_bounded(self, node, relaxation, search):
        self.bounded.append(node)
        self.bounds.append(search.bound)
        self.most_open = max(self.most_open, len(search.frontier))

    def node_closed(self, node, search):
        self.closed.append(node)
        self.bounds.append(search.bound)


@pytest.mark.parametrize("selection", SELECTIONS)
@pytest.mark.parametrize("branching", BRANCHINGS)
def test_every_pair_of_rules_finds_the_optimum(selection, branching):
    for seed in range(4):
        knapsack = random_knapsack(seed)
        search = run(knapsack, branching=branching(), selection=selection())
        assert (search.status, search.objective, search.bound) == ("optimal", *[brute_force(knapsack)] * 2)


@pytest.mark.parametrize("selection", SELECTIONS)
def test_the_bound_is_valid_and_never_falls_during_a_search(selection):
    knapsack, log = random_knapsack(5), Log()
    run(knapsack, selection=selection(), observers=[log])
    assert max(log.bounds) <= brute_force(knapsack) + 1e-9
    assert (np.diff(log.bounds) >= -1e-9).all()


def test_a_rule_with_another_searchs_history_need_not_probe_again():
    knapsack, rule = random_knapsack(5), bnb.Reliability(probes=1)
    first = run(knapsack, branching=rule)
    second = run(knapsack, branching=bnb.Reliability(probes=1, history=rule.history))
    assert second.objective == brute_force(knapsack)
    assert second.probes < first.probes


def test_nodes_dropped_within_the_gap_count_in_the_bound():
    searches = [(run(random_knapsack(seed), gap=0.1), brute_force(random_knapsack(seed))) for seed in range(10)]
    assert any(search.objective > best for search, best in searches)
    assert all(search.bound <= best and search.gap <= 0.1 for search, best in searches)


@pytest.mark.parametrize("limit", [0, 1, 7])
def test_a_node_limit_is_kept_exactly(limit):
    search = run(random_knapsack(5), observers=[bnb.NodeLimit(limit)])
    assert (search.status, search.nodes) == ("node_limit", limit)


def test_a_time_limit_of_zero_bounds_no_node():
    search = run(random_knapsack(5), observers=[bnb.TimeLimit(0)])
    assert (search.status, search.nodes, search.bound) == ("time_limit", 0, -inf)


def test_ctrl_c_inside_a_plugin_keeps_the_node_in_hand_in_the_bound():
    class Interrupted(Dantzig):
        def bound(self, node, search):
            if node.depth == 1:
                raise KeyboardInterrupt
            return super().bound(node, search)

    search = run(random_knapsack(5), Interrupted())
    assert (search.status, search.bound, len(search.frontier)) == ("interrupted", search.root_bound, 2)


def test_an_infeasible_problem_is_proved_so():
    assert run(Knapsack([1], [1], -1)).status == "infeasible"


def test_an_infeasible_proposal_is_refused():
    class Greedy:
        def propose(self, node, relaxation, search):
            yield np.ones(len(search.problem.lower))

    knapsack = random_knapsack(5)
    search = run(knapsack, heuristics=[Greedy()])
    assert search.objective == brute_force(knapsack)
    assert search.statistics[-1].calls > 0 == search.statistics[-1].solutions


def test_a_leaf_that_its_bounding_cannot_close_is_never_called_optimal():
    class Loose(Dantzig):
        def bound(self, node, search):
            relaxation = super().bound(node, search)
            relaxation.bound -= 1
            return relaxation

    search = run(random_knapsack(1, objects=4), Loose())
    assert search.status == "interrupted"
    assert search.bound == search.objective - 1


def test_a_bounding_needs_no_relaxed_values():
    class Bare(Dantzig):
        def bound(self, node, search):
            relaxation = super().bound(node, search)
            return bnb.Relaxation(relaxation.bound, solution=relaxation.solution)

    knapsack = random_knapsack(2, objects=8)
    assert run(knapsack, Bare(), bnb.Reliability()).objective == brute_force(knapsack)


def test_a_bound_of_nan_is_an_error():
    class Broken:
        def bound(self, node, search):
            return bnb.Relaxation(nan)

    with pytest.raises(RuntimeError, match="NaN"):
        run(random_knapsack(0), Broken())


@pytest.mark.parametrize("choice", [None, 0, bnb.Split(3, at=99)])
def test_a_poor_branching_choice_loses_no_solution(choice):
    class Stubborn:
        def branch(self, node, relaxation, search):
            return choice

    knapsack = random_knapsack(3)
    assert run(knapsack, branching=Stubborn()).objective == brute_force(knapsack)


def test_quantities_may_have_wide_ranges():
    class Parabola:
        lower, upper = np.array([-50, 0]), np.array([50, 9])
        centre = np.array([-17.3, 4.6])

        def evaluate(self, point):
            return 1 + float(((point - self.centre) ** 2).sum())

        def bound(self, node, search):
            point = self.centre.clip(*search.ranges(node))
            return bnb.Relaxation(self.evaluate(point), point, point.round())

    assert run(Parabola(), Parabola(), bnb.Strong()).incumbent.solution.tolist() == [-17, 5]


def test_past_its_capacity_the_search_goes_depth_first():
    knapsack, free, capped = random_knapsack(5, objects=15), Log(), Log()
    run(knapsack, selection=bnb.BreadthFirst(), observers=[free])
    search = run(knapsack, selection=bnb.BreadthFirst(), observers=[capped], max_open_nodes=5)
    assert search.objective == brute_force(knapsack)
    assert capped.most_open <= 5 + 15 + 1 < free.most_open


def test_a_selection_rule_can_be_used_again_after_a_stop():
    selection = bnb.Plunge()
    run(random_knapsack(5), selection=selection, observers=[bnb.NodeLimit(5)])
    assert run(random_knapsack(6), selection=selection).objective == brute_force(random_knapsack(6))


def test_breadth_first_goes_level_by_level():
    log = Log()
    run(random_knapsack(5), selection=bnb.BreadthFirst(), observers=[log])
    assert (np.diff([node.depth for node in log.bounded]) >= 0).all()


def test_ta_hybrid_takes_the_least_bound_until_it_stalls_and_then_the_better_child():
    def branched(stalls):
        log = Log()
        run(random_knapsack(5), selection=bnb.TaHybrid(stalls), observers=[log])
        return [node for node in log.closed if node.outcome == "branched"]

    assert (np.diff([node.bound for node in branched(10**9)]) >= 0).all()
    plunges = branched(0)
    for node, following in pairwise(plunges):
        children = [other for other in plunges if other.parent is node]
        assert not children or following is min(children, key=lambda child: child.bound)


def test_the_clock_stands_still_while_numba_compiles(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("bnb.clock.perf_counter", lambda: now[0])
    clock = Clock()

    def slow_pass(*arguments, **options):
        now[0] += 100
        return compile_extra(*arguments, **options)

    compile_extra = compiler.compile_extra
    monkeypatch.setattr(compiler, "compile_extra", slow_pass)
    with clock.watching_compiler():
        now[0] += 1
        njit(lambda x: x + 1)(1)
    assert now[0] > 100
    assert clock.seconds() == 1


class Floor:
    def __init__(self, bound):
        self.bound = bound

    def start(self, search):
        search.raise_floor(self.bound)


def test_a_floor_at_the_optimum_ends_the_search_once_that_is_found():
    knapsack = random_knapsack(5)
    search = run(knapsack, selection=bnb.DepthFirst(), observers=[Floor(brute_force(knapsack))])
    assert (search.status, search.bound) == ("optimal", brute_force(knapsack))
    assert search.nodes == search.incumbent.nodes < run(knapsack, selection=bnb.DepthFirst()).nodes


def test_a_checkpoint_keeps_the_floor(tmp_path):
    knapsack = random_knapsack(5)
    for extra in ([Floor(brute_force(knapsack) - 0.5)], []):
        saving = bnb.Checkpoint(tmp_path / "saved", "knapsack", lambda packing: list(map(int, packing)), np.array)
        assert run(knapsack, observers=[saving, bnb.NodeLimit(2), *extra]).bound == brute_force(knapsack) - 0.5
