"""Instances unlike the papers': few tight items, long horizons, many machines, and no setups."""

import json

import numpy as np
import pytest

import lotbound
from instances import first_overload
from instances.generators import any_shape, shaped
from relaxations import LotSizing, Subgradient
from relaxations.shortcuts import ALL_SHORTCUTS, Shortcut
from relaxations.simplex import engine
from tests.irregular import MODELS, irregular
from tests.oracle import optimum, program_of
from tests.support import SHARED, assert_consistent, assert_optimal, command, needs_shared, references


@pytest.mark.parametrize("model", MODELS)
def test_the_capacitated_block_keeps_the_optimum_and_raises_some_roots(model):
    raised = 0
    for seed in range(300, 340):
        instance = (
            irregular(model, seed, 3, 5) if seed % 2 else shaped(1 + seed % 3, 5, model=model, cycle=5, seed=seed)
        )
        best, options = optimum(instance), {"gap": 0, "heuristics": []}
        strong, weak = (lotbound.solve(instance, blocks=one, **options) for one in ("capacitated", "uncapacitated"))
        assert_optimal(strong, best)
        if best is not None:
            assert strong.root_bound >= weak.root_bound - 1e-7 * abs(best), seed
            raised += strong.root_bound > weak.root_bound + 1e-3 * abs(best)
    assert raised >= 5


@pytest.mark.parametrize("machines", [1, 3])
def test_one_item_is_solved_at_the_root(machines):
    instance = shaped(1, 12 // machines, machines, cycle=5, swing=0.5)
    for bounding in ("exact-dual", Subgradient()):
        result = lotbound.solve(instance, bounding=bounding, gap=0)
        assert_optimal(result, optimum(instance))
        assert result.nodes == 1
    assert lotbound.solve(shaped(1, 500, machines, cycle=5, swing=0.5), node_limit=1).status == "optimal"


def test_blocks_is_a_flag_and_a_setting_and_the_papers_presets_go_without(tmp_path):
    lotbound.write(instance := shaped(1, 6, cycle=5), tmp_path / "a.json")
    printed = json.loads(command("solve", tmp_path / "a.json", "--blocks", "uncapacitated", "--json").stdout)
    assert (
        printed["settings"]["blocks"] == lotbound.solve(instance, "ta-lagrangian").settings["blocks"] == "uncapacitated"
    )
    assert printed["root_bound"] < 0.9 * lotbound.solve(instance).root_bound
    with pytest.raises(lotbound.InputError, match="did you mean 'capacitated'"):
        lotbound.solve(instance, blocks="capacitatd")


def test_identical_machines_have_the_same_optimum_in_a_smaller_tree(monkeypatch):
    nodes = np.zeros(2)
    for seed in range(1000):
        instance, results = (
            shaped(2 + seed % 2, 2, 2 + seed % 3 // 2, speeds=0, load=0.7, setup_time=0.3, seed=seed),
            [],
        )
        for shortcuts in (ALL_SHORTCUTS, ~Shortcut.SYMMETRY):
            monkeypatch.setattr(LotSizing, "shortcuts", shortcuts)
            rule = "pseudo-cost" if seed % 5 else "look-ahead"
            results.append(lotbound.solve(instance, branching=rule, gap=0, heuristics=[], blocks="uncapacitated"))
        assert_optimal(results[0], results[1].objective)
        nodes += [result.nodes for result in results]
    assert nodes[0] < 0.9 * nodes[1]


@pytest.mark.parametrize(("model", "machines"), [("clsp", 1), ("parallel", 3), ("safety-stock", 1)])
def test_an_instance_without_setups_ends_after_one_lp(model, machines):
    instance = shaped(3, 60, machines, cycle=0, setup_time=0, season=0.5, load=0.95, model=model)
    result = lotbound.solve(instance, gap=0)
    assert_optimal(result, program_of(instance).minimum())
    assert (result.nodes, result.found_by) == (1, "exact-dual")


def test_a_basis_that_runs_out_of_room_leaves_a_valid_bound(monkeypatch):
    instance = shaped(4, 8, load=0.95, seed=1)
    best, whole = optimum(instance), lotbound.solve(instance, node_limit=1, blocks="uncapacitated")
    monkeypatch.setattr(engine, "MOST_BASIS_BYTES", 700)
    result = lotbound.solve(instance, node_limit=50, blocks="uncapacitated")
    assert_consistent(result, best, best, rounding=0)
    assert result.root_bound < whole.root_bound


def test_a_year_of_days_on_fifty_machines_is_taken():
    instance = shaped(2, 365, 50, load=0.5, cycle=0, setup_time=0)
    result = lotbound.solve(instance)
    assert (result.status, result.audit().cost) == ("optimal", result.objective)


def test_the_sweep_is_seeded_and_spans_the_shapes():
    drawn = [any_shape(seed) for seed in range(100)]
    shapes = np.array([instance.shape for instance in drawn])
    assert any_shape(7) == drawn[7]
    assert {instance.model for instance in drawn} == set(MODELS) - {"plant"}  # which has a generator of its own
    assert (shapes.min(axis=0) == [1, 1, 4]).all()
    assert (shapes.max(axis=0) > [2000, 20, 400]).all()
    assert not any(map(first_overload, drawn))


@needs_shared
def test_no_result_contradicts_the_shapes_references():
    assert (SHARED / "cases/shapes").is_dir()
    for instance, lower, upper in references("cases/shapes"):
        assert_consistent(lotbound.solve(instance, node_limit=20, time_limit=1), lower, upper)
