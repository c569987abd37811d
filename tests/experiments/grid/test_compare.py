import csv
import json
import os
import signal
from contextlib import nullcontext

import pytest

import bnb
import experiments
import lotbound
from experiments.grid.journal import Journal
from experiments.report.profiles import performance_ratios
from experiments.report.summary import significance_table, summary_table
from experiments.report.tables import Table
from tests.experiments.bench.test_bench import row
from tests.support import ROOT, command

FAMILY = "toledo-armentano-2007:setup_cost=high,seed=0..2"


def killer(marker=None):
    """A rule that kills its process: once if there is a `marker` to leave, and else always."""

    class Killer(bnb.MostFractional):
        def branch(self, node, relaxation, search):
            if marker is None or not marker.exists():
                marker and marker.touch()
                os.kill(os.getpid(), signal.SIGKILL)
            return super().branch(node, relaxation, search)

    return {"branching": Killer()}


def test_a_grid_is_the_same_on_one_process_on_two_and_on_dask_though_workers_die(tmp_path, cluster):
    def grid(rule, **where):
        strategies = {"default": "default", "network": "bounding=network", "own": rule}
        runs = experiments.compare(FAMILY, strategies, seeds=[0, 1], **where).runs
        return [(run.instance, run.strategy, run.seed, run.status, run.objective, run.nodes) for run in runs]

    alone = grid("branching=most-fractional")
    assert [line[3] for line in alone] == ["optimal"] * 18
    assert grid(killer(tmp_path / "local"), workers=2) == alone
    assert grid(killer(tmp_path / "dask"), scheduler=cluster) == alone
    assert {path.name for path in tmp_path.iterdir()} == {"local", "dask"}


def test_a_run_that_raises_or_crashes_is_a_row_and_the_others_go_on():
    class Faulty:
        def branch(self, node, relaxation, search):
            raise ZeroDivisionError("my own fault")

    strategies = {"faulty": {"branching": Faulty()}, "fatal": killer(), "sound": "default"}
    comparison = experiments.compare(ROOT / "examples/bakery.json", strategies)
    assert [run.status for run in comparison.runs] == ["error", "crashed", "optimal"]
    line = Faulty.branch.__code__.co_firstlineno + 1
    assert comparison.runs[0].message == f"ZeroDivisionError: my own fault (line {line} of {__name__}, in branch)"
    assert [line[2] for line in comparison.tables()[0].rows] == ["1", "1", "0"]


def test_a_restart_skips_the_saved_runs_even_after_a_torn_line(tmp_path):
    first = experiments.compare(FAMILY, ["default"], out=tmp_path)
    journal = tmp_path / "runs.jsonl"
    journal.write_bytes(journal.read_bytes()[:-40])
    fresh = []
    second = experiments.compare(FAMILY, ["default"], out=tmp_path, on_run=lambda run, *_: fresh.append(run))
    assert [run.instance for run in fresh[1:]] == [first.runs[2].instance]
    assert second.runs[:2] == first.runs[:2]
    assert experiments.load(tmp_path).runs == second.runs


