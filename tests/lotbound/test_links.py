"""A `plant` with a bill of materials, lead times and carry-over."""

from functools import cache

import highspy
import numpy as np
import pytest

import lotbound
from experiments.soak.trial import draw_trial
from experiments.soak.verdict import judge
from instances import InputError, Plan, Plant, check_plan, generators
from instances.files.json_result import read_result
from instances.generators.irregular import irregular
from instances.generators.rough_constraints import with_rough_constraints
from instances.generators.rough_links import with_rough_links
from instances.models import plant_links
from lotbound.plots import plot_plan
from lotbound.plugins import BOUNDINGS
from relaxations.shortcuts import ALL_SHORTCUTS, without_shortcuts
from tests.oracle import optimum
from tests.support import ROOT, assert_consistent, assert_optimal, command, near, needs_shared, references

TWO = {"demand": [[0, 5, 5], [0, 0, 0]], "holding_cost": 1, "setup_cost": 10, "items": ["cake", "dough"]}


def rough(seed, items=3, periods=4):
    instance = with_rough_links(irregular("plant", seed, items, periods), seed)[0]
    return instance if seed % 3 else with_rough_constraints(instance, seed)[0]


@cache
def two_stages():
    instance = generators.multi_level(6, 2, 6, levels=2, lead_time=1, carry_over=True, cycle=3, seed=1)
    return instance, optimum(instance)


@needs_shared
@pytest.mark.parametrize("bounding", BOUNDINGS)
def test_the_shared_cases_agree_with_their_references(bounding):
    solved = 0
    for instance, lower, upper in references("cases/levels-small"):
        result = lotbound.solve(instance, bounding=bounding, node_limit=15, explain=False)
        assert_consistent(result, lower, upper)
        solved += result.status != "node_limit"
    assert solved >= 30


def test_rough_links_have_the_mips_optimum_and_a_proof(tmp_path):
    for seed in range(45):
        instance = rough(seed)
        assert_optimal(lotbound.solve(instance, gap=1e-7, explain=False), best := optimum(instance), 1e-5)
        lotbound.solve(instance, gap=1e-7, proof=tmp_path / "proof", explain=False)
        proved = lotbound.verify(instance, tmp_path / "proof", workers=1)
        assert proved == pytest.approx(np.inf if best is None else best, rel=1e-6, abs=1e-4)


def test_tiny_instances_have_the_same_optimum_without_shortcuts_and_with_room_for_far_more_surplus(monkeypatch):
    most, options = plant_links._Surplus.most, {"gap": 1e-8, "heuristics": [], "explain": False}
    for seed in range(100, 300):
        instance = rough(seed, 3, 3)
        with without_shortcuts(ALL_SHORTCUTS), monkeypatch.context() as patch:
            patch.setattr(plant_links._Surplus, "most", lambda *given: 2 * most(*given) + 50)
            plain = lotbound.solve(instance.replace(), fixing=False, **options)
        assert_optimal(lotbound.solve(instance, **options), plain.objective, 1e-5)


def test_it_can_pay_to_turn_dear_stock_into_a_parent_that_nobody_needs():
    instance = Plant(**TWO | {"holding_cost": [1, 9]}, bom=[[0, 0], [2, 0]], initial_stock=[0, 100])
    result = lotbound.solve(instance)
    assert result.plan.production[0, 0].tolist() == pytest.approx([50, 0, 0])
    assert result.objective == pytest.approx(10 + 50 + 45 + 40)


