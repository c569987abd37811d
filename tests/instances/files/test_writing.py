"""What we write runs no formula, and gives nobody new access."""

import csv
import io
import os
import random
import re
import stat

import numpy as np
import pytest

from instances import Clsp, InputError, Plan, read, write
from instances.files.disk import check_writable, replacing
from instances.files.writing import write_plan
from instances.text import format_csv, from_inert, inert

SMALL = Clsp(name="sample", demand=[[1, 2]], holding_cost=1)
posix_only = pytest.mark.skipif(os.name != "posix", reason="modes and owners are POSIX's")


def awkward_labels(count):
    chance = random.Random(0)
    return ["".join(chance.choices("a=+-@;,|\t\r\n '\"", k=chance.randint(1, 6))) for _ in range(count)]


def formulas_in(text):
    """The cells that begin like a formula under any separator, whether or not quotation marks are heeded."""
    readers = (csv.reader(io.StringIO(text, newline=""), delimiter=separator) for separator in ",;\t|")
    cells = [cell for reader in readers for row in reader for cell in row] + re.split("[,;\t|\r\n]", text)
    return [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]


@pytest.mark.parametrize("separator", ",\t")
def test_no_text_becomes_a_formula_or_leaves_its_cell(separator):
    for label in awkward_labels(5000):
        text = format_csv([["x", label, "y"]], separator)
        assert formulas_in(text) == [], label
        ((_, cell, _),) = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        assert from_inert(cell) == label


def test_plain_text_is_left_alone():
    labels = ["Rye, dark", "Rye - dark", "2027-01-04", "a=b", "'tis", "a; b"]
    assert list(map(inert, labels)) == list(map(from_inert, labels)) == labels


def test_a_cell_of_the_first_release_reads_as_it_did():
    assert [from_inert(cell) for cell in ("'=a;=b", "a;=b", "a;'=b")] == ["=a;=b", "a;=b", "a;'=b"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv"])
def test_instances_and_plans_hold_no_formula_and_labels_read_back(tmp_path, suffix):
    labels = list(dict.fromkeys(["a\r=1+1", "a;=1+1", "a\t@x", *awkward_labels(60)]))
    instance = SMALL.replace(items=labels, periods=labels[:2], demand=[[1, 2]] * len(labels), holding_cost=1,
                             initial_stock=0, setup_cost=0, unit_cost=0, unit_time=1, setup_time=0)  # fmt: skip
    write(instance, tmp_path / f"sample{suffix}")
    write_plan(instance, Plan(instance.demand, np.ones(instance.demand.shape)), {}, tmp_path / f"plan{suffix}")
    assert read(tmp_path / f"sample{suffix}") == instance
    assert [formulas_in(path.read_bytes().decode("utf-8-sig")) for path in tmp_path.iterdir()] == [[], []]


@posix_only
@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx", ".lp"])
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_replaced_file_keeps_its_mode(tmp_path, suffix, mode):
    (path := tmp_path / f"sample{suffix}").touch()
    path.chmod(mode)
    os.utime(path, (0, 0))
    write(SMALL, path)
    assert stat.S_IMODE(path.stat().st_mode) == mode
    assert path.stat().st_mtime > 0
    assert list(tmp_path.iterdir()) == [path]


@posix_only
def test_the_draft_of_a_private_file_is_private_and_a_new_file_follows_the_umask(tmp_path):
    (tmp_path / "private").touch(0o600)
    (tmp_path / "usual").touch()
    with replacing(tmp_path / "private") as draft:
        assert stat.S_IMODE(draft.stat().st_mode) == 0o600
    write(SMALL, tmp_path / "new.json")
    assert (tmp_path / "new.json").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_locked_folder_is_tried_once(tmp_path, monkeypatch):
    tried = []

    def refuse(path, *_):
        tried.append(path)
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as windows:
        windows.setattr(os, "open", refuse)
        with pytest.raises(InputError, match="cannot be written: Permission denied"):
            check_writable(tmp_path / "sample.json")
    assert [path.parent for path in tried] == [tmp_path.resolve()]
