"""Stored files past their limits. The commands run in 4 GiB, and the padding is sparse."""

import json
import os
import resource
import shutil

import pytest

import bnb
import lotbound
from bnb.storage import sizes
from tests.support import ROOT, assert_optimal, branching_case, command

STORED = ROOT / "tests/stored/version-1"


def assert_refused(words, *arguments):
    finished = command(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32)))
    assert (finished.returncode, words in finished.stderr) == (2, True), finished.stderr


def padded(tmp_path, name, size):
    os.truncate(path := shutil.copy(STORED / name, tmp_path), size)
    return path


def test_a_padded_record_is_refused(tmp_path):
    path = padded(tmp_path, "tree.jsonl", 6 * 2**30)
    assert_refused("is past the size limit of 64 MiB", "plot", path, "--out", tmp_path / "tree.dot")
    saved = shutil.copy(STORED / "checkpoint", tmp_path)
    os.truncate(path, 17 * 2**30)
    with pytest.raises(lotbound.InputError, match="limit of 16 GiB"):
        lotbound.solve(lotbound.read(STORED / "instance.json"), checkpoint=saved, tree=path)
    assert os.path.getsize(path) == 17 * 2**30


def test_a_record_padded_with_lines_is_refused(tmp_path):
    content = (STORED / "tree.jsonl").read_bytes()
    paddings = {
        "limit of 1 MiB": b"\n" * (2**20 + 1),
        "limit is one": content.splitlines(True)[1],
        "opening brackets": b"[" + b"[]," * 2**20,
    }
    for words, padding in paddings.items():
        (tmp_path / "tree.jsonl").write_bytes(content + padding)
        with pytest.raises(bnb.TreeFileError, match=words):
            bnb.read_tree(tmp_path / "tree.jsonl")


def test_a_padded_checkpoint_is_refused(tmp_path):
    path = padded(tmp_path, "checkpoint", 6 * 2**30)
    assert_refused("size limit of 2 GiB", "solve", STORED / "instance.json", "--checkpoint", path)
    os.truncate(path, 2**31)
    with pytest.raises(lotbound.InputError, match="ends in zeros"):
        lotbound.solve(lotbound.read(STORED / "instance.json"), checkpoint=path)


def test_a_plan_of_too_many_periods_is_not_drawn(tmp_path):
    plan = {name: [[1] * 200_000] for name in ("stock", "load")}
    (tmp_path / "result.json").write_text(json.dumps({"format": "lotbound-result", "version": 1, "plan": plan}))
    assert_refused("limit of 20,000", "plot", tmp_path / "result.json", "--out", tmp_path / "plan.png")


@pytest.mark.parametrize("limit", ["MAX_RECORD_BYTES", "MAX_RECORD_LINE_BYTES"])
def test_a_record_ends_before_its_limit_and_still_opens(tmp_path, monkeypatch, limit):
    class Wordy(bnb.MostFractional):
        def start(self, search):
            search.problem.describe = lambda decision: "x" * 2000

    (instance, best), path = branching_case("clsp"), tmp_path / "tree.jsonl"
    monkeypatch.setattr(sizes, limit, 2000)
    result = lotbound.solve(instance, branching=Wordy(), tree=path)
    assert_optimal(result, best)
    assert "limit of 2,000 bytes" in result.warnings[0]
    assert list(bnb.read_tree(path).nodes) == [0]


@pytest.mark.parametrize("limit", ["MAX_CHECKPOINT_BYTES", "MAX_CHECKPOINT_LINE_BYTES"])
def test_a_checkpoint_past_its_limit_does_not_replace_one_that_opens(tmp_path, monkeypatch, limit):
    (instance, best), path = branching_case("clsp"), tmp_path / "saved"
    lotbound.solve(instance, checkpoint=path, node_limit=0, heuristics=[])
    before = path.read_bytes()
    monkeypatch.setattr(sizes, limit, len(before))
    result = lotbound.solve(instance, checkpoint=path)
    assert_optimal(result, best)
    assert "past the size limit" in result.warnings[0]
    assert path.read_bytes() == before


def test_a_damaged_record_is_kept_when_its_search_goes_on(tmp_path):
    (tmp_path / "tree.jsonl").write_bytes(damaged := (STORED / "tree.jsonl").read_bytes().replace(b'"id"', b"id", 1))
    files = {"checkpoint": shutil.copy(STORED / "checkpoint", tmp_path), "tree": tmp_path / "tree.jsonl"}
    assert "tree.old.jsonl" in lotbound.solve(lotbound.read(STORED / "instance.json"), **files).warnings[0]
    assert (tmp_path / "tree.old.jsonl").read_bytes() == damaged
    assert bnb.read_tree(files["tree"]).end["status"] == "optimal"
