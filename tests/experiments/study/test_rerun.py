"""A study is made again from its folder alone."""

import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import experiments
import lotbound
from instances.generators import toledo_armentano_2007
from tests.support import RELEASES, command

FAMILY = "toledo-armentano-2007:setup_cost=high,seed=0..1"
RULE = """
from pathlib import Path

from shares import LEAST

Path("imported").touch()


class Deep:
    def __init__(self, share=0.5):
        self.share = share

    def branch(self, node, relaxation, search):
        candidates = relaxation.fractional()
        return candidates[int(max(self.share, LEAST) * candidates.size)] if candidates.size else None
"""
SCRIPT = f"""
import experiments
from mine import Deep


class Last:
    def branch(self, node, relaxation, search):
        return Deep(0.99).branch(node, relaxation, search)


strategies = [{{"branching": rule}} for rule in (Deep(0.01), Deep(0.5), Last())]
experiments.compare("{FAMILY}", strategies, out="study", start="best")
"""


@pytest.fixture
def home(tmp_path):
    for folder in (tmp_path / "home", tmp_path / "home/experiments"):
        folder.mkdir()
        (folder / "mine.py").write_text(RULE)
    (tmp_path / "home/shares.py").write_text("LEAST = 0.0\n")
    return tmp_path / "home"


def trees(folder):
    return {
        (run.instance, run.strategy): (run.status, run.objective, run.total_nodes)
        for run in experiments.load(folder).runs
    }


def moved_and_run_again(home):
    """The reader has a file of the plug-in's name too, which must not be taken."""
    reader = home.with_name("reader")
    shutil.copytree(home / "study", reader / "copy")
    shutil.rmtree(home)
    (reader / "mine.py").write_text("raise SystemExit")
    loading = subprocess.run([sys.executable, "-c", "import experiments; print(experiments.load('copy'))"], cwd=reader)
    assert (loading.returncode, (reader / "imported").exists()) == (0, False)
    finished = command("rerun", "copy", "--out", "again", "--workers", 1, module="experiments", cwd=reader)
    assert finished.returncode == 0, finished.stderr
    assert "running the code of the study's plug-ins" in finished.stderr
    assert "6 of 6 runs have the same" in finished.stdout
    assert trees(reader / "again") == trees(reader / "copy")
    assert len({nodes for *_, nodes in trees(reader / "copy").values()}) > 3
    return (reader / "copy/report.md").read_text()


def test_a_command_with_plug_ins_and_a_file_is_made_again_without_them(home):
    lotbound.write(toledo_armentano_2007(setup_cost="high", seed=5), home / "case.json")
    rules = ["mine:Deep(share=0.01)", "experiments/mine.py:Deep(share=0.9)+default"]
    words = [word for rule in rules for word in ("-s", f"branching={rule}")]
    finished = command(
        "compare", FAMILY, "case.json", *words, "--out", "study", "--workers", 1, module="experiments", cwd=home
    )
    assert finished.returncode == 0, finished.stderr
    report = moved_and_run_again(home)
    for fact in (
        "Command: lotbound-lab compare",
        "case.json",
        "share=0.01",
        "LEAST = 0.0",
        "numba",
        "cores",
        "time limit 60",
    ):
        assert fact in report


def test_a_scripts_objects_are_recorded_apart_and_made_again(home):
    (home / "script.py").write_text(SCRIPT)
    subprocess.run([sys.executable, "script.py"], cwd=home, check=True)
    report = moved_and_run_again(home)
    for fact in ("branching=Deep(share=0.01)", "branching=Deep(share=0.5)", "    class Last:", "    class Deep:"):
        assert fact in report


def test_other_nodes_and_another_optimum_are_named(tmp_path):
    experiments.compare(FAMILY, ["default"], out=tmp_path / "study")
    header, first, second = map(json.loads, (tmp_path / "study/runs.jsonl").read_text().splitlines())
    first["total_nodes"] += 1
    second["objective"] = second["bound"] = second["objective"] + 100
    (tmp_path / "study/runs.jsonl").write_text("".join(json.dumps(line) + "\n" for line in (header, first, second)))
    again = experiments.rerun(tmp_path / "study", tmp_path / "again")
    assert [(line[0], line[3]) for line in again.differences] == [
        (first["instance"], "total nodes"),
        (second["instance"], "objective"),
    ]
    assert len(again.contradictions) == 1


def test_a_folder_that_cannot_be_made_again_is_refused_by_its_cause(tmp_path):
    with pytest.raises(lotbound.InputError, match=r"has no study\.json"):
        experiments.rerun(RELEASES["0.2.0"], tmp_path / "again")
    experiments.compare(FAMILY, ["default"], out=tmp_path / "study")
    with pytest.raises(lotbound.InputError, match="choose a new folder"):
        experiments.rerun(tmp_path / "study", tmp_path / "study")
    whole = json.loads((tmp_path / "study/study.json").read_text())
    faults = [{"code": "../elsewhere"}, {"seeds": ["a"]}, {"cases": [{}]}, {"gap": None}, {"keys": []}, {"version": 2}]
    for fault in faults:
        (tmp_path / "study/study.json").write_text(json.dumps(whole | fault))
        with pytest.raises(lotbound.InputError, match=rf"study\.json: {next(iter(fault))}"):
            experiments.rerun(tmp_path / "study", tmp_path / "again")
    assert not (tmp_path / "again").exists()


def test_two_commands_on_one_folder_do_each_run_once(tmp_path):
    def compare(_):
        return command("compare", FAMILY, "-s", "default", "--out", tmp_path, "--workers", 1, module="experiments")

    with ThreadPoolExecutor(2) as threads:
        assert [finished.returncode for finished in threads.map(compare, range(2))] == [0, 0]
    assert len((tmp_path / "runs.jsonl").read_text().splitlines()) == 1 + 2
