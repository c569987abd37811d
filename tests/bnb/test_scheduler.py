"""Tasks get work by what they gain, and further bounds are a role of their own."""

from math import sqrt

import pytest

import bnb
import lotbound
from instances.generators import shaped, trigeiro_like
from relaxations.tuning import Tuning, tuned
from tests.support import assert_optimal, branching_case


class Endless:
    """A problem and its bounding: the bound stays at 0, and a solution is its own cost."""

    lower, upper, entries_touched = [0] * 60, [1] * 60, 0.0

    def __init__(self, node_work):
        self.node_work = node_work

    def evaluate(self, solution):
        return solution

    def bound(self, node, search):
        self.entries_touched += self.node_work
        return bnb.Relaxation(0.0)


class Steady(bnb.Task):
    """Each turn takes the same work, and saves the same share of the cost."""

    def __init__(self, hope, saving=0.0, wait=0.0):
        self.hope, self.saving, self.wait, self.began = hope, saving, wait, []

    def first_turn(self, search):
        return self.wait

    def take_turn(self, node, relaxation, search):
        self.began.append(search.work_done)
        search.work += 1e6
        return [search.objective * (1 - self.saving)]


def share_of(task, nodes=2000, node_work=1e6):
    bounding = Endless(node_work)
    rules = bounding, bnb.MostFractional(), bnb.BestBound()
    bnb.Search(Endless(0), *rules, heuristics=[task], observers=[bnb.NodeLimit(nodes)], start=100.0).run()
    return 1e6 * len(task.began) / bounding.entries_touched


@pytest.mark.parametrize("hope", [0.0, 0.0001, 0.01, 0.04])
def test_a_task_that_gains_nothing_gets_the_share_that_its_hope_gives(hope):
    assert share_of(Steady(hope)) == pytest.approx(0.5 * sqrt(hope / 0.01), rel=0.15)


def test_a_task_that_gains_gets_more():
    assert share_of(Steady(0.0001, saving=0.0005)) > 5 * share_of(Steady(0.0001))


def test_slow_nodes_give_a_task_many_turns_each():
    assert share_of(Steady(0.01), nodes=5, node_work=1e9) > 0.2


def test_no_turn_comes_before_the_first():
    share_of(task := Steady(0.01, wait=5e8))
    assert 5e8 <= task.began[0] < 5.1e8


def test_a_seed_decides_the_tree():
    runs = [lotbound.solve(trigeiro_like(8, 15, load=0.95, seed=1), node_limit=300, seed=seed) for seed in (1, 1)]
    assert len({(run.total_nodes, run.probes, run.objective, run.bound) for run in runs}) == 1


def test_a_bound_of_ones_own_takes_part_and_has_its_row():
    instance, best = branching_case("clsp")

    class Knowing(bnb.Task):
        name = "knowing"

        def take_turn(self, node, relaxation, search):
            search.raise_floor(best * (1 - 1e-9))
            self.hope = 0
            return ()

    alone, helped = (
        lotbound.solve(instance, extra_bounds=own, start=lotbound.solve(instance)) for own in ([], [Knowing()])
    )
    assert_optimal(helped, best)
    assert helped.total_nodes == 1 < alone.total_nodes
    assert ("bound", "knowing") in [(row["role"], row["name"]) for row in helped.statistics]


def test_without_heuristics_the_further_bounds_look_for_no_plan():
    for seed in range(6):
        with tuned(Tuning(patience=0, large=0, many_rows=0, long=0)):
            result = lotbound.solve(
                shaped(2, 9, 1 + seed % 2, cycle=12, load=0.8, seed=seed), heuristics=[], node_limit=50
            )
        rows = [row for row in result.statistics if row["role"] in ("seed", "heuristic", "bound")]
        assert {(row["role"], row["solutions"]) for row in rows} == {("bound", 0)}
