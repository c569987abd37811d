"""The inputs on which release 0.2.0 went wrong, and others that fit exactly. The right values are not the solver's."""

import multiprocessing
import resource
import signal
from itertools import product

import numpy as np
import pytest

import experiments
import lotbound
from experiments.soak.scaling import in_other_units
from instances.generators.no_slack import around_a_plan
from lotbound.plugins import BOUNDINGS
from relaxations.tuning import Tuning, tuned
from tests.irregular import MODELS, irregular
from tests.oracle import optimum
from tests.support import SHARED, assert_optimal, command, needs_shared

FAULTS = SHARED / "faults-0.2"
OPTIMA = {
    "full-lots-dearer-plan.json": 26,
    "full-lots-called-infeasible.json": 22,
    "full-lots-after-opening-stock.json": 2315.3,
    "full-lots-for-two-years.json": 231904.4,
    "stock-covers-two-years.json": 79.8255,
    "one-container-exactly.json": 70,
    "setup-fills-overtime.json": 10.1,
    "label-in-two-spellings.csv": 140,
    "note-below-table.xlsx": 180,
    "bom-sheet-left-out.xlsx": 330,
    **dict.fromkeys(["compound-headers", "constant-id-column", "prefixed-demand-columns", "abbreviated-capacity"], 300),
}
REFUSALS = {
    "changeover-sheet-left-out.xlsx": "Changeover .* asks for changeovers",
    "lead-time-sheet-left-out.xlsx": "Lead time.* a lead time",
    "lot-rules-sheet-left-out.xlsx": "production.*BatchSizeFix",
    "strict-open-xml.xlsx": "Strict Open XML",
}


@needs_shared
@pytest.mark.parametrize("name", OPTIMA)
def test_a_known_fault_gives_its_optimum(name):
    instance = lotbound.read(FAULTS / name)
    for heuristics in (None, []):
        assert_optimal(lotbound.solve(instance, heuristics=heuristics, gap=1e-8), OPTIMA[name])
    for bounding in BOUNDINGS if instance.shape[2] < 10 else ():
        assert_optimal(lotbound.solve(instance, bounding=bounding, heuristics=[], gap=1e-7), OPTIMA[name])


@needs_shared
@pytest.mark.parametrize("name", REFUSALS)
def test_a_rule_on_a_sheet_of_its_own_is_refused_by_name(name):
    with pytest.raises(lotbound.InputError, match=REFUSALS[name]):
        lotbound.read(FAULTS / name)


@pytest.mark.parametrize("model", MODELS)
def test_no_bound_passes_a_plan_without_slack(model):
    for seed, bounding in product(range(40), ("exact-dual", "network", "period")):
        instance, plan = around_a_plan(model, seed, 1 + seed % 3, 1 + seed % 5)
        audit = lotbound.check_plan(instance, plan, 1e-12)
        result = lotbound.solve(instance, bounding=bounding, blocks="capacitated", heuristics=[], node_limit=50)
        assert (audit.feasible, result.status) in ((True, "optimal"), (True, "node_limit")), seed
        assert result.bound <= audit.cost * (1 + 1e-9 * np.sign(audit.cost)) + 1e-9, seed


@pytest.mark.parametrize(
    ("seed", "unit"),
    [(60, 1), (5085, 1 / 3), (215, 1), (258, 1), (2171, 1 / 3), (2232, 1 / 3), (2633, 1 / 3), (2891, 1 / 3)],
)
def test_rounding_over_hundreds_of_periods_rules_out_no_plan(seed, unit):
    """The first two have a store that is often closed, the last two long convex curves, and the rest batches."""
    instance, plan = around_a_plan("plant", seed, 1, 600 + seed % 400)
    scaled = instance if unit == 1 else in_other_units(instance, 1, unit, 1 / 7)
    options = {"blocks": "capacitated", "heuristics": [], "extra_bounds": False, "fixing": False}
    result = lotbound.solve(scaled, node_limit=1, time_limit=1, **options)
    assert result.status != "infeasible"
    assert result.bound <= lotbound.check_plan(instance, plan).cost * (1 + 1e-9)


