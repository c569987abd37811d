"""The proofs that the solver writes."""

import json
import os
import random
import re
import shutil
import subprocess
import sys
from math import inf

import pytest

import bnb
import lotbound
from instances.generators import trigeiro_like
from lotbound.proving.draft import Draft
from relaxations import ExactDual
from tests.irregular import MODELS, irregular
from tests.lotbound.test_workers import waiting_leader
from tests.oracle import optimum
from tests.support import SHARED, assert_optimal, branching_case, command, needs_shared, references


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.jsonl"


def assert_proved(result, path):
    """The proof holds, and claims the result's bound."""
    bound = inf if result.status == "infeasible" else result.bound
    proved = lotbound.verify(result.instance, path, workers=1)
    assert proved <= bound, result.instance.name
    assert proved == pytest.approx(bound, rel=2e-9, abs=1e-9), result.instance.name
    assert not result.warnings


@needs_shared
@pytest.mark.parametrize("folder", ["small", "plant-small"])
def test_every_small_case_is_certified(path, folder):
    for instance, lower, upper in references(f"cases/{folder}"):
        assert_proved(result := lotbound.solve(instance, proof=path), path)
        assert result.status == ("infeasible" if lower is None else "optimal")
        assert lower is None or result.bound <= upper + 1e-6 * abs(upper) + 1e-4


@pytest.mark.parametrize("model", MODELS)
def test_the_bound_at_any_stop_is_proved(path, model):
    instance, best = branching_case(model)
    for limits in ({"time_limit": 0}, {"node_limit": 1}, {"node_limit": 7}, {}):
        assert_proved(result := lotbound.solve(instance, proof=path, **limits), path)
    assert_optimal(result, best)


@pytest.mark.parametrize(
    "options",
    [
        {"preset": "ta-lagrangian"},
        {"bounding": "surrogate", "branching": "strong"},
        {"branching": "strong", "selection": "ta-hybrid", "blocks": "capacitated"},
        {"branching": "look-ahead(first=2)", "gap": 0},
    ],
    ids=str,
)
def test_other_strategies_give_proofs(path, options):
    for instance in (branching_case("clsp")[0], *(irregular("parallel", seed) for seed in range(25))):
        assert_proved(lotbound.solve(instance, proof=path, node_limit=100, **options), path)


@pytest.mark.parametrize("size", [1, 50])
def test_compiled_subtrees_are_in_the_proof(path, size):
    """At the size 1, some end at their limit of nodes."""
    result = lotbound.solve(trigeiro_like(5, 10, load=0.95, seed=2), branching=f"look-ahead(size={size})", proof=path)
    assert result.total_nodes > result.nodes
    assert_proved(result, path)


def test_the_bound_of_a_warm_up_is_proved_in_the_next_run_too(path, tmp_path):
    class StopAtTheRoot:
        def next_node(self, search):
            search.stop("interrupted")

    options = {"proof": path, "checkpoint": tmp_path / "saved", "observers": [StopAtTheRoot()]}
    for heuristics in (["warm-up"], []):
        result = lotbound.solve(trigeiro_like(30, 70, seed=1), heuristics=heuristics, **options)
        assert result.nodes == 0 < result.bound
        assert_proved(result, path)


def test_an_overloaded_instance_gets_a_ray(path):
    instance = lotbound.Clsp(demand=[[5, 25], [5, 25]], holding_cost=1, setup_time=3, capacity=32)
    assert_proved(lotbound.solve(instance, proof=path), path)
    assert json.loads(path.read_text().splitlines()[0])["bound"] is None


@pytest.mark.parametrize("options", [{"bounding": "network"}, {"preset": "heuristic"}], ids=str)
def test_a_strategy_without_prices_is_refused_and_writes_nothing(path, options):
    with pytest.raises(lotbound.InputError, match="gives no prices"):
        lotbound.solve(branching_case("clsp")[0], proof=path, **options)
    assert not list(path.parent.iterdir())


