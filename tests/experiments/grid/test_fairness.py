"""What makes a comparison fair: every node counts, all start alike, and no saved run outlives its code."""

import csv
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import experiments
import lotbound
from experiments.grid.runs import with_primal_integrals
from experiments.grid.strategies import parse_strategy
from experiments.report.profiles import performance_ratios
from experiments.report.summary import significance_table, summary_table
from lotbound.presets import PRESETS
from tests.experiments.bench.test_bench import row
from tests.support import ROOT, branching_case, command

RULE_FILES = {
    "rule.py": "from base import Base\nimport scores\nclass Rule(Base):\n  def pick(self, c): return scores.best(c)\n",
    "base.py": "class Base:\n    def branch(self, node, relaxation, search):\n        from late import first\n"
    "        return self.pick(first(relaxation.fractional()))\n",
    "scores.py": "from weights import SIGN\ndef best(c): return (SIGN * c).max() * SIGN if c.size else None\n",
    "weights.py": "SIGN = +1\n",
    "late.py": "def first(c): return c[:5]\n",
    "unrelated.py": "SIZE = 1\n",
}


def compare(*arguments, **options):
    """The comparison, on a thread of this process, and how many runs it had to do."""
    fresh = []
    with ThreadPoolExecutor(1) as pool:
        done = experiments.compare(*arguments, executor=pool, on_run=lambda run, *_: fresh.append(run), **options)
    return done, sum(run is not None for run in fresh)


def test_strategies_are_compared_by_all_of_their_nodes():
    runs = [
        row("a", "subtrees", seconds=1, nodes=10, total_nodes=900, probes=300),
        row("a", "plain", seconds=1, nodes=300, total_nodes=300, probes=0),
    ]
    summary = summary_table(runs)
    lines = [dict(zip(summary.header, line, strict=True)) for line in summary.rows]
    assert [(line["total nodes"], line["probes"]) for line in lines] == [("900", "300"), ("300", "0")]
    assert performance_ratios(runs, "nodes") == {"subtrees": [3], "plain": [1]}
    ratios = {line[1]: float(line[6]) for line in significance_table(runs).rows}
    assert ratios == pytest.approx({"seconds": 1, "total nodes": 1 / 3, "nodes + probes": 1 / 4}, abs=0.005)


def test_runs_of_the_first_release_are_reported_with_a_note():
    comparison = experiments.load(ROOT / "tests/stored/version-1")
    assert "| 50 |" in str(comparison)
    assert "leave out compiled subtrees" in str(comparison)
    # No plan for 7.27 ms, and then for 2.45 ms one that is 11.5% too dear.
    assert comparison.runs[0].primal_integral == pytest.approx(0.007266 + 0.002451 * 0.1151, rel=1e-3)


def test_the_primal_integral_is_against_the_best_plan_of_any_run():
    runs = [
        row("a", "good", seconds=10, objective=80, history=[[1, 0, 100, None], [3, 5, 80, 70]]),
        row("a", "poor", seconds=10, objective=100, history=[[2, 0, 100, None]]),
        row("a", "none", seconds=10, history=[[10, 9, None, 70]]),
        row("b", "none", "infeasible", seconds=10),
    ]
    expected = [1 + 2 * 0.2, 2 + 8 * 0.2, 10, None]
    assert [run.primal_integral for run in with_primal_integrals(runs)] == pytest.approx(expected)


def test_with_the_best_start_every_strategy_has_the_optimum_from_the_beginning(tmp_path):
    instance, optimum = branching_case("clsp")
    strategies = ["heuristics=none", "bounding=network,heuristics=none", "highs", "scip"]
    cold, _ = compare(instance, strategies, out=tmp_path)
    warm, count = compare(instance, strategies, out=tmp_path, start="best")
    assert count == 1 + 4
    for before, run in zip(cold.runs, warm.runs, strict=True):
        first_cost = next(entry[2] for entry in run.history if entry[2] is not None)
        assert (before.start_objective, run.status) == (None, "optimal")
        assert [run.start_objective, first_cost] == pytest.approx([optimum, optimum], rel=1e-6), run.strategy
        assert 0 < before.primal_integral <= before.seconds
    assert warm.runs[1].total_nodes < cold.runs[1].total_nodes
    assert compare(instance, strategies, out=tmp_path, start="best") == (warm, 0)