def test_the_linear_fallback_keeps_every_answer():
    class Fallbacks:
        count = 0

        def finish(self, search):
            self.count += bool(search.problem.curves and search.problem.curves.is_linear.any())

    seen = Fallbacks()
    for seed, pieces in product(range(30), (2, 3, 5)):
        instance = irregular("plant", seed)
        with tuned(Tuning(most_pieces=pieces)):
            assert_optimal(lotbound.solve(instance, heuristics=[], gap=1e-7, observers=[seen]), optimum(instance))
    assert seen.count > 20


@needs_shared
@pytest.mark.parametrize("name", ["cancelling-stock", "unlike-batches", "slow-batches"])
def test_an_honest_proof_is_accepted(name, tmp_path, monkeypatch):
    monkeypatch.setattr("instances.proof.curves.MAX_PIECES", 300)
    instance = lotbound.read(FAULTS / f"proof-{name}.json")
    result = lotbound.solve(instance, proof=tmp_path / "proof", node_limit=20)
    assert lotbound.verify(instance, tmp_path / "proof", workers=1) == pytest.approx(result.bound, rel=1e-8)


@pytest.mark.parametrize("size", [1e3, 1e5, 1e8])
def test_a_claim_allows_for_a_stock_that_nearly_cancels(size, tmp_path):
    data = {"demand": [[size]], "initial_stock": size + 0.1, "holding_cost": 1}
    guarded = lotbound.SafetyStock(**data, safety_stock=0, deficit_cost=1, shortage_cost=9)
    batched = lotbound.Plant(**data | {"initial_stock": 0}, batch_size=size + 0.1)
    for instance in (lotbound.Clsp(**data), guarded, batched):
        lotbound.solve(instance, proof=tmp_path / "proof")
        assert lotbound.verify(instance, tmp_path / "proof") == pytest.approx(0.1, rel=1e-5)


def verify_at_once_in_parallel(instance, path):
    lotbound.verify.__globals__["_ALONE"] = 0.0
    return lotbound.verify(instance, path)


def test_a_proof_is_checked_inside_a_pool(tmp_path):
    instance = lotbound.Clsp(demand=[[0, 10], [0, 10]], setup_cost=10, holding_cost=1, capacity=15)
    lotbound.solve(instance, proof=tmp_path / "proof")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(verify_at_once_in_parallel, (instance, tmp_path / "proof")) == pytest.approx(30, rel=1e-4)


@needs_shared
def test_verify_says_that_a_plan_holds_only_within_the_tolerance(tmp_path):
    path, proof, result = FAULTS / "proof-one-fifteenth.json", tmp_path / "proof", tmp_path / "result.json"
    lotbound.solve(lotbound.read(path), proof=proof).write(result)
    assert "holds only within that tolerance" in command("verify", path, proof, "--plan", result).stdout


@needs_shared
def test_a_full_disk_leaves_a_checkpoint_from_which_the_proof_goes_on(tmp_path):
    def fill_the_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    path, files = FAULTS / "proof-full-disk.json", {name: tmp_path / name for name in ("checkpoint", "tree", "proof")}
    flags = [word for name, file in files.items() for word in (f"--{name}", file)]
    options = {"branching": "most-fractional", "node_limit": 3000}
    lotbound.solve(instance := lotbound.read(path), **options, proof=tmp_path / "warm")
    full = command(
        "solve", path, "--branching", "most-fractional", "--node-limit", 3000, *flags, preexec_fn=fill_the_disk
    )
    assert "from which the proof can go on" in full.stderr
    result = lotbound.solve(instance, **options | {"node_limit": 10}, **files)
    assert result.nodes > 100
    assert lotbound.verify(instance, files["proof"], workers=1) == pytest.approx(result.bound, rel=1e-8)


@needs_shared
def test_a_rival_that_stops_short_of_the_gap_has_not_solved_it():
    (run,) = experiments.compare(FAULTS / "rival-tiny-costs.json", ["highs"]).runs
    assert (run.status, run.is_solved, run.gap > 0.01) == ("gap_open", False, True)


def test_too_many_shared_terms_are_refused_by_their_limit(tmp_path):
    instance = lotbound.Plant(
        demand=np.ones((5000, 52)), holding_cost=1, shared_capacity=[1e4] * 380, shared_unit_use=1
    )
    for attempt in (lambda: lotbound.solve(instance), lambda: lotbound.write(instance, tmp_path / "a.mps")):
        with pytest.raises(lotbound.InputError, match="limit of 10,000,000"):
            attempt()
