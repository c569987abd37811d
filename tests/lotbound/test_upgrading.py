"""The stored files are those of a run of 0.1.0 that called 160 optimal.

The optimum is 139. The stock of 72 after period 1 is 60 above its safety stock, and costs 120. That leaves 22 of the 29
wanted after period 2. Making the other 7 in period 1 costs 5 + 2 * 7.
"""

import json
import shutil

import pytest

import bnb
import lotbound
from tests.support import ROOT, assert_optimal, command

STORED = ROOT / "tests/stored/version-1/safety-stock"


@pytest.fixture
def files(tmp_path):
    for name in ("checkpoint", "tree.jsonl"):
        shutil.copy(STORED / name, tmp_path)
        (tmp_path / name).chmod(0o600)
    return {"checkpoint": tmp_path / "checkpoint", "tree": tmp_path / "tree.jsonl"}


def solve(**options):
    return lotbound.solve(lotbound.read(STORED / "instance.json"), **options)


def test_an_old_checkpoint_keeps_its_plan_and_loses_its_bound(files):
    result = solve(node_limit=0, heuristics=[], **files)
    assert (result.status, result.objective, result.nodes) == ("node_limit", 160, 0)
    assert result.bound <= 139
    assert "the tree starts again" in result.warnings[0]
    assert [one["objective"] for one in bnb.read_tree(files["tree"]).incumbents] == [160]
    header = json.loads(files["checkpoint"].read_bytes().partition(b"\n")[0])
    assert (header["version"], header["product_version"]) == (2, lotbound.__version__)
    assert solve(node_limit=0, **files).warnings == []


def test_a_run_that_ended_at_a_wrong_optimum_goes_on_to_the_right_one(files):
    assert_optimal(solve(**files), 139)
    assert bnb.read_tree(files["tree"]).end["objective"] == pytest.approx(139)


def test_the_old_files_are_kept_and_nothing_is_overwritten(tmp_path, files):
    (tmp_path / "checkpoint.old").write_text("mine")
    finished = command("solve", STORED / "instance.json", "--checkpoint", files["checkpoint"], "--tree", files["tree"])
    for name, copy in (("checkpoint", "checkpoint.old-2"), ("tree.jsonl", "tree.old.jsonl")):
        assert (tmp_path / copy).read_bytes() == (STORED / name).read_bytes()
        assert f"kept as {tmp_path / copy}" in finished.stderr
        assert [(tmp_path / one).stat().st_mode & 0o777 for one in (name, copy)] == [0o600, 0o600]
    assert (tmp_path / "checkpoint.old").read_text() == "mine"


def test_an_old_record_is_kept_also_if_the_checkpoint_was_renewed_without_it(tmp_path, files):
    solve(checkpoint=files["checkpoint"])
    assert "cannot be trusted" in solve(**files).warnings[0]
    assert (tmp_path / "tree.old.jsonl").read_bytes() == (STORED / "tree.jsonl").read_bytes()


def test_a_checkpoint_that_rounding_has_misled_starts_again(tmp_path):
    """Release 0.2.0 called 700 optimal. Two lots of 2 just fit, for two setups at 15 and 6 units held at 2."""
    shutil.copytree(ROOT / "tests/stored/0.2.0/exact-fit", tmp_path, dirs_exist_ok=True)
    result = lotbound.solve(lotbound.read(tmp_path / "instance.json"), checkpoint=tmp_path / "checkpoint")
    assert_optimal(result, 42)
    assert "fits these decimals exactly" in result.warnings[0]


def test_plot_warns_of_old_safety_stock_files_and_of_no_others(tmp_path):
    files = [folder / name for folder in (STORED, STORED.parent) for name in ("result.json", "tree.jsonl")]
    finished = command("plot", *files, "--out", tmp_path / "progress.svg")
    assert finished.returncode == 0
    assert [f"warning: {file}: " in finished.stderr for file in files] == [True, True, False, False]