def test_a_lost_plan_is_found_again_and_a_damaged_one_is_named(tmp_path):
    instance, optimum = branching_case("clsp")
    compare(instance, ["heuristic"], out=tmp_path, start="best")
    (path,) = (tmp_path / "plans").glob("*.json")
    path.unlink()
    again, _ = compare(instance, ["heuristic"], out=tmp_path, start="best")
    assert again.runs[0].start_objective == pytest.approx(optimum, rel=1e-6)
    data = json.loads(path.read_text())
    data["plan"]["production"][0] = [0] * instance.shape[2]
    path.write_text(json.dumps(data))
    with pytest.raises(lotbound.InputError, match=f"{path.name}.*not feasible"):
        compare(instance, ["heuristic"], out=tmp_path, start="best")
    with pytest.raises(lotbound.InputError, match="did you mean 'best'"):
        compare(instance, ["heuristic"], start="bets")


def test_an_edit_to_any_file_that_a_rule_draws_on_changes_its_identity(tmp_path):
    """Each identity is taken as a new command would take it: with none of the user's modules loaded."""
    for name, text in RULE_FILES.items():
        (tmp_path / name).write_text(text)
    script = f"""
import pathlib, sys
from experiments.grid.strategies import parse_strategy
def identity():
    for name in {list(RULE_FILES)}:
        sys.modules.pop(name[:-3], None)
    return parse_strategy("branching=rule:Rule").identity()
for name in {list(RULE_FILES)}:
    before = identity()
    pathlib.Path(name).write_text(pathlib.Path(name).read_text() + "EDITED = True\\n")
    print(name, identity() != before)
"""
    words = [sys.executable, "-B", "-c", script]
    finished = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert finished.stdout.splitlines() == [f"{name} {name != 'unrelated.py'}" for name in RULE_FILES], finished.stderr


def notebook_rule(cell=""):
    """A rule as cells of a notebook define it, after one more `cell` has run."""
    space = {"__name__": "__main__"}
    source = """
import os
LIMIT = 5
def score(candidates): return candidates[:LIMIT].max() if candidates.size else None
class Base:
    def branch(self, node, relaxation, search): return score(relaxation.fractional())
class Rule(Base):
    def __init__(self): self._weight = 1
rule = Rule()
"""
    exec(source + cell, space)
    return {"branching": space["rule"], "label": "mine"}


@pytest.mark.parametrize(
    ("cell", "is_same"),
    [
        ("other = 3", True),
        ("LIMIT = 6", False),
        ("rule._weight = 2", False),
        ("def score(candidates): return None", False),
        ("Base.branch = lambda self, node, relaxation, search: None", False),
    ],
)
def test_a_rule_from_a_notebook_is_known_by_all_that_it_reaches(cell, is_same):
    before, after = (parse_strategy(notebook_rule(one)).identity() for one in ("", cell))
    assert (before == after) == is_same


def test_a_rule_that_reads_the_environment_is_known_by_the_value(monkeypatch):
    strategy = parse_strategy(notebook_rule("def score(candidates): return int(os.environ['MY_PICK'])"))
    identities = []
    for value in "010":
        monkeypatch.setitem(os.environ, "MY_PICK", value)
        identities.append(strategy.identity())
    assert identities[0] == identities[2] != identities[1]


def test_a_rule_whose_inputs_cannot_be_told_is_run_again_with_a_warning(tmp_path, caplog):
    instance = branching_case("clsp")[0]
    strategies = [notebook_rule("def score(candidates): return eval('None')"), "default"]
    assert [compare(instance, strategies, out=tmp_path, node_limit=3)[1] for _ in range(2)] == [2, 1]
    assert "no saved run is reused, as score uses eval" in caplog.text


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_keeps_its_identity(preset):
    assert parse_strategy(preset).identity() == parse_strategy(preset).identity()


def test_step_counts_are_compared_from_the_command_line(tmp_path):
    words = [f"-sbounding=subgradient(steps={steps}, fixing=false),label={steps}" for steps in (2, 100)]
    words += ["--start", "best", "--node-limit", 1, "--workers", 1, "--out", tmp_path]
    finished = command("compare", ROOT / "examples/bakery.json", *words, module="experiments")
    assert finished.returncode == 0, finished.stderr
    with (tmp_path / "runs.csv").open() as file:
        few, many = csv.DictReader(file)
    assert float(few["root_bound"]) < float(many["root_bound"]) < float(many["start_objective"])
    assert {"total_nodes", "probes", "primal_integral"} <= few.keys()


def test_every_switch_of_a_solve_works_in_a_strategy():
    options = parse_strategy("fixing=off, cuts=False, subtrees=on, blocks=capacitated").options
    assert options == {"fixing": False, "cuts": False, "subtrees": True, "blocks": "capacitated"}


@pytest.mark.parametrize(
    ("text", "message"),
    [("subgradient(steps=5)", "as in bounding=subgradient"), ("bounding=subgradient(steps=5", "closing . is missing")],
)
def test_a_malformed_strategy_is_explained(text, message):
    with pytest.raises(lotbound.InputError, match=message):
        parse_strategy(text)
