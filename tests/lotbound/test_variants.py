"""Side constraints, from the solver to the files."""

from functools import cache

import highspy
import numpy as np
import openpyxl
import pytest

import lotbound
from heuristics.search.cut_out import Part
from instances import MODELS, Clsp, InputError, InputWarning, Parallel, Variant, check_plan, generators
from instances.generators.irregular import irregular
from instances.generators.rough_constraints import with_rough_constraints
from instances.lifting import Limits
from lotbound.models import MODELS as SOLVERS
from lotbound.plugins import BOUNDINGS
from relaxations.shortcuts import ALL_SHORTCUTS, without_shortcuts
from tests.oracle import optimum, program_of
from tests.support import assert_consistent, assert_optimal, command, near, needs_shared, references

NAMES = ["=1+1", " spaced ", "Z_x0041_", "a\nb", "<b>", "name:x", "007", "A", "a"]


@cache
def rough(model, seed):
    return with_rough_constraints(irregular(model, seed, 3, 4), seed)[0]


@cache
def families():
    return generators.variant(4, 8, kind="families", seed=1)


def named_oddly():
    model = Variant(Parallel(demand=[[4, 6], [3, 0]], holding_cost=1, setup_cost=5, capacity=[7, 9], items=["=a", "b"]))
    for number, name in enumerate(NAMES):
        own = model.variables(name, lower=-1, upper=20.5, whole=number % 2, cost=0.1 * number)
        model.add((model.production[0].sum() + model.stock[1, 0] / 3 - own).between(-5, number), name)
    return model.instance


@needs_shared
@pytest.mark.parametrize("bounding", BOUNDINGS)
def test_the_shared_variants_agree_with_their_references(bounding):
    solved = 0
    for instance, lower, upper in references("cases/variants-small"):
        result = lotbound.solve(instance, bounding=bounding, node_limit=40, explain=False)
        assert_consistent(result, lower, upper)
        solved += result.status != "node_limit"
    assert solved >= 90


@pytest.mark.parametrize("model", MODELS)
def test_rough_variants_have_the_mips_optimum_with_and_without_shortcuts_and_a_proof(model, tmp_path):
    for seed in range(12):
        instance = rough(model, seed)
        assert_optimal(lotbound.solve(instance, gap=1e-7, explain=False), best := optimum(instance), 1e-5)
        with without_shortcuts(ALL_SHORTCUTS):
            assert_optimal(lotbound.solve(instance, gap=1e-7, heuristics=[], explain=False), best, 1e-5)
        lotbound.solve(instance, gap=1e-7, proof=tmp_path / "proof", explain=False)
        proved = lotbound.verify(instance, tmp_path / "proof", workers=1)
        assert proved == pytest.approx(np.inf if best is None else best, rel=1e-6, abs=1e-4)


def test_a_proof_with_a_price_on_an_end_that_is_not_there_is_refused(tmp_path):
    instance = generators.variant(3, 4, kind="carbon")
    lotbound.solve(instance, proof=(path := tmp_path / "proof"), explain=False)
    path.write_text(path.read_text().splitlines()[0] + '\n{"node":0,"ray":{"constraints":[-1]}}\n')
    with pytest.raises(lotbound.ProofError, match="an end that it lacks"):
        lotbound.verify(instance, path)


def test_a_constraint_can_need_an_idle_setup_a_surplus_or_that_a_free_setup_is_not_made():
    model = Variant(Clsp(demand=[[10, 0, 0]], holding_cost=1, setup_cost=[[0, 3, 0]], capacity=100))
    model.add(model.setup[0, 1] >= 1)
    model.add(model.setup.sum() <= 2)
    model.add(model.stock[0, 0] >= 4)
    result = lotbound.solve(model.instance)
    assert (result.objective, result.plan.setup.tolist()) == (pytest.approx(3 + 3 * 4), [[True, True, False]])


def test_machines_stay_twins_only_where_the_constraints_treat_them_alike():
    model = Variant(Parallel(demand=[[5, 5]], holding_cost=1, setup_cost=1, capacity=[9, 9]))
    model.add(model.setup.sum(axis=1) <= 1)
    model.add(model.production[0, 0, 1] <= 3)
    assert SOLVERS["parallel"].problem(model.instance).twins.tolist() == [[2, 1, 0, 3]]


def test_a_huge_end_of_a_variable_or_of_the_last_stock_changes_nothing():
    def solved(end):
        model = Variant(generators.trigeiro_like(3, 6, seed=2).replace(capacity=None))
        model.add(model.production.sum(axis=0) <= model.variables("peak", upper=end, cost=2))
        model.add(model.stock >= 12.5)
        model.add(model.stock[:, -1] <= end)
        return model.instance

    assert_optimal(lotbound.solve(solved(1e9)), optimum(solved(2000)))


