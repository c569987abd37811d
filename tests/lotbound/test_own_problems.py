import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import bnb
import experiments
import lotbound
from examples.assignment import assignment, knapsack
from examples.knapsack import Dantzig
from lotbound import plots
from lotbound.plugins import SELECTIONS
from relaxations import Block, Decomposition, ExactDual, ItemBlock
from tests.bnb.knapsacks import brute_force, random_knapsack
from tests.support import ROOT

BARE = {"heuristics": [], "branching": "most-fractional"}


def hard(cheapest=knapsack, jobs=24, seed=9):
    random = np.random.default_rng(seed)
    weight = random.integers(1, 40, (4, jobs))
    return assignment(
        50 - weight + random.integers(-4, 5, (4, jobs)), weight, weight.sum(axis=1) // 5, cheapest, "hard"
    )


@pytest.fixture(scope="module")
def best():
    from experiments.grid.peers import PEERS, Limits

    return round(PEERS["highs"].solve(hard(), Limits(0), 0).objective)


def test_every_generic_rule_proves_the_optimum(best):
    rules = [{"selection": name} for name in SELECTIONS]
    rules += [{"branching": name} for name in ("most-fractional", "pseudo-cost", "strong", "reliability", "look-ahead")]
    rules += [
        {"bounding": f"{name}(rule={rule})"} for name in ("subgradient", "surrogate") for rule in ("level", "volume")
    ]
    for choices in rules:
        result = lotbound.solve(hard(), **choices)
        assert (result.status, result.objective, result.bound) == ("optimal", best, best), choices


def test_subtrees_dives_and_neighbourhoods_all_run():
    found = set()
    for seed in range(4):
        result = lotbound.solve(hard(jobs=40, seed=seed), node_limit=60)
        found |= {one["name"] for one in result.statistics if one["solutions"]}
        found |= {"subtrees"} if result.total_nodes > result.nodes else set()
    assert found >= {"dive", "neighbourhoods", "subtrees"}


@pytest.mark.parametrize(
    ("choices", "name"),
    [
        ({"preset": "ta-network"}, "preset ta-network"),
        ({"bounding": "network"}, "bounding network"),
        ({"bounding": "period"}, "bounding period"),
        ({"branching": "strong+largest-setup-cost"}, "branching largest-setup-cost"),
        ({"branching": "setup-counts"}, "branching setup-counts"),
        ({"heuristics": ["dive", "paper(steps=3)"]}, "heuristic paper"),
        ({"extra_bounds": ["windows"]}, "further bound windows"),
        ({"cuts": True}, "cuts"),
        ({"blocks": "capacitated"}, "blocks"),
        ({"proof": "unwritten"}, "proof"),
    ],
)
def test_what_needs_a_lot_sizing_model_is_refused_by_name(choices, name):
    with pytest.raises(lotbound.InputError, match=f"^{name}.*needs a lot-sizing model"):
        lotbound.solve(hard(), **choices)


def test_a_checkpoint_goes_on_and_belongs_to_the_data_and_the_code(tmp_path, best):
    path, tree = tmp_path / "saved", tmp_path / "tree.jsonl"
    first = lotbound.solve(hard(), checkpoint=path, tree=tree, node_limit=2, branching="most-fractional")
    assert (first.status, first.solution is None) == ("node_limit", False)
    second = lotbound.solve(hard(), checkpoint=path, tree=tree)
    assert (second.status, second.objective, second.warnings) == ("optimal", best, [])
    assert second.nodes > first.nodes
    for other in (hard(seed=1), hard(lambda *question: knapsack(*question))):
        with pytest.raises(lotbound.InputError, match="another instance"):
            lotbound.solve(other, checkpoint=path)


def test_the_record_is_drawn_and_explored_in_the_blocks_names(tmp_path, visit, best):
    lotbound.solve(hard(), tree=(path := tmp_path / "tree.jsonl"), **BARE)
    tree = bnb.read_tree(path)
    assert tree.end["bound"] == best
    assert all(node.decision.startswith("agent ") for node in tree.nodes.values() if node.parent is not None)
    assert plots.plot_tree(tree).collections
    assert plots.plot_progress(tree).lines
    assert plots.plot_convergence(hard(), steps=20).lines
    assert "hard" in visit(plots.explore(tree).html()).content()


def test_a_result_is_written_and_started_from(tmp_path, best):
    result = lotbound.solve(hard())
    result.write(path := tmp_path / "result.json")
    assert json.loads(path.read_text())["solution"] == result.solution.tolist()
    assert "optimal" in result._repr_html_()
    for start in (path, result, result.solution, list(result.solution), result.to_dict()):
        assert lotbound.solve(hard(), start=start, node_limit=0, heuristics=[]).objective == best
    with pytest.raises(lotbound.InputError, match=r"start.*breaks row 0"):
        lotbound.solve(hard(), start=0 * result.solution)
    with pytest.raises(lotbound.InputError, match="needs a lot-sizing model"):
        result.write(tmp_path / "plan.xlsx")