@pytest.mark.parametrize(
    ("instances", "strategy", "message"),
    [
        (FAMILY, "branching=stronk", "did you mean 'strong'"),
        (FAMILY, "branching=absent:Rule", "cannot be loaded"),
        (FAMILY, "hihgs", "did you mean 'highs'"),
        ([FAMILY, ROOT / "README.md"], "default", "README.md"),
        ("molina:itms=3", "default", "did you mean 'items'"),
    ],
)
def test_a_mistake_is_reported_before_any_run(tmp_path, instances, strategy, message):
    with pytest.raises(lotbound.InputError, match=message):
        experiments.compare(instances, ["ta-network", strategy], out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_file_of_the_users_is_not_overwritten_and_a_damaged_journal_is_named(tmp_path):
    (tmp_path / "report.md").write_text("mine")
    with pytest.raises(lotbound.InputError, match="would be overwritten"):
        experiments.compare(FAMILY, ["default"], out=tmp_path)
    line = {"instance": "a", "model": "clsp", "items": 1, "machines": 1, "periods": 1, "strategy": "x", "seed": 0}
    line |= {"status": "optimal", "seconds": 1, "nodes": 1}
    for fault in ({}, {"objective": "x"}, {"seconds": None}, {"key": []}, {"bound": float("nan")}, {"history": [[1]]}):
        (tmp_path / "runs.jsonl").write_text(
            '{"format": "lotbound-runs", "version": 1}\n' + json.dumps(line | fault) + "\n"
        )
        with pytest.raises(lotbound.InputError, match="line 2") if fault else nullcontext():
            experiments.load(tmp_path)


@pytest.mark.parametrize("ending", ["", "\n\n", "\r\n \r\n"])
def test_a_journal_keeps_its_last_run_however_an_editor_ended_it(tmp_path, ending):
    (tmp_path / "runs.jsonl").write_text((ROOT / "tests/stored/version-1/runs.jsonl").read_text().rstrip() + ending)
    Journal(tmp_path).append(row("b", "x", seconds=1, nodes=7))
    assert [run.nodes for run in experiments.load(tmp_path).runs] == [50, 7]


def test_the_command_writes_a_row_per_run_and_a_report(tmp_path):
    strategies = ["-s", "default", "-s", "branching=custom_branching:EarliestPeriod", "-s", "highs", "-s", "scip"]
    finished = command("compare", FAMILY, *strategies, "--out", tmp_path, module="experiments", cwd=ROOT / "examples")
    assert finished.returncode == 0, finished.stderr
    with (tmp_path / "runs.csv").open() as file:
        lines = list(csv.DictReader(file))
    assert [line["status"] for line in lines] == ["optimal"] * 12
    assert all(0 < float(line["primal_dual_integral"]) <= 1.05 * float(line["seconds"]) for line in lines)
    assert "numba" in lines[0]["versions"]
    assert "![Performance profile of the seconds](profile-seconds.png)" in (tmp_path / "report.md").read_text()
    assert r"custom\_branching" in (tmp_path / "report.tex").read_text()
    assert (tmp_path / "profile-nodes.pdf").read_bytes().startswith(b"%PDF")


def test_the_figures_follow_their_definitions():
    runs = [
        row("a", "x", seconds=0.3, nodes=300, objective=100, root_bound=90),
        row("b", "x", seconds=1.5, nodes=800, objective=50, root_bound=40),
        row("a", "y", seconds=0.9, nodes=0, objective=100),
        row("b", "y", "time_limit", seconds=3.9, nodes=5, objective=60),
    ]
    first, second = summary_table(runs).rows
    assert first[:6] == ["x", "2 of 2", "0", "0.700", "500", "15.00"]  # sqrt(0.4 * 1.6) - 0.1; (10 + 20) / 2
    assert second[:5] == ["y", "1 of 2", "0", "1.90", "200"]  # its stop counts as 800 nodes
    assert (first[-1], second[-1]) == ("300", "0")
    assert performance_ratios(runs, "seconds") == {"x": [1, 1], "y": [pytest.approx(3), float("inf")]}


@pytest.mark.parametrize(("count", "verdict", "p"), [(5, "no clear difference", "0.12"), (8, "better", "0.016")])
def test_a_difference_is_significant_only_on_enough_instances(count, verdict, p):
    runs = [
        row(str(n), label, seconds=1 + n * slow + slow, nodes=9)
        for n in range(count)
        for label, slow in (("x", 1), ("y", 0))
    ]
    seconds, nodes = significance_table(runs).rows
    assert (seconds[2], seconds[7]) == (verdict, p)  # twice 2 / 2 ** count, for the two tests
    assert nodes[2] == "no clear difference"


def test_no_label_breaks_a_table():
    table = Table("t", ["name", "n"], [["=a|b & \\input{x}_1%\n", "1"]])
    assert r"=a\textbar{}b \& \textbackslash{}input\{x\}\_1\%\textbackslash{}n & 1 \\" in table.latex()
    assert r"| =a\|b \& \\input{x}\_1%\\n | 1 |" in table.markdown()
    assert table.csv().splitlines()[1].startswith("\"'=a")
