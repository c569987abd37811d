"""Files as version 1 of each format wrote them. They must open in every release, so never write them again."""

import shutil

import bnb
import experiments
import lotbound
from tests.oracle import optimum
from tests.support import ROOT, assert_optimal, command

STORED = ROOT / "tests/stored/version-1"


def test_an_instance_a_workbook_and_a_result_open():
    assert lotbound.read(STORED / "instance.xlsx") == lotbound.read(STORED / "instance.json")
    assert command("check", STORED / "instance.json", STORED / "result.json").returncode == 0


def test_a_checkpoint_and_its_record_go_on_to_the_optimum(tmp_path):
    files = {"checkpoint": tmp_path / "checkpoint", "tree": tmp_path / "tree.jsonl"}
    for path in files.values():
        shutil.copy(STORED / path.name, path)
    instance, before = lotbound.read(STORED / "instance.json"), bnb.read_tree(files["tree"])
    assert before.end["status"] == "node_limit"
    assert_optimal(lotbound.solve(instance, **files), optimum(instance))
    assert bnb.read_tree(files["tree"]).nodes[0] == before.nodes[0]


def test_comparison_runs_open():
    assert [(run.strategy, run.status) for run in experiments.load(STORED).runs] == [("default", "optimal")]
