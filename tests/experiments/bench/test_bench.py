import csv
import re

import pytest

import lotbound
from experiments.bench import bench_table
from experiments.bench.roots import root_table
from experiments.grid.runs import Run
from experiments.report.measures import contradictions
from tests.oracle import optimum
from tests.relaxations.test_bounds import lp_bound
from tests.support import ROOT, branching_case, command


def row(instance, strategy, status="optimal", **figures):
    return Run(instance, "clsp", 1, 1, 1, strategy, 0, status, **figures)


def test_the_speed_up_is_against_the_fastest_rival_per_instance():
    seconds = {"a": (1, 4, 100), "b": (2, 900, 50)}
    labels = ("default", "highs", "scip")
    table = bench_table(
        [row(name, label, seconds=one) for name in seconds for label, one in zip(labels, seconds[name], strict=True)]
    )
    assert [line[4] for line in table.rows] == ["4.00", "25.0"]
    assert "anyone proved: 10.0" in table.notes[1]


def test_an_instance_that_only_a_rival_proves_counts_against_us():
    table = bench_table([row("a", "default", "time_limit", seconds=20, gap=0.1), row("a", "highs", seconds=2, gap=0)])
    assert "anyone proved: 0.100" in table.notes[1]
    assert "faster on: a" in table.notes[1]


def test_a_rival_that_did_not_run_is_named():
    table = bench_table([row("a", label, seconds=1) for label in ("default", "highs", "highs-fl", "scip")])
    assert "Not among these rivals: scip-fl." in table.notes[-1]


def test_a_bound_above_another_runs_plan_is_flagged():
    honest = [row("a", "x", objective=10, bound=9.999), row("a", "y", "time_limit", objective=12, bound=10)]
    assert not list(contradictions(honest))
    assert len(list(contradictions([*honest, row("a", "z", objective=11, bound=11)]))) == 1
    assert len(list(contradictions([*honest, row("a", "z", "infeasible")]))) == 2


def test_bench_runs_the_product_and_all_four_rivals(tmp_path):
    bakery = ROOT / "examples/bakery.json"
    finished = command("bench", bakery, "--peers", "all", "--out", tmp_path, module="experiments")
    assert finished.returncode == 0, finished.stderr
    with (tmp_path / "runs.csv").open() as file:
        objectives = {line["strategy"]: float(line["objective"]) for line in csv.DictReader(file)}
    expected = dict.fromkeys(("default", "highs", "highs-fl", "scip", "scip-fl"), optimum(lotbound.read(bakery)))
    assert objectives == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("option", "first_cell"),
    [
        ("--node-lps", "bakery"),
        ("--recording", "bakery"),
        ("--team", "bakery"),
        ("--reading", ".xlsx"),
        ("--cold-network", "grid"),
    ],
)
def test_each_other_benchmark_prints_a_row_of_figures(option, first_cell):
    count = 2 if option == "--team" else 20
    finished = command("bench", ROOT / "examples/bakery.json", option, count, module="experiments")
    assert finished.returncode == 0, finished.stderr
    assert re.search(rf"^{first_cell}( +-?[0-9.]+){{4}}", finished.stdout, re.MULTILINE)


def test_the_root_table_has_each_bounding_s_distance_from_the_optimum():
    instance, best = branching_case("parallel")
    table = root_table({"case": instance}, time_limit=None)
    gaps = {name: float(cell.split()[0]) for name, cell in zip(table.header[1:], table.rows[0][1:], strict=True)}
    assert gaps["exact-dual"] == pytest.approx(100 * (1 - lp_bound(instance, True) / best), abs=0.02)
    assert gaps["network"] >= gaps["exact-dual"] > gaps["period"] >= 0