def test_what_stays_off_is_named_and_the_users_bounding_is_not_changed(path):
    bounding = ExactDual(fixing=True, cuts=True, cuts_after=1)
    assert_proved(result := lotbound.solve(branching_case("clsp")[0], bounding=bounding, proof=path), path)
    assert "Off for it: fixing, cuts" in result.message
    assert (result.settings["fixing"], bounding.fixing) == (False, True)


def test_a_bound_without_prices_is_not_claimed(path):
    class Bluffing(bnb.MostFractional):
        def branch(self, node, relaxation, search):
            return bnb.Split(int(relaxation.free()[0]), bounds=(search.objective, search.objective))

    instance, best = branching_case("clsp")
    result = lotbound.solve(instance, branching=Bluffing(), proof=path)
    assert result.status == "optimal"
    assert "the proof claims only" in result.warnings[0]
    assert lotbound.verify(instance, path) == pytest.approx(result.root_bound) != best


def test_a_proof_stays_whole_across_a_checkpoint_and_a_kill(path, tmp_path):
    """Going back to an older checkpoint, with a draft that ends in half a line, is what a kill leaves."""
    (instance, best), saved = branching_case("clsp"), tmp_path / "saved"
    options = {"proof": path, "checkpoint": saved, "heuristics": [], "branching": "setup-counts"}
    assert_proved(lotbound.solve(instance, node_limit=4, **options), path)
    shutil.copy(saved, tmp_path / "older")
    assert_proved(lotbound.solve(instance, node_limit=5, **options), path)
    shutil.copy(tmp_path / "older", saved)
    with (tmp_path / "saved.proof-draft").open("a") as draft:
        draft.write("leaf 3 1")
    for limit in (0, 3, None, None):
        path.unlink()
        assert_proved(result := lotbound.solve(instance, node_limit=limit, **options), path)
    assert_optimal(result, best)


@pytest.mark.parametrize("first_has_proof", [False, True])
def test_a_checkpoint_that_went_on_without_a_proof_is_refused_and_kept(path, tmp_path, first_has_proof):
    instance, saved = branching_case("clsp")[0], tmp_path / "saved"
    for proof in (path if first_has_proof else None, None):
        lotbound.solve(instance, node_limit=3, checkpoint=saved, proof=proof, heuristics=[])
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(lotbound.InputError, match="no proof can go on from this checkpoint"):
        lotbound.solve(instance, checkpoint=saved, proof=path)
    assert before == {file: file.read_bytes() for file in tmp_path.iterdir()}


def test_a_proof_stays_whole_across_workers(path):
    instance, best = branching_case("clsp")
    lotbound.solve(instance)  # compiles
    result = lotbound.solve(instance, workers=2, proof=path, **waiting_leader())
    assert result.statistics[-1]["calls"] > 1
    assert_optimal(result, best)
    assert_proved(result, path)


def test_a_full_disk_loses_the_proof_but_not_the_plan(path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Draft, "add", fail)
    instance, best = branching_case("clsp")
    assert_optimal(result := lotbound.solve(instance, proof=path), best)
    assert "No space left" in result.warnings[0]
    assert not path.exists()


def mutant(lines, draw):
    """Drop, repeat or swap a line; change a number, or every price; or put in stray text."""
    lines, at, kind = list(lines), draw.randrange(1, len(lines)), draw.randrange(7)
    if kind == 0:
        del lines[at]
    elif kind == 1:
        lines.insert(draw.randrange(1, len(lines)), lines[at])
    elif kind == 2:
        lines[at], lines[-1] = lines[-1], lines[at]
    elif kind == 3:
        lines[at] = lines[at].replace("prices", "ray")
    elif kind == 4:
        lines[1:] = [
            re.sub(r"\d+\.\d+", lambda old: repr(float(old[0]) * draw.uniform(0, 2)), one) for one in lines[1:]
        ]
    else:
        old = draw.choice(list(re.finditer(r"-?[\d.]+" if kind == 5 else r'\w+|"\w+"|\[[^]]*\]|.', lines[at])))
        new = draw.choice(
            ["0", "1", "-1", "7", "1e300", "-1e300", "5e-324", "9" * 99, "null", "true", "[]", "{}", '""']
        )
        lines[at] = lines[at][: old.start()] + new + lines[at][old.end() :]
    return lines


