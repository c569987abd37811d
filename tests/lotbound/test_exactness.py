from itertools import cycle, product

import numpy as np
import pytest

import lotbound
from instances.generators import toledo_armentano_2007
from lotbound.plugins import BOUNDINGS, BRANCHINGS, SELECTIONS
from tests.irregular import MODELS, in_other_units, irregular
from tests.oracle import optimum
from tests.support import SHARED, assert_consistent, assert_optimal, branching_case, needs_shared, references, trigeiro


def rules_for(bounding):
    """Under any bounding but the exact dual, the rules that use counts are `feasible-first` again."""
    is_distinct = {
        name: bounding == "exact-dual" or not hasattr(rule, "uses_counts") for name, rule in BRANCHINGS.items()
    }
    return list(product(SELECTIONS, filter(is_distinct.get, BRANCHINGS)))


@needs_shared
@pytest.mark.parametrize("bounding", BOUNDINGS)
def test_small_cases_agree_with_their_references_across_the_rules(bounding):
    rules = cycle([*rules_for(bounding), (None, None)])
    for number, (instance, _, best) in enumerate(references("cases/small")):
        assert_optimal(lotbound.solve(instance, bounding=bounding, gap=1e-7), best, rounding=1e-4)
        for heuristics in (None, []) if bounding == "exact-dual" else [[] if number % 2 else None]:
            selection, branching = next(rules)
            options = {"selection": selection, "branching": branching, "heuristics": heuristics}
            options["blocks"] = "capacitated" if bounding == "exact-dual" and heuristics == [] else "uncapacitated"
            result = lotbound.solve(instance, bounding=bounding, gap=1e-7, node_limit=300_000, **options)
            assert_optimal(result, best, rounding=1e-4)


@needs_shared
@pytest.mark.parametrize("bounding", ["subgradient", "surrogate"])
def test_steps_do_not_try_every_leaf_below_an_infeasible_node(bounding):
    instance = lotbound.read(SHARED / "cases/small/rough-parallel-9.json")
    options = {"selection": "depth-first", "branching": "reliability", "heuristics": [], "node_limit": 10_000}
    assert_optimal(lotbound.solve(instance, bounding=bounding, **options), 1066.2766, rounding=1e-4)


@needs_shared
@pytest.mark.parametrize(("folder", "nodes"), [("trigeiro", 8), ("cases/medium", 100), ("cases/large", 2)])
def test_no_result_contradicts_the_references(folder, nodes):
    for instance, lower, upper in references(folder):
        assert_consistent(lotbound.solve(instance, node_limit=nodes, time_limit=0.7), lower, upper)


@needs_shared
@pytest.mark.parametrize(("name", "best"), [("G30", 37809), ("G53", 74634), ("G57", 136509)])
def test_optima_from_the_literature_are_proved(name, best):
    assert_optimal(lotbound.solve(trigeiro(name), gap=1e-7), best)


@pytest.mark.parametrize("model", MODELS)
def test_irregular_instances_agree_with_the_mip(model):
    for seed in range(60):
        instance = irregular(model, seed, most_items=3, most_periods=5)
        best = optimum(instance)
        assert_optimal(lotbound.solve(instance, gap=0), best)
        assert_optimal(lotbound.solve(instance, gap=0, heuristics=[], fixing=False), best)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("bounding", BOUNDINGS)
def test_the_answer_does_not_depend_on_the_units(model, bounding):
    units = cycle(product((1e-5, 1, 1e5), repeat=3))
    for seed in range(100, 109):
        instance = irregular(model, seed, most_items=3, most_periods=4)
        best = optimum(instance)
        for money, quantity, time in (next(units) for _ in range(3)):
            result = lotbound.solve(in_other_units(instance, money, quantity, time), bounding=bounding, gap=1e-8)
            assert_optimal(result, None if best is None else best * money, rounding=1e-7 * money)


@pytest.mark.parametrize("selection", SELECTIONS)
@pytest.mark.parametrize("bounding", BOUNDINGS)
def test_a_stop_at_any_node_count_leaves_a_valid_bound(selection, bounding):
    instance = toledo_armentano_2007(4, 2, 6, capacity="tight", setup_cost="high", seed=4)
    best, statuses = optimum(instance), set()
    for limit in (*range(12), 20, 39):
        rules = {"bounding": bounding, "selection": selection, "heuristics": [], "blocks": "uncapacitated"}
        result = lotbound.solve(instance, node_limit=limit, gap=0.01, **rules)
        assert_consistent(result, best, best, rounding=0)
        assert result.nodes <= limit
        statuses.add(result.status)
    assert "node_limit" in statuses


