"""The proof that the manual works by hand, and forgeries of it."""

import json
import re
import subprocess
import sys

import pytest

import instances
import lotbound
from instances.proof import checking, lines, tree
from tests.support import ROOT, command

PAGE = (ROOT / "docs/proofs.md").read_text(encoding="utf-8")
INSTANCE, PROOF = (re.search(f"```{kind}\n(.*?)```", PAGE, re.DOTALL)[1] for kind in ("json", "jsonl"))
HEADER, BRANCHING, RAY, LEAF = PROOF.splitlines(keepends=True)


@pytest.fixture
def files(tmp_path):
    (tmp_path / "instance.json").write_text(INSTANCE)
    (tmp_path / "proof.jsonl").write_text(PROOF)
    return tmp_path / "instance.json", tmp_path / "proof.jsonl"


def verify(files, text, **options):
    files[1].write_bytes(text if isinstance(text, bytes) else text.encode())
    return lotbound.verify(instances.read(files[0]), files[1], **options)


def changed(old, new):
    assert PROOF.count(old) == 1
    return PROOF.replace(old, new)


@pytest.mark.parametrize(
    "text",
    [
        PROOF,
        PROOF.rstrip(),
        "\ufeff" + PROOF.replace("\n", "\r\n\r\n"),
        HEADER + BRANCHING + LEAF + RAY,
        changed('"bound": 30', '"bound": "3.0e1"'),
    ],
)
def test_the_manuals_proof_holds(files, text):
    assert verify(files, text) == 30


