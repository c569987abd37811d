"""Subtrees in compiled code, as a role of their own, and in the tree record."""

import json
import pickle
from concurrent.futures import Executor, Future

import pytest

import bnb
import lotbound
from bnb.workers import Team
from instances import MODELS, generators
from lotbound.plugins import BRANCHINGS
from lotbound.presets import PRESETS
from lotbound.running.factory import SearchFactory
from relaxations import FeasibleFirst, LookAhead, SetupCounts
from tests.oracle import optimum, program_of
from tests.support import ROOT, assert_optimal, branching_case, command

INSTANCE = generators.trigeiro_like(5, 9, load=0.88, seed=3)


class Abstains:
    def branch(self, node, relaxation, search):
        return None


def effort(result):
    return result.objective, result.nodes, result.total_nodes, result.probes


def assert_whole_record(path, result):
    tree = bnb.read_tree(path)
    orders = sorted(node.order for node in tree.nodes.values() if node.order is not None)
    assert orders == list(range(1, result.total_nodes + 1))
    assert sorted(tree.nodes) == list(range(len(tree.nodes)))
    for node in tree.nodes.values():
        below = tree.children.get(node.id, ())
        assert len(below) == 2 * (node.outcome == "branched")
        assert not below or (below[0].range[0], below[0].range[2] + 1) == tuple(below[1].range[:2])
        assert all(child.order is None or child.order > node.order for child in below)
    return tree


def test_every_rule_proves_the_optimum_with_subtrees_and_only_the_default_has_them_unasked():
    best = optimum(INSTANCE)
    for rule in (*BRANCHINGS, Abstains()):
        result = lotbound.solve(INSTANCE, branching=rule, subtrees=True, gap=0)
        assert_optimal(result, best)
        assert (result.settings["subtrees"], result.total_nodes > result.nodes) == (True, True), rule
        unasked = lotbound.solve(INSTANCE, branching=rule, node_limit=30)
        assert unasked.settings["subtrees"] == (rule == "look-ahead") == (unasked.total_nodes > unasked.nodes)
    without = lotbound.solve(INSTANCE, subtrees=False)
    assert_optimal(without, best)
    assert (without.settings["subtrees"], without.total_nodes) == (False, without.nodes)


def test_the_switch_has_its_flag():
    result = json.loads(command("solve", ROOT / "examples/bakery.json", "--no-subtrees", "--json").stdout)
    assert (result["settings"]["subtrees"], result["total_nodes"]) == (False, result["nodes"])


def test_the_default_keeps_its_tree_behind_a_rule_that_abstains():
    expected = effort(lotbound.solve(INSTANCE))
    for rule in ([Abstains(), "look-ahead"], bnb.Wrapper(LookAhead()), "bnb:Wrapper(rule=look-ahead)+strong"):
        assert effort(lotbound.solve(INSTANCE, branching=rule)) == expected


def test_a_wrapper_takes_any_rule_by_name_or_as_an_object():
    by_name = lotbound.solve(INSTANCE, branching="setup-counts(rule=feasible-first(patience=5, rule=strong))")
    by_object = lotbound.solve(INSTANCE, branching=SetupCounts(rule=FeasibleFirst(5, bnb.Strong())))
    assert effort(by_name) == effort(by_object) != effort(lotbound.solve(INSTANCE, branching="setup-counts"))
    assert_optimal(lotbound.solve(INSTANCE, branching=SetupCounts(rule=Abstains())), optimum(INSTANCE))


@pytest.mark.parametrize("rule", ["strong+", "feasible-first(rule=5)", "feasible-first(rule=strng)", [], ["strong", 5]])
def test_a_bad_part_of_a_rule_is_refused(rule):
    with pytest.raises(lotbound.InputError, match="branching"):
        lotbound.solve(INSTANCE, branching=rule)


def test_the_default_rule_has_one_base_class_and_its_old_attributes():
    assert LookAhead.__mro__[1:] == (bnb.Wrapper, object)
    rule = LookAhead(size=20)
    rule.patience, rule.first = 7, 0.0
    assert (rule.rule.rule.patience, rule.size, rule.lookahead) == (7, 20, 8)
    assert lotbound.solve(INSTANCE, branching=rule).total_nodes > rule.nodes == 0


@pytest.mark.parametrize("model", MODELS)
def test_the_record_holds_every_bounded_node_under_every_preset(model, tmp_path):
    for preset in PRESETS:
        result = lotbound.solve(branching_case(model)[0], preset, node_limit=60, tree=tmp_path / "tree.jsonl")
        assert_whole_record(tmp_path / "tree.jsonl", result)


@pytest.mark.parametrize("selection", ["plunge", "ta-hybrid"])
def test_the_record_stays_whole_over_checkpoints(tmp_path, selection):
    files = {"tree": tmp_path / "tree.jsonl", "checkpoint": tmp_path / "checkpoint"}
    for limit in range(6, 600, 6):
        result = lotbound.solve(INSTANCE, selection=selection, node_limit=limit, **files)
        tree = assert_whole_record(files["tree"], result)
        assert not result.warnings
        if result.status == "optimal":
            break
    assert (result.status, result.nodes > 6) == ("optimal", True)
    assert any(node.in_subtree for node in tree.nodes.values())


def test_an_observer_gets_the_nodes_of_the_record_and_each_has_a_true_bound(tmp_path):
    """Fixing is off, or else a bound would hold only for what that has left of a node."""
    (instance, _), seen = branching_case("clsp"), []

    class Watcher:
        def subtree_closed(self, node, subtree, search):
            seen.extend((below, search.ranges(below)) for below in subtree.nodes(node))

    options = {"branching": "most-fractional", "subtrees": True, "fixing": False, "observers": [Watcher()]}
    lotbound.solve(instance, tree=tmp_path / "tree.jsonl", **options)
    lines = [line for line in bnb.read_tree(tmp_path / "tree.jsonl").nodes.values() if line.in_subtree]
    assert len(lines) > 10
    for line, (node, _) in zip(lines, seen, strict=True):
        assert (line.id, line.parent, line.depth, line.order or 0) == (node.id, node.parent.id, node.depth, node.order)
        assert (tuple(line.range), line.outcome) == (node.decision, node.outcome)
    for node, ranges in seen[:25]:
        best = program_of(instance, *ranges).minimum()
        assert best is None or node.bound <= best * (1 + 1e-7)


def test_a_helpers_subtrees_reach_the_record_and_the_counts(tmp_path):
    class AtOnce(Executor):
        def submit(self, function, *arguments):
            future = Future()
            future.set_result(answer := function(*arguments))
            reports.append(answer)
            return future

    reports, factory = [], SearchFactory(INSTANCE, {"selection": "breadth-first"}, 1e-4, 0, 2**30)
    team = Team([AtOnce()], pickle.dumps(factory), shift=1, delay=0)
    search = factory(0, [bnb.TreeRecorder(tmp_path / "tree.jsonl"), team, Lender(team)]).run()
    assert search.objective == pytest.approx(optimum(INSTANCE), rel=1e-4)
    assert_whole_record(tmp_path / "tree.jsonl", search)
    remote = [subtree.bounded for report in filter(None, reports) for subtree in report.subtrees.values()]
    assert 0 < sum(remote) <= search.total_nodes - search.nodes
    assert search.total_probes >= search.probes + sum(report.probes for report in filter(None, reports))


class Lender:
    """Has a team exchange nodes before each one, however quick the search is."""

    def __init__(self, team):
        self.team = team

    def node_closed(self, node, search):
        self.team._due = 0.0