@pytest.mark.parametrize("model", MODELS)
def test_no_mutant_proves_more_than_the_optimum(path, model):
    draw, proofs, refused = random.Random(0), 0, 0
    for seed in range(400):
        instance = irregular(model, seed, most_items=3, most_periods=4)
        result = lotbound.solve(instance, proof=path, gap=0, heuristics=[])
        header, *body = path.read_text().splitlines()
        if result.plan is None or not 3 <= len(body) <= 25:
            continue
        for _ in range(40):
            claim = draw.choice([result.bound - 1e-6, result.objective + 1e-5, None])
            path.write_text("\n".join(mutant([json.dumps(json.loads(header) | {"bound": claim}), *body], draw)))
            try:
                assert lotbound.verify(instance, path, workers=1) <= result.objective
            except lotbound.ProofError:
                refused += 1
        if (proofs := proofs + 1) == 5:
            break
    assert proofs == 5
    assert refused > 130


_WITH_THE_OLD_EARLY_STOP = """
import sys, lotbound
from relaxations.blocks import safety_stock

walk = safety_stock._walk
safety_stock._walk = lambda *arguments: walk(*arguments[:8], 0.0, arguments[9])  # as if no stock were ever in hand
result = lotbound.solve(lotbound.read(sys.argv[1]), proof=sys.argv[2], heuristics=[], blocks="uncapacitated")
print(result.status, result.objective)
"""


@needs_shared
def test_a_broken_block_fools_the_solver_but_not_the_checker(path):
    file = SHARED / "faults/small-lot-on-opening-stock.json"
    words = [sys.executable, "-c", _WITH_THE_OLD_EARLY_STOP, file, path]
    status, objective = subprocess.check_output(words, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, text=True).split()
    assert status == "optimal"
    assert float(objective) > 141.1  # the optimum is 141
    checked = command("verify", file, path)
    assert checked.returncode == 1
    assert "below the claim" in checked.stdout


def test_prices_far_out_on_a_flat_ray_leave_no_leaf_open_and_no_false_claim(path):
    """Minimum lots fill the machines exactly, and subgradient steps carry the prices to about 1e14."""
    instance = lotbound.Plant(
        demand=[[0.1, 0, 0.1], [0.4, 0.1, 0.25]],
        holding_cost=[[7.5, 22.5, 22.5], [22.5, 22.5, 0]],
        setup_cost=[[5, 15], [5, 5]],
        unit_cost=[[[30, 20, 20], [30, 20, 20]], [[0, 30, 40], [30, 0, 40]]],
        unit_time=[[[1e5, 1e5, 5e4], [1.5e5, 1.5e5, 1e5]], [[1.5e5, 5e4, 5e4], [2e5, 5e4, 5e4]]],
        setup_time=[[[0, 0, 0], [0, 0, 1e4]], [[5e3, 1e4, 5e3], [0, 5e3, 0]]],
        capacity=[[45000, 22500, 22500], [45000, 22500, 45000]],
        backlog_cost=0,
        min_lot=[[[0.3, 0.3, 0.3], [0, 0.15, 0.15]], [[0, 0.15, 0], [0.15, 0.3, 0]]],
        min_stock=[[0, 0.05, 0.15], [0.05, 0.1, 0]],
        shared_capacity=[0],
    )
    rules = {"bounding": "subgradient", "branching": "strong", "blocks": "uncapacitated"}
    assert_optimal(result := lotbound.solve(instance, gap=0, proof=path, **rules), optimum(instance))
    proved = lotbound.verify(instance, path)
    assert result.root_bound < proved <= result.bound
    assert bool(result.warnings) == (proved < result.bound * (1 - 1e-6))