FORGERIES = {
    "a higher claim": (changed('"bound": 30', '"bound": 30.000000000000000000001'), "line 4: the leaf's bound is 30"),
    "no plan": (changed('"bound": 30', '"bound": null'), "line 4: .* needs a ray"),
    "no claim": (changed(', "bound": 30', ""), "line 1: there is no bound"),
    "a claim that is true": (changed('"bound": 30', '"bound": true'), "line 1: the bound must be"),
    "a claim of NaN": (changed('"bound": 30', '"bound": NaN'), "line 1: 'NaN' is not a finite"),
    "a claim of NaN as text": (changed('"bound": 30', '"bound": "nan"'), "line 1: the bound must be"),
    "a claim with a huge exponent": (changed('"bound": 30', '"bound": "1e-999999999"'), "line 1: the bound must be"),
    "two claims": (changed('"bound": 30', '"bound": 99, "bound": 30'), "line 1: a key is repeated"),
    "another version": (changed('"version": 1', '"version": 2'), "line 1: the version is 2"),
    "another format": (INSTANCE.replace("\n", ""), "line 1: the format is 'lotbound-instance'"),
    "an empty file": ("", "line 1: is cut off"),
    "only a header": (HEADER, "line 2: the file ends, but node 0 has no line"),
    "a missing leaf": (HEADER + BRANCHING + LEAF, "line 4: the file ends, but node 1 has no line"),
    "a repeated leaf": (PROOF + LEAF, "line 5: node 2 is not open"),
    "a leaf in the place of another": (HEADER + BRANCHING + LEAF + LEAF, "line 4: node 2 is not open"),
    "a missing branching": (HEADER + RAY + LEAF, "line 2: node 1 is not open"),
    "one child": (changed("[1, 2]", "[2]"), "line 2: children: must be two"),
    "the same child twice": (changed("[1, 2]", "[2, 2]"), "line 2: children: node 2 is open already"),
    "the children swapped": (changed("[1, 2]", "[2, 1]"), "line 3: the ray gives -15"),
    "a split between whole numbers": (changed('"at": 0', '"at": 0.5'), "line 2: at: must be a whole"),
    "a split elsewhere": (changed('"at": 0', '"at": 1'), "line 3: the ray gives -5"),
    "a period from the end": (changed('["count", 0]', '["count", -2]'), "line 2: branch: .* no such quantity"),
    "a quantity of another model": (changed('["count", 0]', '["vehicles", 0]'), "line 2: branch: .* no such"),
    "a ray that gives 0": (changed("[10, 0]}}", "[7.5, 0]}}"), "line 3: the ray gives 0,"),
    "prices as a ray": (changed('"prices"', '"ray"'), "line 4: the ray gives -10"),
    "the wrong sign": (changed("[0, 1]", "[-1e-300, 1]"), "line 3: capacity: .* wrong sign"),
    "a price of NaN": (changed("[-10, 0]", "[-10, NaN]"), "line 4: 'NaN' is not a finite"),
    "an infinite price": (changed("[-10, 0]", "[-1e999, 0]"), "line 4: '-1e999' is not a finite"),
    "a price as text": (changed("[-10, 0]", '["-10", 0]'), "line 4: count: expected a list of 2 numbers"),
    "too few prices": (changed("[-10, 0]", "[-10]"), "line 4: count: expected a list of 2 numbers"),
    "rows of another model": (changed('"capacity"', '"space"'), "line 3: this instance has no rows 'space'"),
    "a further key": (changed('"node": 2', '"node": 2, "trust": 1'), "line 4: expected node and prices"),
    "a cut-off line": (PROOF[:-4], "line 4: is cut off"),
    "bytes that are no text": (PROOF.encode() + b"\xff\n", "line 5: is not UTF-8"),
    "a long number": (changed("[-10, 0]", f"[-10, {'1' * 10**6}]"), "line 4: a number is past the limit"),
    "deep nesting": (changed("[-10, 0]", "[" * 10**6), "line 4: is past the limit of 32 lists"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_refused_at_its_line(files, name):
    text, message = FORGERIES[name]
    with pytest.raises(lotbound.ProofError, match=message):
        verify(files, text)


def test_the_proof_of_another_instance_is_refused_with_either_fingerprint(files):
    ours = instances.read(files[0])
    instances.write(other := ours.replace(holding_cost=0.9), files[0])
    with pytest.raises(lotbound.ProofError, match=r"line 1: .* another instance"):
        verify(files, PROOF)
    with pytest.raises(lotbound.ProofError, match="line 4: the leaf's bound is 28"):
        verify(files, changed(ours.fingerprint(), other.fingerprint()))


def test_a_long_line_and_a_deep_tree_are_refused(files, monkeypatch):
    monkeypatch.setattr(tree, "MAX_DEPTH", 0)
    with pytest.raises(lotbound.ProofError, match="line 2: the tree is past the limit"):
        verify(files, PROOF)
    with pytest.raises(lotbound.ProofError, match="line 2: is past the limit of 16 MiB"):
        verify(files, HEADER + " " * (lines.MAX_LINE_BYTES + 1) + BRANCHING)


def test_several_processes_name_the_first_line_that_fails(files, monkeypatch):
    """Node 2 is split again and again at 2, which leaves each up side empty."""
    monkeypatch.setattr(checking, "_ALONE", 0.0)
    monkeypatch.setattr(checking, "_BATCH", 0.01)
    body = []
    for node in range(2, 402, 2):
        body.append({"node": node, "branch": ["count", 0], "at": 2, "children": [node + 2, node + 1]})
        body.append({"node": node + 1, "prices": {}})
    start, counts = HEADER + BRANCHING + RAY + "".join(json.dumps(line) + "\n" for line in body), []
    end = LEAF.replace('"node": 2', '"node": 402')
    assert verify(files, start + end, workers=2, progress=lambda leaves, _: counts.append(leaves)) == 30
    assert counts[-1] == 202
    with pytest.raises(lotbound.ProofError, match="line 404: the leaf's bound"):
        verify(files, start + end.replace("-10", "-9") + "{", workers=2)
    with pytest.raises(lotbound.ProofError, match="line 405: is cut off"):
        verify(files, start + end + "{", workers=2)


def test_the_command_has_three_exit_statuses(files, tmp_path):
    plan = {"production": [[10.00000001, 0], [0, 9.99999997]], "setup": [[1, 0], [0, 1]]}
    result = {"format": "lotbound-result", "version": 1, "plan": plan}
    (tmp_path / "result.json").write_text(json.dumps(result))
    good = command("verify", *files, "--plan", tmp_path / "result.json")
    assert good.returncode == 0
    assert "no plan costs less than 30.0" in good.stdout
    assert "largest violation is 3e-09" in good.stdout
    plan["production"][1][1] = 9.9
    (tmp_path / "result.json").write_text(json.dumps(result))
    short = command("verify", *files, "--plan", tmp_path / "result.json")
    assert (short.returncode, "demand is short" in short.stdout) == (1, True)
    files[1].write_text(PROOF + LEAF)
    forged = command("verify", *files)
    assert (forged.returncode, "line 5" in forged.stdout) == (1, True)
    missing = command("verify", files[0], tmp_path / "nothing")
    assert (missing.returncode, "cannot be read" in missing.stderr) == (2, True)


def test_verifying_loads_nothing_of_the_solver(files):
    script = (
        "import sys, lotbound, lotbound.cli.app as cli\n"
        "lotbound.verify(lotbound.read(sys.argv[1]), sys.argv[2])\n"
        "cli.app(['verify', *sys.argv[1:]], standalone_mode=False)\n"
        "assert not {'numba', 'bnb', 'relaxations', 'heuristics', 'networks'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script, *files], check=True, timeout=100)