@pytest.mark.parametrize("preset", ["heuristic", "ta-lagrangian", "ta-network"])
def test_a_papers_heuristic_gives_a_plan_that_keeps_the_constraints(preset):
    result = lotbound.solve(families(), preset, node_limit=1)
    assert result.found_by == "mending"
    assert optimum(families()) - 1e-6 <= result.objective <= 1.3 * optimum(families())


@pytest.mark.parametrize("model", MODELS)
def test_the_best_plan_of_a_part_keeps_the_constraints_of_the_whole(model):
    improved = 0
    for instance in (rough(model, seed) for seed in range(25)):
        other = instance.replace(holding_cost=9, setup_cost=1)
        if (plan := lotbound.solve(other, gap=0.5, explain=False).plan) is None:
            continue
        items, machines, periods = map(np.arange, instance.shape)
        working = SOLVERS[model].working_plan(instance, plan)
        part = Part(items if model in ("transport", "piecewise") else items[:2], machines, periods[-3:])
        small, present = working.cut_out(part)
        if check_plan(small, present).feasible:
            best = lotbound.solve(small, start=present)
            working.put_back(part, best.plan)
            audit, saving = check_plan(instance, working.plan()), check_plan(small, present).cost - best.objective
            assert audit.violations == []
            assert audit.cost <= check_plan(instance, plan).cost - saving + 1e-5
            improved += saving > 1e-3
    assert improved >= 2


def test_a_search_goes_on_from_a_checkpoint_on_two_workers_and_names_its_variables(tmp_path):
    options = {"checkpoint": tmp_path / "saved", "tree": tmp_path / "tree", "branching": "most-fractional"}
    assert lotbound.solve(families(), node_limit=3, **options).plan.variables.keys() == {*families().variables.names}
    assert_optimal(lotbound.solve(families(), workers=2, **options), optimum(families()))
    assert "] = 1" in (tmp_path / "tree").read_text()


def cost_with_decisions_held(instance, plan):
    own = (
        one | dict.fromkeys(("lower", "upper") * one["whole"], plan.variables[one["name"]])
        for one in instance.variables
    )
    held = plan.setup.ravel().astype(int)
    cost = program_of(instance.replace(variables=list(own)), held, held).minimum(relaxed=True)
    return np.inf if cost is None else cost


def with_limit_moved(instance, field, place, step):
    if field == "constraints":
        moved = [
            one | {end: one[end] + step * (one["name"] == place) for end in one.keys() - {"name", "terms"}}
            for one in instance.constraints
        ]
    else:
        moved = getattr(instance, field).copy()
        moved[place] += step
    return instance.replace(**{field: moved})


@pytest.mark.parametrize("model", ["clsp", "parallel", "safety-stock", "plant"])
def test_prices_lie_between_the_slopes_of_the_plans_lp(model):
    step, priced = 0.01, 0
    for instance in (rough(model, seed) for seed in range(10)):
        instance = instance.replace(batch_size=0) if model == "plant" else instance
        if (result := lotbound.solve(instance, explain=False)).plan is None:
            continue
        cost = cost_with_decisions_held(instance, result.plan)
        for field, prices in result.prices.items():
            for place, price in prices.items() if field == "constraints" else np.ndenumerate(prices):
                steps = [step, -step][: 1 + (field == "constraints" or getattr(instance, field)[place] > step)]
                for moved in steps:
                    again = cost_with_decisions_held(with_limit_moved(instance, field, place, moved), result.plan)
                    assert again >= cost - price * moved - 1e-6
                priced += price != 0
    assert priced >= 3


def test_the_root_has_the_relaxed_solution_and_the_multipliers_of_the_strong_lp():
    model = Variant(Clsp(demand=[[20, 20]], holding_cost=1, setup_cost=60))
    model.add(model.stock[0, 0] <= 5, "store")
    root = lotbound.solve(model.instance).root
    # A quarter of one lot for both periods at 80, and three quarters of two lots at 120.
    assert (root.bound, root.prices) == (pytest.approx(110), {"constraints": {"store": pytest.approx(2)}})
    assert np.array([root.setup, root.stock]) == pytest.approx(np.array([[[1, 0.75]], [[5, 0]]]))


def lifted(instance, kept):
    """Without `Limits`: every limit that is not `kept` is out of reach of the oracle's plans."""
    kept, values = {(limit.field, limit.index) for limit in kept}, instance.values()
    changes = {"constraints": [one for row, one in enumerate(instance.constraints) if ("constraints", (row,)) in kept]}
    last = instance.shape[2] - 1
    changes["constraints"] += [
        {"terms": [[1, "stock", item, last]], "upper": 9000} for item in range(instance.shape[0])
    ]
    for field in {"capacity", "shared_capacity", "max_stock", "min_stock", "min_lot", "batch_size"} & values.keys():
        changes[field] = values[field].copy()
        for index in np.ndindex(values[field].shape):
            if (field, index) not in kept:
                changes[field][index] = 0 if field.startswith(("min", "batch")) else 1e5
    return instance.replace(**changes)


