import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from itertools import pairwise

import networkx as nx
import pytest

import bnb
import lotbound
from instances.generators import trigeiro_like
from lotbound.plugins import BOUNDINGS
from tests.irregular import MODELS
from tests.support import assert_consistent, assert_optimal, branching_case, command, interruptible


@pytest.mark.parametrize("bounding", BOUNDINGS)
@pytest.mark.parametrize("selection", ["plunge", "ta-hybrid"])
def test_a_search_in_pieces_goes_on_with_its_nodes_bound_and_incumbent(tmp_path, bounding, selection):
    instance, best = branching_case("parallel")
    files, results = {"checkpoint": tmp_path / "saved", "tree": tmp_path / "tree.jsonl"}, []
    while not results or results[-1].status == "node_limit":
        limit = 2 + 2 ** len(results)
        rules = {"bounding": bounding, "selection": selection, "blocks": "uncapacitated"}
        results.append(lotbound.solve(instance, node_limit=limit, **rules, **files))
        assert_consistent(results[-1], best, best)
    assert_optimal(results[-1], best)
    assert [result.nodes for result in results[:2]] == [3, 7]
    for earlier, later in pairwise(results):
        assert (later.bound, -later.objective, later.seconds) >= (earlier.bound, -earlier.objective, earlier.seconds)
    again = lotbound.solve(instance, **files)
    assert (again.status, again.nodes, again.objective) == ("optimal", results[-1].nodes, results[-1].objective)
    tree = bnb.read_tree(files["tree"])
    assert sorted(tree.nodes) == list(range(len(tree.nodes)))
    assert nx.is_arborescence(tree.to_networkx())
    assert tree.incumbents[-1]["objective"] == tree.end["objective"] == again.objective


@pytest.mark.parametrize("bounding", BOUNDINGS)
def test_a_search_that_branched_on_counts_goes_on_without_them_and_back(tmp_path, bounding):
    instance, best = branching_case("clsp")
    files = {"checkpoint": tmp_path / "saved", "tree": tmp_path / "tree.jsonl"}
    counting = {"branching": "setup-counts", "selection": "breadth-first", "heuristics": []}
    lotbound.solve(instance, node_limit=7, **counting, **files)
    assert any("setups in period" in str(node.decision) for node in bnb.read_tree(files["tree"]).nodes.values())
    part = lotbound.solve(instance, bounding=bounding, branching="reliability", node_limit=2, **files)
    assert_consistent(part, best, best)
    shutil.copy(files["checkpoint"], tmp_path / "copy")
    assert_optimal(lotbound.solve(instance, checkpoint=tmp_path / "copy", **counting), best)
    assert_optimal(lotbound.solve(instance, bounding=bounding, branching="reliability", **files), best)
    assert bnb.read_tree(files["tree"]).best_path()


KILLED_SEARCH = """
import os, signal, sys, threading, lotbound

class Killer:
    def next_node(self, search):
        if not hasattr(self, "first"):
            self.first = search.nodes
            self.timer = threading.Timer(float(sys.argv[4]), os.kill, (os.getpid(), signal.SIGKILL))
        overdue = search.nodes - self.first - int(sys.argv[3])
        if overdue >= 0 and not self.timer.ident:
            self.timer.start()
        if overdue >= 2:
            self.timer.join()  # or else a quick search might end before a late timer

instance = lotbound.read(sys.argv[1])
lotbound.solve(instance, checkpoint=sys.argv[2], checkpoint_interval=0, heuristics=[], observers=[Killer()])
os._exit(0)
"""


