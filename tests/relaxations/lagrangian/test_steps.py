import os
import subprocess
import sys
from math import inf

import numpy as np
import pytest

import lotbound
from instances import InputError
from instances.generators import toledo_armentano_2007, trigeiro_like
from relaxations import Climb, Schedule, Subgradient
from relaxations.lagrangian.steps import STEP_RULES
from tests.oracle import optimum
from tests.relaxations.test_bounds import lp_bound, root_bound
from tests.support import ROOT, assert_optimal, branching_case

CLASSES = [{"capacity": capacity, "setup_cost": cost} for capacity in ("normal", "tight") for cost in ("low", "high")]


class Harmonic:
    def next_prices(self, climb):
        return climb.prices + 0.1 * abs(climb.bound) / climb.steps * climb.slope


class Wild:
    def next_prices(self, climb):
        return np.random.default_rng(climb.steps).normal(0, climb.bound, len(climb.prices))


@pytest.mark.parametrize(
    "family",
    [
        lambda: [trigeiro_like(6, 15, load=0.95, seed=seed) for seed in range(20)],
        lambda: [toledo_armentano_2007(6, 2, 6, **kind, seed=seed) for kind in CLASSES for seed in range(5)],
    ],
)
def test_100_steps_without_a_plan_go_97_percent_of_the_way_to_the_dual(family):
    shares = []
    for instance in family():
        exact, start = lp_bound(instance, True), root_bound(instance, "subgradient(steps=1)")
        if exact is not None and exact > start * (1 + 1e-6):
            shares.append((root_bound(instance, "subgradient") - start) / (exact - start))
    assert len(shares) >= 10
    assert max(shares) <= 1 + 1e-6
    assert np.mean(shares) >= 0.97


@pytest.mark.parametrize("rule", [*STEP_RULES, f"{__name__}:Harmonic", f"{__name__}:Wild"])
def test_every_rule_proves_the_optimum(rule):
    instance = toledo_armentano_2007(3, 2, 3, capacity="tight", seed=1)
    result = lotbound.solve(instance, bounding=f"subgradient(steps=10, rule={rule})", heuristics=[], gap=0)
    assert result.nodes > 1
    assert_optimal(result, optimum(instance))


def test_each_rule_takes_its_own_way_and_the_papers_preset_takes_the_schedule():
    instance, options = branching_case("parallel")[0], {"heuristics": [], "node_limit": 1}
    bounds = {rule: root_bound(instance, f"subgradient(rule={rule})") for rule in STEP_RULES}
    assert len(set(bounds.values())) == 3
    assert root_bound(instance, Subgradient(100, Schedule())) == bounds["schedule"]
    assert lotbound.solve(instance, "ta-lagrangian", **options).root_bound == bounds["schedule"]
    assert (
        lotbound.solve(instance, "ta-lagrangian", "subgradient(rule=volume)", **options).root_bound == bounds["volume"]
    )


@pytest.mark.parametrize("rule", STEP_RULES)
def test_a_climb_keeps_the_sign_of_prices_that_are_not_free(rule):
    top = np.array([3.0, -2.0, -4.0])
    climb = Climb(lambda prices: (50 - abs(prices - top).sum(), np.sign(top - prices)), [0] * 3, [0, 1, 0], rule)
    while climb.steps < 300 and climb.step(target=46):
        assert climb.prices[2] == 0
    assert climb.bound == pytest.approx(46, abs=0.01)


@pytest.mark.parametrize("rule", ["volum", "nowhere:Rule", "math:pi", 3])
def test_what_is_no_rule_is_refused(rule):
    with pytest.raises(InputError, match="step rule"):
        Subgradient(rule=rule)


@pytest.mark.parametrize("prices", [[1.0], [np.nan, 0], [inf, 0]])
def test_a_rule_that_gives_no_prices_is_named(prices):
    rule = type("Broken", (), {"next_prices": lambda self, climb: prices})
    with pytest.raises(InputError, match="step rule Broken: step 1"):
        Climb(lambda at: (0.0, at), [0, 0], rule=rule).step()


def trees():
    """Each node's decision and, to the last bit, its bound. A leaf's LP may differ there, and is left out."""

    class Notes(list):
        def node_bounded(self, node, relaxation, search):
            self.append((node.decision, relaxation.bound if relaxation.warm_start else None))

    notes, instance = Notes(), toledo_armentano_2007(4, 2, 4, capacity="tight", setup_cost="high", seed=2)
    for preset in ("ta-lagrangian", "ta-network"):
        lotbound.solve(instance, preset, gap=0.005, node_limit=40, observers=[notes])
    return [(decision and tuple(map(int, decision)), bound and float(bound).hex()) for decision, bound in notes]


def test_the_papers_presets_give_the_tree_of_plain_python_arithmetic():
    """So no processor's own instructions or order of summing can change it."""
    program = f"from {__name__} import trees; print(trees())"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    plain = subprocess.run([sys.executable, "-c", program], cwd=ROOT, env=environment, capture_output=True, check=True)
    assert len(compiled := trees()) == 80
    assert plain.stdout.decode().strip() == str(compiled)