@pytest.mark.parametrize("model", ["clsp", "parallel", "transport", "plant"])
def test_a_conflict_has_no_plan_and_has_one_without_any_of_its_limits(model):
    results = (lotbound.solve(rough(model, seed)) for seed in range(30))
    explained = [result for result in results if result.conflict]
    for result in explained[:3]:
        limits = result.conflict.limits
        assert result.conflict.is_minimal
        assert limits[0].words in result.message
        assert optimum(lifted(result.instance, limits)) is None
        assert None not in [optimum(lifted(result.instance, set(limits) - {limit})) for limit in limits]
    assert explained


def test_a_conflict_says_when_the_time_limit_has_cut_it_short(monkeypatch):
    instance = Clsp(
        demand=[[0, 9], [0, 9]], holding_cost=1, setup_time=[6, 6], capacity=[5, 25], periods=["May", "June"]
    )
    whole = lotbound.solve(instance, time_limit=100)
    assert whole.message.endswith("each can alone: the capacity (period May); the capacity (period June).")

    def take_long(limits, is_kept, only=Limits.only):
        monkeypatch.setattr("bnb.clock.Clock.seconds", lambda clock: 101.0)
        return only(limits, is_kept)

    monkeypatch.setattr(Limits, "only", take_long)
    cut = lotbound.solve(instance, time_limit=100)
    assert (cut.status, cut.conflict.is_minimal, "cut short" in cut.message) == ("infeasible", False, True)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_an_instance_comes_back_whole_from_its_file(tmp_path, suffix):
    for instance in (named_oddly().replace(name="odd"), *(rough(model, 3) for model in MODELS)):
        lotbound.write(instance, path := tmp_path / f"a.{suffix}")
        assert lotbound.read(path) == instance


def test_a_table_refuses_to_drop_constraints(tmp_path):
    with pytest.raises(InputError, match="cannot hold variables and constraints"):
        lotbound.write(families(), tmp_path / "a.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("suffix", "facility_location"), [("mps", False), ("lp", True)])
def test_an_exported_mip_has_the_same_optimum(tmp_path, suffix, facility_location):
    for instance in (named_oddly(), *(rough(model, seed) for model in MODELS for seed in range(6))):
        lotbound.write(instance, path := tmp_path / f"a.{suffix}", facility_location=facility_location)
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path))
        highs.run()
        found = highs.getObjectiveValue() if highs.getModelStatus().name == "kOptimal" else None
        assert found == near(optimum(instance), rel=2e-4, abs=1e-4)


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv", "tsv"])
def test_a_plans_file_is_a_start(tmp_path, suffix):
    for instance in (named_oddly(), *(rough(model, seed) for model in MODELS for seed in range(2))):
        if (result := lotbound.solve(instance, explain=False)).plan:
            result.write(path := tmp_path / f"plan.{suffix}")
            assert lotbound.solve(instance, start=path, node_limit=0).settings["start"] == pytest.approx(
                result.objective
            )


def test_an_edited_workbook_is_checked_and_its_setups_follow_its_lots(tmp_path):
    model = Variant(Clsp(demand=[[20, 20]], holding_cost=1, setup_cost=60, capacity=50, items=["rye"]))
    model.add(model.stock[0, 0] <= 25, "store")
    lotbound.write(model.instance, tmp_path / "a.json")
    lotbound.solve(model.instance).write(path := tmp_path / "plan.xlsx")

    def edit(*cells):
        book = openpyxl.load_workbook(path)
        book["production"]["A2"], book["production"]["B2"], book["production"]["C2"] = cells
        book.save(path)

    edit("Rye", 30, 10)
    with pytest.warns(InputWarning, match="a setup is added for a lot: item rye, period 2"):
        assert lotbound.solve(model.instance, start=path).settings["start"] == 130
    edit("rye", 48, None)
    done = command("check", tmp_path / "a.json", path)
    assert (done.returncode, done.stdout) == (1, "rejected: constraint 'store': 28 is above its upper end 25 by 3\n")
    edit("oats", 40, 0)
    with pytest.raises(InputError, match="cell A2: the instance has no item 'oats'"):
        lotbound.solve(model.instance, start=path)


def test_the_printed_plan_and_the_workbook_show_the_prices_that_are_not_0(tmp_path):
    model = Variant(Clsp(demand=[[10, 10, 40]], holding_cost=2, capacity=[50, 50, 30]))
    model.add(model.production[0, 1] <= 14, "oven")
    model.add(model.stock.sum() <= 99, "store")
    lotbound.write(model.instance, tmp_path / "a.json")
    printed = command("solve", tmp_path / "a.json", "--out", tmp_path / "plan.xlsx").stdout
    lines = [line.split() for line in printed.partition("Prices")[2].splitlines()]
    assert (["capacity", ".", ".", "4"] in lines, ["oven", "2"] in lines, "store" in printed) == (True, True, False)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(book["constraint prices"].values)[1:] == [("oven", 2)]
    assert ("capacity price", 0, 0, 4) in book["per period"].values
