import itertools
import json
import os
import sys
from dataclasses import asdict

import pytest

import experiments
from experiments import journal
from experiments.reproduce import STUDIES, Scope
from instances import InputError
from tests.experiments.bench.test_bench import row
from tests.support import ROOT, command

BAKERY = ROOT / "examples/bakery.json"
HEADER = b'{"format": "lotbound-runs", "version": 1}'
RUN = row("a", "x", seconds=1, nodes=1, key="k")


def capped():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize(
    "words",
    [
        ("compare", BAKERY, "-s", "default", "--seeds", 10**9),
        ("bench", "molina:seed=0..999999999"),
        ("reproduce", "molina", "--samples", 10**9),
    ],
)
def test_a_command_refuses_too_many_runs(tmp_path, words):
    finished = command(*words, module="experiments", cwd=tmp_path, preexec_fn=capped)
    assert (finished.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "limit of 1,000,000 runs" in " ".join(finished.stderr.split())


@pytest.mark.parametrize(
    ("instances", "seeds"),
    [
        ("molina:seed=0..999999999", [0]),
        (f"molina:seed=0..{10**30}", [0]),
        ("molina:seed=0..999,items=1..501", [0]),
        (["molina:seed=1..300000"] * 2, [0]),
        ("molina:seed=0..999", range(501)),
        (BAKERY, itertools.count()),
    ],
)
def test_runs_are_counted_before_any_instance_is_made(instances, seeds):
    with pytest.raises(InputError, match="limit of 1,000,000 runs"):
        experiments.compare(instances, ["default", "ta-network"], seeds)


def test_an_empty_range_beside_a_huge_one_gives_no_instance():
    with pytest.raises(InputError, match="none were given"):
        experiments.compare("molina:seed=0..999999999,items=5..1", ["default"])


@pytest.mark.parametrize("paper", STUDIES)
def test_every_paper_counts_its_runs_first(paper):
    with pytest.raises(InputError, match="limit of 1,000,000 runs"):
        STUDIES[paper](Scope(samples=100_000))


@pytest.mark.parametrize(("size", "limit"), [(2**33, "2 GiB"), (2**27, "line 2 is past the size limit of 64 MiB")])
def test_a_padded_journal_is_refused_and_left_as_it_is(tmp_path, size, limit):
    path = tmp_path / "runs.jsonl"
    path.write_bytes(HEADER + b"\n")
    os.truncate(path, size)
    with pytest.raises(InputError, match=limit):
        experiments.compare(BAKERY, ["default"], out=tmp_path)
    assert path.stat().st_size == size
    path.unlink()


@pytest.mark.parametrize("end", [b"", b"\n", b'\n{"instance": "cut o'])
def test_a_journal_goes_on_after_its_last_whole_line(tmp_path, end):
    (tmp_path / "runs.jsonl").write_bytes(HEADER + end)
    journal.Journal(tmp_path).append(RUN)
    assert experiments.load(tmp_path).runs == [RUN]


def test_a_full_journal_takes_no_more_and_still_opens(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "MAX_JOURNAL_BYTES", len(HEADER) + len(json.dumps(asdict(RUN))) + 10)
    saved = journal.Journal(tmp_path)
    saved.append(RUN)
    with pytest.raises(InputError, match="another folder"):
        saved.append(RUN)
    assert experiments.load(tmp_path).runs == [RUN]
