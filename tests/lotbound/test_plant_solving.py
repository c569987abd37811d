"""Solving `plant`. What it shares with the other models is tested with theirs."""

from itertools import cycle, product

import numpy as np
import pytest

import lotbound
from heuristics.search.plant_repair import PlantRepair
from instances import Plant, check_plan, generators
from instances.files.tables.plan import plan_sheets
from lotbound import plots
from lotbound.plugins import BOUNDINGS, BRANCHINGS, SELECTIONS
from relaxations.lagrangian.volume import Volume
from relaxations.models import plant as decomposition
from tests.irregular import irregular
from tests.oracle import optimum
from tests.support import ROOT, assert_consistent, assert_optimal, command, needs_shared, references


@needs_shared
@pytest.mark.parametrize("bounding", BOUNDINGS)
def test_small_cases_agree_with_their_references_across_the_rules(bounding):
    rules = cycle(product(BRANCHINGS, SELECTIONS))
    for instance, _, best in references("cases/plant-small"):
        assert_optimal(lotbound.solve(instance, bounding=bounding, gap=1e-7), best, rounding=1e-4)
        branching, selection = next(rules)
        options = {"branching": branching, "selection": selection, "heuristics": [], "node_limit": 300}
        assert_consistent(lotbound.solve(instance, bounding=bounding, **options), best, best)


@needs_shared
def test_medium_cases_are_proved():
    for instance, _, best in references("cases/plant-medium"):
        # The reference has 19,847. HiGHS proves 19,647 on both of our formulations.
        assert_optimal(lotbound.solve(instance, node_limit=2000), 19647 if "batches" in instance.name else best)


@pytest.mark.parametrize("bounding", BOUNDINGS)
def test_the_tree_makes_batches_whole_where_the_blocks_do_not(bounding, monkeypatch):
    monkeypatch.setattr("relaxations.models.plant_parts._LARGEST_TABLE", 0)
    decisions = set()

    class Reader:
        def node_bounded(self, node, relaxation, search):
            decisions.update(map(search.problem.describe, node.decisions()))

    drawn = (irregular("plant", seed, most_items=2, most_periods=3) for seed in range(200, 250))
    for instance in (instance for instance in drawn if instance.batch_size.any()):
        assert_optimal(lotbound.solve(instance, bounding=bounding, gap=1e-8, observers=[Reader()]), optimum(instance))
    assert any("batches of item 1, machine 1 by period" in words for words in decisions)


def test_with_no_rule_it_takes_the_very_tree_of_parallel():
    parallel = generators.toledo_armentano_2007(4, 2, 6, capacity="tight", setup_cost="high", seed=4)
    ours, theirs = (lotbound.solve(instance) for instance in (Plant(**parallel.values()), parallel))
    assert (ours.objective, ours.total_nodes) == (theirs.objective, theirs.total_nodes)


@pytest.mark.parametrize(
    "rule",
    [{"min_lot": [[30, 0]]}, {"overtime_cost": [9, 1]}, {"capacity": [10, 20], "overtime_limit": [20, 10]}],
)
def test_machines_that_differ_only_in_a_rule_are_not_twins(rule):
    data = {"demand": [[20, 20]], "holding_cost": 1, "setup_cost": 5, "capacity": [20, 20], "overtime_limit": 10}
    assert decomposition.plant(Plant(**data)).twins.size
    assert not decomposition.plant(Plant(**data | rule)).twins.size


@pytest.mark.parametrize("rules", ["backlog+min-lot+overtime", "all"])
def test_the_heuristic_alone_comes_near_its_own_bound(rules):
    instance = generators.plant(20, 2, 10, rules=rules, load=0.8)
    result = lotbound.solve(instance, preset="heuristic", heuristics=["paper(steps=30)"])
    assert result.gap < 0.05


def test_the_dairy_is_printed_written_and_drawn_with_its_rules(tmp_path):
    instance = lotbound.read(ROOT / "examples/dairy")
    result = lotbound.solve(instance, gap=1e-7)
    assert_optimal(result, optimum(instance))
    series, sheets = result.audit().series, plan_sheets(instance, result.plan, {})
    assert all(series[name].any() for name in ("backlog", "overtime", "shared_load"))
    assert [row[0] for row in sheets["shared load"]] == ["resource", "Cold store", "Cleaning crew"]
    assert [row[0] for row in sheets["overtime"]] == ["machine", "Cup line", "Tub line"]
    assert sheets["capacity"][1][1:] == instance.capacity[0].tolist()
    drawn = {
        ax.get_title(): [[bar.get_height() for bar in bars] for bars in ax.containers] for ax in plots.plot_plan(result)
    }
    assert np.allclose(drawn["Load of Cup line"], [series["load"][0], series["overtime"][0]])
    assert np.allclose(drawn["Load of Cleaning crew"], series["shared_load"][1])
    printed = command("solve", ROOT / "examples/dairy").stdout
    assert all(words in printed for words in ("Backlog", "overtime of Tub line", "capacity of Cold store"))


def test_the_repair_empties_a_warehouse_that_no_item_can_leave():
    instance = generators.plant(100, 4, 26)
    problem = decomposition.plant(instance)
    point = Volume(problem).sample
    assert "warehouse" in str(check_plan(instance, problem.plan(point)).violations)
    assert check_plan(instance, PlantRepair(problem, 0).repair(point, None, np.inf, lambda: False)).feasible