def test_a_known_solution_finds_the_step_that_loses_it(best):
    class TooHigh(ExactDual):
        def bound(self, node, search):
            relaxation = super().bound(node, search)
            relaxation.bound += 50 * (node.depth > 0)
            return relaxation

    known = lotbound.solve(hard()).solution
    assert lotbound.solve(hard(), debug_plan=known).objective == best
    with pytest.raises(bnb.SolutionExcludedError, match="agent"):
        lotbound.solve(hard(), debug_plan=known, bounding=TooHigh(), **BARE)


def test_a_limit_and_ctrl_c_are_heard_inside_the_root(best):
    def slow(*question):
        calls.append(time.sleep(0.01))
        if len(calls) == signalled:
            os.kill(os.getpid(), signal.SIGINT)
        return knapsack(*question)

    for signalled, time_limit, status in ((0, 0.1, "time_limit"), (10, None, "interrupted")):  # noqa: B007
        calls = []
        result = lotbound.solve(hard(slow), time_limit=time_limit)
        assert (result.status, result.nodes, result.bound <= best) == (status, 0, True)
        assert len(calls) < 60


def test_workers_share_a_search_with_blocks_of_both_kinds():
    demand = np.random.default_rng(3).integers(20, 100, (6, 12))
    items = [ItemBlock(own, 400, 1) for own in demand]
    last = items[-1]
    items[-1] = Block(last.cost, lambda _, *question: twin.cheapest(twin.data, *question), None, last.upper, 12)
    twin = ItemBlock(demand[-1], 400, 1)
    problem = Decomposition(items, LinearConstraint(np.kron([20, 1, 0] * 6, np.eye(12)), ub=[600] + [450] * 11))
    alone = lotbound.solve(
        lotbound.Clsp(demand=demand, setup_cost=400, holding_cost=1, setup_time=20, capacity=[600] + [450] * 11)
    )

    class WaitsForHelp:
        def next_node(self, search):
            time.sleep(0.02 * (search.clock.seconds() < 6 and search.nodes < 300))

    team = lotbound.solve(problem, workers=2, observers=[WaitsForHelp()], branching="reliability")
    assert (team.status, team.warnings) == ("optimal", [])
    assert team.objective == pytest.approx(alone.objective, rel=1e-4)


def test_any_problem_of_the_tree_is_solved_with_its_own_bounding(tmp_path):
    problem = random_knapsack(3)
    for _ in range(2):
        result = lotbound.solve(problem, bounding=Dantzig(), gap=0, checkpoint=tmp_path / "saved")
        assert (result.status, result.objective) == ("optimal", brute_force(problem))
    with pytest.raises(lotbound.InputError, match=r"^bounding.*one of its own"):
        lotbound.solve(problem)
    with pytest.raises(lotbound.InputError, match=r"^bounding exact-dual.*Decomposition"):
        lotbound.solve(problem, bounding="exact-dual")


def test_own_problems_are_compared_saved_and_made_again(tmp_path):
    heard, problem = [], hard(knapsack.py_func, jobs=10)
    for _ in range(2):
        strategies, on_run = ["default", "bounding=subgradient", "highs", "scip"], lambda run, *_: heard.append(run)
        grid = experiments.compare(problem, strategies, out=tmp_path / "a", on_run=on_run)
    assert [(run.status, round(run.objective)) for run in grid.runs] == [("optimal", round(grid.runs[2].objective))] * 4
    assert sum(run is not None for run in heard) == 4
    assert "def knapsack" in (tmp_path / "a/report.md").read_text()
    assert experiments.rerun(tmp_path / "a", tmp_path / "b").differences == []


def test_problems_with_their_own_bounding_are_compared(tmp_path):
    problems = [random_knapsack(seed) for seed in range(3)]
    strategies = {rule: {"bounding": Dantzig(), "selection": rule} for rule in ("best-bound", "depth-first")}
    experiments.compare(problems, strategies, gap=0, out=tmp_path)
    assert sorted(run.objective for run in experiments.load(tmp_path).runs) == sorted([*map(brute_force, problems)] * 2)


def test_a_comparison_refuses_what_cannot_run_before_it_starts():
    for problem, strategy, options, words in (
        (Decomposition([ItemBlock([1])]), "highs", {}, "'highs'.*block 0"),
        (hard(), "highs-fl", {}, "needs a lot-sizing model"),
        (hard(), "bounding=network", {}, "bounding network"),
        (hard(), "default", {"verify": True}, "verify"),
        (random_knapsack(0), "scip", {}, "needs a MIP"),
    ):
        with pytest.raises(lotbound.InputError, match=words):
            experiments.compare(problem, [strategy], **options)


@pytest.mark.parametrize("name", ["assignment", "facility_location"])
def test_the_examples_run(name, tmp_path):
    command = [sys.executable, ROOT / "examples" / f"{name}.py"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout.startswith(
        "optimal"
    )
