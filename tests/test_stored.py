"""Files as each release wrote them. They must open in every later one, so never write them again."""

import json
import shutil

import pytest

import bnb
import experiments
import lotbound
from tests.oracle import optimum
from tests.support import RELEASES, assert_optimal, command


@pytest.fixture(params=RELEASES)
def stored(request, tmp_path):
    return shutil.copytree(RELEASES[request.param], tmp_path / "stored")


def test_an_instance_a_workbook_and_a_result_open(stored):
    assert lotbound.read(stored / "instance.xlsx") == lotbound.read(stored / "instance.json")
    assert command("check", stored / "instance.json", stored / "result.json").returncode == 0


def test_a_checkpoint_and_its_record_go_on_to_the_optimum(stored):
    files = {"checkpoint": stored / "checkpoint", "tree": stored / "tree.jsonl"}
    instance, before = lotbound.read(stored / "instance.json"), bnb.read_tree(files["tree"])
    assert before.end["status"] == "node_limit"
    result = lotbound.solve(instance, **files)
    assert_optimal(result, optimum(instance))
    assert (bnb.read_tree(files["tree"]).nodes[0], result.warnings) == (before.nodes[0], [])


def test_comparison_runs_open(stored):
    first, *rivals = experiments.load(stored).runs
    assert (first.strategy, first.status) == ("default", "optimal")
    assert all(run.is_solved for run in rivals)


@pytest.mark.parametrize("stored", ["0.2.0"], indirect=True)
def test_proofs_hold_and_a_draft_goes_on(stored):
    instance = lotbound.read(stored / "instance.json")
    for path in (stored / "whole.proof", stored / "stopped.proof"):
        assert lotbound.verify(instance, path) == json.loads(path.read_text().partition("\n")[0])["bound"]
    files = {"checkpoint": stored / "checkpoint", "proof": stored / "new.proof"}
    result = lotbound.solve(instance, branching="most-fractional", node_limit=40, **files)
    proved = lotbound.verify(instance, files["proof"])
    assert lotbound.verify(instance, stored / "stopped.proof") < proved < optimum(instance)
    assert proved == pytest.approx(result.bound, rel=1e-9)
