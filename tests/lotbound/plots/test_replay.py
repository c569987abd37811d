"""The explorer, in a real browser, shows at each step what an observer of the search saw."""

import json
import re
from collections import Counter
from math import inf

import pytest

import bnb
import lotbound
from instances.generators import toledo_armentano_2007
from lotbound.plots import explore, plot_progress, plot_tree
from lotbound.plugins import SELECTIONS
from lotbound.presets import PRESETS
from tests.support import RELEASES

CASE = toledo_armentano_2007(setup_cost="high", seed=1)
OUTCOMES = ["branched", "pruned", "infeasible", "open", "solved"]
STEPS = """(steps) => steps.map((step) => {
  replay.jump(step);
  return [byId("readout").textContent, active.counters.map((counter) => counter.textContent)];
})"""
NODES = """() => active.tree.id.map((id, node) => [id, Object.fromEntries(factsOf(active.tree, node))])"""


class Witness:
    """For each count of bounded nodes, the last state that the search had with it; and that at each closing."""

    def __init__(self):
        self.steps, self.closings, self.closed = {}, {}, Counter()

    def node_closed(self, node, search):
        self.closed[node.outcome] += 1
        self.closings[node.id] = search.objective, search.bound

    def subtree_closed(self, node, subtree, search):
        self.closed.update(below.outcome for below in subtree.nodes(node))

    def next_node(self, search):
        counts = self.closed | Counter(open=len(search.frontier))
        if search.total_nodes:
            self.steps[search.total_nodes] = search.objective, search.bound, [counts[name] for name in OUTCOMES]

    finish = next_node


def number(text):
    return inf if text in ("infinite", "\N{EN DASH}") else float(text.replace(",", ""))


def assert_replays(visit, record, witness, columns=slice(None)):
    page = visit(explore(record).html())
    assert witness.steps
    for (step, seen), (readout, legend) in zip(
        witness.steps.items(), page.evaluate(STEPS, list(witness.steps)), strict=True
    ):
        shown = re.fullmatch(r"(\S+) bounded.*incumbent (\S+).*bound (\S+)\sgap.*", readout).groups()
        assert list(map(number, shown)) == pytest.approx([step, *seen[:2]], rel=1e-7), step
        assert [number(words.split()[1]) for words in legend][columns] == seen[2][columns], step
    for node, facts in page.evaluate(NODES):
        if node in witness.closings:
            shown = [number(facts[name]) for name in ("Incumbent then", "Tree's bound then")]
            assert shown == pytest.approx(witness.closings[node], rel=1e-9), node
    return page


def assert_stars_select_their_nodes(page):
    page.evaluate("replay.jump(replay.end), active.painter.paint(0)")
    box = page.locator(".panel .plot canvas").bounding_box()
    stars = page.evaluate("active.painter.stars.map(([node, x, y]) => [active.tree.id[node], x, y])")
    for node, x, y in stars:
        page.mouse.click(box["x"] + x, box["y"] + y)
        assert page.inner_text("#node h2") == f"Node {node}"
    return len(stars)


def watch(record, witness=None, instance=CASE, **options):
    witness = witness or Witness()
    return witness, lotbound.solve(instance, tree=record, observers=[witness], **options)


def as_of_release_two(record):
    """Without the fields that came later."""
    lines = list(map(json.loads, record.read_text().splitlines()))
    for line in lines:
        for part in (line, *line.get("incumbents", ())):
            for key in ("total_nodes", "put_back", "gap", "resumed"):
                part.pop(key, None)
    record.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return record


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_replays_truly_from_a_record_of_any_release(visit, tmp_path, preset):
    instance = toledo_armentano_2007(periods=6, setup_cost="high", seed=0)
    for case in (CASE, instance):
        witness, _ = watch(record := tmp_path / "tree.jsonl", instance=case, preset=preset, node_limit=1500)
        assert assert_stars_select_their_nodes(assert_replays(visit, record, witness))
        if preset == "ta-lagrangian":  # its children start with bounds of their own, which an old record does not hold
            closings = {node.total_nodes for node in bnb.read_tree(record).nodes.values()}
            witness.steps = {step: seen for step, seen in witness.steps.items() if step in closings}
        assert_replays(visit, as_of_release_two(record), witness)


@pytest.mark.parametrize("branching", ["most-fractional", "reliability", "look-ahead"])
@pytest.mark.parametrize("selection", SELECTIONS)
def test_each_selection_rule_replays_truly(visit, tmp_path, selection, branching):
    witness, _ = watch(record := tmp_path / "tree.jsonl", selection=selection, branching=branching, heuristics=[])
    assert assert_stars_select_their_nodes(assert_replays(visit, record, witness))