@pytest.mark.parametrize("bounding", BOUNDINGS)
def test_no_step_cuts_off_a_known_optimum(bounding):
    """Follow the optimal plan down the tree: while it is not found, no bound or fixing on its path may lose it."""
    instance = toledo_armentano_2007(4, 2, 4, capacity="tight", setup_cost="high", seed=2)
    best = optimum(instance)
    known = lotbound.solve(instance, gap=0)
    assert_optimal(known, best)
    path = []

    class Follower:
        def node_bounded(self, node, relaxation, search):
            values, (lower, upper) = search.problem.quantities(known.plan), search.ranges(node)
            if search.cutoff > best and ((lower <= values) & (values <= upper)).all():
                path.append(node)
                assert node.bound <= best * (1 + 1e-9)
                assert ((relaxation.lower <= values) & (values <= relaxation.upper)).all()

    lotbound.solve(instance, bounding=bounding, selection="breadth-first", observers=[Follower()], heuristics=[], gap=0)
    assert len(path) > 2


def test_zero_demand_needs_no_setup():
    result = lotbound.solve(lotbound.Clsp(demand=np.zeros((2, 3)), holding_cost=1, setup_cost=9, capacity=0))
    assert (result.status, result.objective, result.gap) == ("optimal", 0, 0)


@pytest.mark.parametrize("bounding", BOUNDINGS)
@pytest.mark.parametrize(("capacity", "expected"), [(30, 2), (30 - 1e-4, None)])
def test_a_capacity_that_is_just_too_small_is_infeasible(bounding, capacity, expected):
    instance = lotbound.Clsp(demand=[[10], [10]], holding_cost=1, setup_cost=1, setup_time=5, capacity=capacity)
    assert_optimal(lotbound.solve(instance, bounding=bounding), expected)


@pytest.mark.parametrize("bounding", BOUNDINGS)
def test_a_huge_cost_or_capacity_does_not_drown_the_others(bounding):
    instance = irregular("clsp", 7, most_items=3).replace(capacity=150)
    periods = instance.shape[2]
    ends = np.arange(periods) == periods - 1
    huge = instance.replace(
        holding_cost=np.where(ends, 1e12, instance.holding_cost), capacity=np.where(ends, 1e20, 150), initial_stock=0
    )
    plain = instance.replace(capacity=np.where(ends, 1e4, 150), initial_stock=0)
    assert_optimal(lotbound.solve(huge, bounding=bounding, gap=1e-8), optimum(plain))


@needs_shared
def test_absis_example_has_the_optimum_of_the_errata():
    assert_optimal(lotbound.solve(lotbound.read(SHARED / "cases/small/absi-example.json"), gap=0), 880500)


def test_a_model_with_its_extras_switched_off_has_the_clsp_optimum():
    clsp, best = branching_case("clsp")
    free = {"contract_containers": 0, "contract_rate": 0, "spot_rate": 0}
    guarded = lotbound.SafetyStock(**clsp.values(), safety_stock=0, deficit_cost=0, shortage_cost=1e5)
    for instance in (guarded, lotbound.Transport(**clsp.values(), container_size=50, **free)):
        assert_optimal(lotbound.solve(instance, gap=0), best)
    shared = {name: getattr(clsp, name) for name in ("demand", "holding_cost", "setup_cost")}
    bought = lotbound.Piecewise(**shared, segment_length=[100, 300], segment_fixed_cost=0, segment_rate=0)
    assert_optimal(lotbound.solve(bought, gap=0), optimum(lotbound.Clsp(**shared, capacity=400)))


def test_buying_more_than_is_needed_can_be_optimal():
    tariff = {"segment_length": [100, 900], "segment_fixed_cost": [0, -30], "segment_rate": [1, 0.7]}
    result = lotbound.solve(lotbound.Piecewise(demand=[[90]], holding_cost=0.5, **tariff))
    assert (result.objective, result.plan.production[0, 0]) == pytest.approx((75, 100))


@pytest.mark.parametrize("preset", ["ta-lagrangian", "ta-network"])
def test_the_published_presets_are_exact_and_mix_in_nothing_later(preset):
    instance, best = branching_case("parallel")
    result = lotbound.solve(instance, preset=preset)
    assert_optimal(result, best)
    assert (result.settings["fixing"], result.settings["cuts"], result.settings["selection"]) == (
        False,
        False,
        "ta-hybrid",
    )
    assert {one["name"] for one in result.statistics if one["role"] in ("seed", "heuristic")} <= {
        "paper",
        "paper-smoothing",
    }


def test_a_first_period_that_cannot_be_packed_is_proved_infeasible_in_a_small_tree():
    instance = toledo_armentano_2007(4, 3, 6, setup_cost="high", seed=7)
    names = ("demand", "holding_cost", "setup_cost", "unit_cost", "unit_time", "setup_time", "capacity")
    assert optimum(instance.replace(**{name: getattr(instance, name)[..., :1] for name in names})) is None
    assert lotbound.solve(instance, node_limit=10_000).status == "infeasible"