@pytest.mark.parametrize(
    ("setups", "carried", "words"),
    [
        ([[1, 0, 0], [0, 0, 0]], [[0, 1, 1], [0, 0, 0]], None),
        ([[1, 0, 0], [0, 1, 0]], [[0, 1, 1], [0, 0, 0]], "does not leave this setup"),
        ([[1, 0, 0], [1, 0, 0]], [[0, 1, 1], [0, 1, 0]], "more than one item"),
        ([[0, 0, 1], [0, 0, 0]], [[1, 1, 0], [0, 0, 0]], "does not leave this setup"),
        ([[1, 0, 0], [0, 0, 0]], [[0, 1, 0], [0, 0, 0]], "without a setup"),
    ],
)
def test_the_checker_follows_the_chain_of_setups(setups, carried, words):
    setups, carried, made = (np.array(one)[:, None] for one in (setups, carried, TWO["demand"]))
    violations = check_plan(Plant(**TWO, carry_over=True), Plan(1.0 * made, setups > 0, carried=carried > 0)).violations
    assert words in violations[0] if words else not violations


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"bom": [[0, 1], [1, 0]]}, "cycle: item (cake|dough) takes item"),
        ({"bom": [[0, 0], [-1, 0]]}, "'dough'.*'cake'.*: must not be negative"),
        ({"lead_time": [0, 0.5]}, "'dough'.*: must be a whole number"),
        ({"bom": [[0, 0, 1], [0, 0, 0]]}, "one entry per parent"),
        ({"changeover_cost": [[0, 1], [1, 0]]}, "depend on the sequence"),
    ],
)
def test_bad_links_are_refused_in_the_planners_labels(fields, words):
    with pytest.raises(InputError, match=words):
        Plant(**TWO, **fields)


def test_a_demand_before_its_lead_time_is_named():
    result = lotbound.solve(Plant(**TWO, bom=[[0, 0], [2, 0]], lead_time=[0, 2]))
    assert result.status == "infeasible"
    assert "item dough, period 2: 10 more than the opening stock is needed" in result.message


@pytest.mark.parametrize("strong", [False, True])
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_both_formulations_have_the_optimum(strong, suffix, tmp_path):
    for instance in (two_stages()[0], *map(rough, range(8))):
        lotbound.write(instance, path := tmp_path / f"model{suffix}", facility_location=strong)
        (highs := highspy.Highs()).setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 1e-7)
        highs.readModel(str(path))
        highs.run()
        is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        assert (highs.getObjectiveValue() if is_solved else None) == near(optimum(instance), 1e-6, 1e-5)


def test_a_search_goes_on_from_a_checkpoint_and_runs_on_workers(cluster, tmp_path):
    instance, best = two_stages()
    assert lotbound.solve(instance, checkpoint=tmp_path / "run", node_limit=1).status == "node_limit"
    assert_optimal(lotbound.solve(instance, checkpoint=tmp_path / "run"), best)
    assert_optimal(lotbound.solve(instance, scheduler=cluster), best)


@pytest.mark.parametrize("structure", ["assembly", "general"])
def test_the_heuristic_alone_plans_a_generated_plant(structure):
    instance = generators.multi_level(6, 2, 6, levels=2, structure=structure, load=0.9, lead_time=1)
    assert optimum(instance) - 1e-6 <= lotbound.solve(instance, "heuristic").objective <= 1.15 * optimum(instance)


def test_whole_batches_that_rounding_leaves_a_hair_short_are_still_allowed():
    times = {"unit_time": 1e4, "setup_time": 78e4, "capacity": [[451199.99999999994, 682100]], "overtime_limit": 33e4}
    given = {"demand": [[4833.29, 1741.78]], "initial_stock": 6574.950000000001, "holding_cost": 0}
    assert_optimal(lotbound.solve(Plant(**given, **times, batch_size=0.03, lead_time=1), heuristics=[]), 0.0)


def test_the_example_prints_and_draws_what_is_carried_and_taken(tmp_path):
    run = command("solve", ROOT / "examples/pastry", "--out", tmp_path / "week.json")
    assert run.returncode == 0
    assert all(title in run.stdout for title in ("optimal", "Setups carried in", "Taken by parents"))
    axes = plot_plan(read_result(tmp_path / "week.json"))
    assert "setup carried in" in axes[0].get_legend_handles_labels()[1]
    assert axes[-1].get_title() == "Taken by parents"


@pytest.mark.parametrize(("seed", "number"), [(3, 1473), (4, 143), (6, 2499)])
def test_rounding_in_a_least_supply_or_a_curve_does_not_rule_out_a_plan_that_fits_exactly(seed, number):
    trial = draw_trial(
        seed, number, ["plant"], has_slack=False if seed == 6 else None, has_links=True, has_variants=None
    )
    assert trial.plan is not None
    assert judge(trial).fault is None