@pytest.mark.parametrize("preset", ["ta-network", "default"])
@pytest.mark.parametrize("keeps_its_record", [True, False])
def test_a_stopped_and_a_resumed_search_replay_truly(visit, tmp_path, preset, keeps_its_record):
    record, options = tmp_path / "tree.jsonl", {"preset": preset, "checkpoint": tmp_path / "saved", "subtrees": False}
    witness, result = watch(record, node_limit=15, **options)
    assert result.status == "node_limit"
    assert_replays(visit, record, witness)
    if not keeps_its_record:
        record.unlink()
        witness = Witness()
    watch(record, witness, **options)
    page = assert_replays(visit, record, witness, slice(None) if keeps_its_record else slice(1, None))
    assert page.inner_text(".panel h2").endswith("optimal")


@pytest.mark.parametrize("node_limit", [300, None])
def test_a_search_that_finds_nothing_after_its_checkpoint_still_has_its_incumbent(visit, tmp_path, node_limit):
    options = {"preset": "ta-network", "checkpoint": tmp_path / "saved", "start": lotbound.solve(CASE, gap=0)}
    lotbound.solve(CASE, node_limit=node_limit and 40, **options)
    witness, _ = watch(record := tmp_path / "tree.jsonl", **options)
    assert_replays(visit, record, witness, slice(1, None))
    if node_limit:
        witness.steps, witness.closings = dict([witness.steps.popitem()]), {}
        assert_replays(visit, as_of_release_two(record), witness, slice(1, None))


@pytest.mark.parametrize("preset", ["ta-network", "default"])
def test_a_killed_search_counts_the_nodes_that_were_open(visit, tmp_path, preset):
    witness, _ = watch(record := tmp_path / "tree.jsonl", preset=preset, subtrees=False)
    lines = record.read_text().splitlines(keepends=True)
    record.write_text("".join(lines[:20]) + lines[20][:30])
    last, kept = json.loads(lines[19])["total_nodes"], {json.loads(line)["id"] for line in lines[1:20]}
    witness.steps = {step: seen for step, seen in witness.steps.items() if step < last}
    witness.closings = {node: seen for node, seen in witness.closings.items() if node in kept}
    page = assert_replays(visit, record, witness)
    page.keyboard.press("End")
    assert "open 0" not in page.inner_text(".legend")


@pytest.mark.parametrize("preset", ["ta-network", "default"])
def test_an_infeasible_tree_ends_on_an_infinite_bound(visit, tmp_path, preset):
    instance = lotbound.Parallel(
        demand=[[0, 4]] * 5, holding_cost=1, setup_cost=5, setup_time=4, unit_time=1, capacity=[[11, 11]] * 2
    )
    witness, result = watch(record := tmp_path / "tree.jsonl", instance=instance, preset=preset)
    assert (result.status, result.total_nodes > 1) == ("infeasible", True)
    for _ in range(2):
        assert "bound infinite" in assert_replays(visit, record, witness).inner_text("#readout")
        as_of_release_two(record)


def test_a_wide_gap_is_named_and_its_plan_is_only_the_best_found(visit, tmp_path):
    _, result = watch(record := tmp_path / "tree.jsonl", preset="ta-network", gap=0.005)
    tree, page = bnb.read_tree(record), visit(explore(record).html())
    within = next(node for node in tree.nodes.values() if node.outcome == "pruned" and node.bound < result.objective)
    page.fill("#find", str(within.id))
    page.keyboard.press("Enter")
    assert "a gap of 0.5% is allowed" in page.inner_text(".outcome")
    assert "optim" not in page.inner_text("body")
    ax = plot_tree(tree)
    assert f"{len(tree.nodes)} nodes, {result.total_nodes} bounded" in ax.get_title()
    assert "path to the best found" in [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_record_ends_on_its_own_figures(visit, release):
    tree = bnb.read_tree(RELEASES[release] / "tree.jsonl")
    readout = visit(explore(tree).html()).inner_text("#readout")
    shown = re.search(r"incumbent (\S+).*bound (\S+)", readout).groups()
    assert list(map(number, shown)) == pytest.approx([tree.end["objective"], tree.end["bound"]], rel=1e-7)


def test_the_picture_of_progress_has_the_same_bounds(tmp_path):
    witness, _ = watch(record := tmp_path / "tree.jsonl", preset="ta-network")
    drawn = dict(plot_progress(bnb.read_tree(record), against="nodes").lines[1].get_xydata()[1:].tolist())
    assert len(drawn) > 20
    assert all(bound == witness.steps[step][1] for step, bound in drawn.items() if step)
