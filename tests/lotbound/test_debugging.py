"""`debug_plan` catches each kind of wrong claim where it is made, and no true one."""

from functools import cache

import numpy as np
import pytest

import bnb
import lotbound
from instances import MODELS
from instances.generators import shaped
from lotbound.models import MODELS as SOLVERS
from lotbound.plugins import BOUNDINGS
from relaxations import CompiledSubtrees, ExactDual
from relaxations.cuts.cut import Cut
from tests.irregular import irregular
from tests.support import assert_optimal, branching_case, command

TOO_HIGH = """
from relaxations import ExactDual

class TooHigh(ExactDual):
    def bound(self, node, search):
        relaxation = super().bound(node, search)
        relaxation.bound *= 1.01
        return relaxation
"""


@cache
def known():
    instance, best = branching_case("clsp")
    assert_optimal(result := lotbound.solve(instance, gap=0), best)
    return result


def caught(words, **options):
    with pytest.raises(bnb.SolutionExcludedError, match=words) as error:
        lotbound.solve(known().instance, debug_plan=known(), **{"heuristics": []} | options)
    return error.value.node


def test_a_bound_that_is_1_percent_too_high_is_caught_at_the_first_node_where_that_matters():
    path = []

    class TooHigh(ExactDual):
        def bound(self, node, search):
            relaxation, (lower, upper) = super().bound(node, search), search.ranges(node)
            relaxation.bound *= 1.01
            if ((lower <= (values := search.problem.quantities(known().plan))) & (values <= upper)).all():
                path.append((node, relaxation.bound))
            return relaxation

    node = caught("exact-dual gives the bound", bounding=TooHigh(), branching="most-fractional")
    assert [one for one, bound in path if bound > known().objective] == [node] == [path[-1][0]]


def test_the_command_names_the_node_and_exits_with_1(tmp_path):
    (tmp_path / "mine.py").write_text(TOO_HIGH)
    lotbound.write(known().instance, tmp_path / "case.json")
    known().write(tmp_path / "best.json")
    words = "solve", "case.json", "--debug-plan", "best.json", "--bounding", "mine:TooHigh", "--heuristics", "none"
    finished = command(*words, cwd=tmp_path)
    assert (finished.returncode, finished.stdout) == (1, "")
    assert "is excluded: node " in finished.stderr
    assert "Traceback" not in finished.stderr


def test_a_wrong_fixing_is_caught():
    class NoLateSetups(ExactDual):
        def bound(self, node, search):
            relaxation = super().bound(node, search)
            late = np.flatnonzero(known().plan.setup.ravel() & (relaxation.lower == 0)[: search.problem.setups])[-1]
            relaxation.upper[late] = 0
            return relaxation

    assert caught(r"fixes \[no setup: item", bounding=NoLateSetups()).id == 0


def test_a_wrong_probe_and_a_wrong_bound_of_a_split_are_caught():
    class Prober(ExactDual):
        def probe(self, *arguments):
            return 2 * super().probe(*arguments)

    class Boaster:
        def branch(self, node, relaxation, search):
            return bnb.Split(int(relaxation.free()[0]), bounds=(2 * node.bound,) * 2)

    assert caught("the probe of", bounding=Prober()).id == 0
    assert caught("Boaster gives the new node", branching=Boaster()).depth == 1


def test_a_wrong_cut_is_caught(monkeypatch):
    setups = np.flatnonzero(known().plan.setup[0])
    wrong = Cut(setups, np.ones(len(setups)), len(setups) - 1.0, 1.0)
    kind = SOLVERS["clsp"].problem
    monkeypatch.setattr(kind, "cuts", lambda self, point, cuts=kind.cuts: [wrong, *cuts(self, point)])
    caught("with the new cuts", bounding=ExactDual(cuts=True, cuts_after=1))


def test_a_wrong_floor_and_a_wrong_subtree_are_caught():
    class Floor:
        def seed(self, search):
            search.raise_floor(1.01 * known().objective)

    class Lazy(CompiledSubtrees):
        def solve_subtree(self, node, relaxation, search):
            rows = np.array([[0, 0, 0, 0, node.bound, 3], *([1, 1, side, side, np.inf, 1] for side in (0, 1))])
            return bnb.Subtree(np.inf, rows)

    rule = bnb.MostFractional()
    rule.subtrees = Lazy()
    assert caught("from outside the tree", heuristics=[Floor()]) is None
    assert caught("closes the subtree around it", branching=rule).depth == 1


@pytest.mark.parametrize("model", MODELS)
def test_our_own_boundings_exclude_neither_the_best_plan_nor_a_poor_one(model):
    followed = 0
    for seed in range(12):
        instance = irregular(model, seed, most_items=3, most_periods=4)
        poor = lotbound.solve(instance.replace(setup_cost=0), node_limit=20, blocks="uncapacitated")
        for known_result in () if poor.plan is None else (poor, lotbound.solve(instance, gap=0)):
            for bounding in (*BOUNDINGS, ExactDual(cuts=True, cuts_after=1)):
                options = {"heuristics": [], "node_limit": 100, "blocks": "uncapacitated"}
                followed += lotbound.solve(instance, bounding=bounding, debug_plan=known_result, **options).nodes > 1
    assert followed > 5


def test_on_identical_machines_a_plan_is_not_lost_to_its_mirror_image():
    for seed in range(20):
        instance = shaped(3, 2, 2, speeds=0, load=0.7, setup_time=0.3, seed=seed)
        if plan := lotbound.solve(instance, gap=0).plan:
            for one in (plan, lotbound.Plan(plan.production[:, ::-1], plan.setup[:, ::-1])):
                result = lotbound.solve(instance, debug_plan=one, heuristics=[], blocks="uncapacitated")
                assert result.objective == pytest.approx(result.settings["debug_plan"], rel=1e-4)


@pytest.mark.parametrize("options", [{"workers": 2}, {"checkpoint": "saved"}, {"debug_plan": {"plan": None}}])
def test_what_cannot_be_followed_is_refused(options):
    with pytest.raises(lotbound.InputError, match="debug_plan"):
        lotbound.solve(known().instance, **{"debug_plan": known()} | options)
