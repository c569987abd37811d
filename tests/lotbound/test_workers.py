import json
import os
import signal
import time

import networkx as nx
import pytest

import bnb
import lotbound
from bnb.branching.history import History
from tests.irregular import MODELS
from tests.support import assert_consistent, assert_optimal, branching_case, command


def waiting_leader(share=2, crash_marker=None):
    """A branching rule that waits in this process until helpers have done `share` nodes, or one has crashed.

    So even a small tree is shared, however slowly the helpers start.
    """
    leader = os.getpid()

    class WaitingLeader(bnb.MostFractional):
        calls = remote = 0

        def is_waiting(self):
            return not crash_marker.exists() if crash_marker else self.remote < share

        def branch(self, node, relaxation, search):
            self.calls += 1
            if os.getpid() == leader:
                deadline, before = time.monotonic() + 300, search.nodes - self.remote
                while len(search.frontier) > 2 and self.is_waiting() and not search.should_end():
                    assert time.monotonic() < deadline, "no helper has reported"
                    self.remote = search.nodes - before
                    time.sleep(0.01)
            elif crash_marker and self.calls > 2 and not crash_marker.exists():
                crash_marker.touch()
                os.kill(os.getpid(), signal.SIGKILL)
            return super().branch(node, relaxation, search)

    return {"branching": WaitingLeader(), "heuristics": [], "selection": "breadth-first"}


def assert_whole(path, result):
    tree = bnb.read_tree(path)
    assert sorted(tree.nodes) == list(range(len(tree.nodes)))
    assert nx.is_arborescence(tree.to_networkx())
    assert sum(node.order is not None for node in tree.nodes.values()) == result.total_nodes


@pytest.mark.parametrize("model", MODELS)
def test_two_workers_prove_the_optimum_and_record_one_tree(tmp_path, model):
    instance, best = branching_case(model)
    lotbound.solve(instance)  # compiles
    result = lotbound.solve(instance, workers=2, tree=tmp_path / "tree.jsonl", **waiting_leader())
    assert_optimal(result, best)
    assert_whole(tmp_path / "tree.jsonl", result)
    assert result.statistics[-1]["calls"] > 1


def test_a_search_that_ends_while_its_helpers_start_leaves_quietly(tmp_path):
    instance, best = branching_case("clsp")
    lotbound.write(instance, tmp_path / "case.json")
    finished = command("solve", tmp_path / "case.json", "--workers", 3, "--out", tmp_path / "result.json")
    assert finished.returncode == 0
    assert not any(word in finished.stderr for word in ("Traceback", "Warning"))
    assert json.loads((tmp_path / "result.json").read_text())["objective"] == pytest.approx(best, rel=1e-4)


def test_a_helper_starts_from_the_leaders_pseudo_costs(tmp_path):
    (instance, best), options, leader = branching_case("parallel"), waiting_leader(), os.getpid()
    seen = tmp_path / "seen"

    class Learner(type(options["branching"])):
        def is_waiting(self):
            return not seen.exists()

        def start(self, search):
            self.history = History(len(search.problem.lower))
            if os.getpid() == leader:
                self.history.record(0, 1.0, 42.0)

        def branch(self, node, relaxation, search):
            if os.getpid() != leader and not seen.exists():
                seen.write_text(str(self.history.gains[0].sum()))
            return super().branch(node, relaxation, search)

    options["branching"] = Learner()
    assert_optimal(lotbound.solve(instance, bounding="network", workers=2, **options), best)
    assert seen.read_text() == "42.0"


def test_a_node_limit_holds_across_workers_and_the_checkpoint_goes_on(tmp_path):
    instance, best = branching_case("parallel")
    files = {"checkpoint": tmp_path / "saved", "tree": tmp_path / "tree.jsonl"}
    part = lotbound.solve(instance, bounding="network", workers=3, node_limit=100, **files, **waiting_leader(100))
    assert (part.status, part.nodes) == ("node_limit", 100)
    assert_consistent(part, best, best)
    assert_whole(files["tree"], part)
    assert part.statistics[-1]["calls"] > 1
    assert_optimal(lotbound.solve(instance, **files), best)


@pytest.mark.parametrize("on_dask", [False, True])
def test_a_lost_workers_nodes_are_searched_again(tmp_path, request, on_dask):
    instance, best = branching_case("parallel")
    where = {"scheduler": request.getfixturevalue("cluster")} if on_dask else {"workers": 2}
    options = waiting_leader(crash_marker=tmp_path / "crashed") | where
    result = lotbound.solve(instance, bounding="network", tree=tmp_path / "tree.jsonl", **options)
    assert (tmp_path / "crashed").exists()
    assert_optimal(result, best)
    assert_whole(tmp_path / "tree.jsonl", result)