@pytest.mark.parametrize("model", MODELS)
def test_a_search_that_is_killed_again_and_again_ends_at_the_optimum(tmp_path, model):
    (instance, best), chance = branching_case(model), random.Random(model)
    lotbound.write(instance, tmp_path / "case.json")
    nodes, endings = lotbound.solve(instance, heuristics=[]).nodes, []
    for _ in range(4 if model == "clsp" else 2):
        when = [str(chance.randint(1, nodes // 5)), str(chance.uniform(0, 0.002))]
        endings.append(
            subprocess.call([sys.executable, "-c", KILLED_SEARCH, tmp_path / "case.json", tmp_path / "saved", *when])
        )
    assert endings[0] == -signal.SIGKILL
    assert lotbound.solve(instance, checkpoint=tmp_path / "saved", node_limit=0).nodes > 0
    assert_optimal(lotbound.solve(instance, checkpoint=tmp_path / "saved"), best)


def test_a_damaged_or_foreign_checkpoint_is_refused_and_left_untouched(tmp_path):
    instance, path = branching_case("clsp")[0], tmp_path / "saved"
    lotbound.solve(instance, checkpoint=path, node_limit=5)
    content, chance = path.read_bytes(), random.Random(0)
    flipped = [
        content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :] for at in chance.sample(range(len(content)), 60)
    ]
    cut = [content[:at] for at in (0, 30, 200, len(content) - 1)]
    relabelled = [content.replace(b'"version": 2', b'"version": %d' % other) for other in (1, 3)]
    for bad in (*flipped, *cut, *relabelled):
        path.write_bytes(bad)
        with pytest.raises(lotbound.InputError, match="saved: "):
            lotbound.solve(instance, checkpoint=path)
        assert path.read_bytes() == bad
    path.write_bytes(content)
    with pytest.raises(lotbound.InputError, match="another instance"):
        lotbound.solve(instance.replace(holding_cost=1.5), checkpoint=path)
    assert path.read_bytes() == content


def test_nodes_dropped_within_a_wide_gap_cannot_prove_a_narrow_one(tmp_path):
    instance = branching_case("clsp")[0]
    lotbound.solve(instance, checkpoint=tmp_path / "saved", gap=0.2)
    with pytest.raises(lotbound.InputError, match=r"cannot prove 0\.0001"):
        lotbound.solve(instance, checkpoint=tmp_path / "saved")


@pytest.mark.parametrize(("number", "status", "workers"), [(signal.SIGINT, 130, 2), (signal.SIGTERM, 143, 1)])
def test_a_signal_saves_the_search_and_writes_the_result(tmp_path, number, status, workers):
    instance, saved, out = trigeiro_like(8, 60, load=0.95, seed=1), tmp_path / "saved", tmp_path / "result.json"
    lotbound.solve(instance, node_limit=3)  # compiles
    lotbound.write(instance, tmp_path / "hard.json")
    files = ["--checkpoint", saved, "--out", out]
    with interruptible("solve", tmp_path / "hard.json", "--gap", 0, "--workers", workers, *files) as process:
        while not saved.exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(number)
    result = json.loads(out.read_text())
    assert (process.returncode, result["status"]) == (status, "interrupted")
    resumed = lotbound.solve(instance, checkpoint=saved, node_limit=0, gap=0)
    assert (resumed.nodes, resumed.bound, resumed.objective) == (result["nodes"], result["bound"], result["objective"])


@pytest.mark.parametrize("option", ["--out", "--tree", "--checkpoint"])
def test_a_path_that_cannot_be_written_is_reported_before_the_search(tmp_path, option):
    lotbound.write(trigeiro_like(), tmp_path / "case.json")
    finished = command("solve", tmp_path / "case.json", option, tmp_path / "absent" / "file")
    assert finished.returncode == 2
    assert "cannot be written" in finished.stderr
    assert "nodes" not in finished.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_under_the_record_does_not_lose_the_plan():
    instance, best = branching_case("clsp")
    result = lotbound.solve(instance, tree="/dev/full")
    assert_optimal(result, best)
    assert "No space left" in result.warnings[0]


def test_near_the_memory_limit_the_search_goes_depth_first():
    instance, best = branching_case("parallel")

    def most_open(**limit):
        sizes = []
        watcher = type("Watcher", (), {"next_node": lambda self, search: sizes.append(len(search.frontier))})
        options = {"bounding": "network", "selection": "breadth-first", "heuristics": [], "observers": [watcher()]}
        assert_optimal(lotbound.solve(instance, **options, **limit), best)
        return max(sizes)

    assert most_open(memory_limit=0.01) < instance.setup_cost.size < most_open()
