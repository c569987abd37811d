import json
import pickle

import numpy as np
import pytest

import lotbound
from instances import Clsp, InputError, Parallel, Plan, Variant, check_plan
from instances.side.audit import parts_of

BASE = Parallel(demand=np.arange(12).reshape(3, 4), holding_cost=1, setup_cost=9, capacity=[50, 40])
OPEN = Clsp(demand=[[5, 5, 5]], holding_cost=1, items=["rye"])
RANDOM = np.random.default_rng(0)
WEIGHTS, ROWS = RANDOM.integers(-3, 4, (4, 5)), RANDOM.integers(-3, 4, (5, 2))


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, s: x[1, :, ::-2] - 3 * s[[0, 2], :2].T + 1,
        lambda x, s: np.arange(4) * x / 2 - s[:, None] + np.arange(2)[:, None],
        lambda x, s: (x + 2).sum(axis=(0, 2)) - np.sum(s) + s.mean(),
        lambda x, s: x.sum(-1, keepdims=True) * np.ones(4) - x.cumsum(axis=2) + x.cumsum(0),
        lambda x, s: 7 - sum(s[item] for item in range(3)) + sum(x[0]),
        lambda x, s: x @ WEIGHTS + (s @ WEIGHTS[:, 0])[:, None, None] + s[0] @ WEIGHTS,
        lambda x, s: ROWS @ x + (ROWS[0] @ x)[:, None] + (WEIGHTS.T @ s[1])[:, None],
        lambda x, s: (-x)[BASE.demand[:, None, :] * np.ones((2, 1)) > 5] + s.ravel().cumsum()[3],
        lambda x, s: (2 * x).reshape(6, 4).transpose()[..., None][1:] - x[0, 0, 0] * 0.5,
        lambda x, s: s[:, :0].sum(axis=1) + s[:, 1],
    ],
)
def test_an_expression_has_the_value_that_numpy_gives(formula):
    model, made = Variant(BASE), RANDOM.integers(9, size=BASE.plan_shape).astype(float)
    parts = parts_of(BASE, Plan(made, made > 0))
    expected = formula(made, parts.stock)
    model.add(formula(model.production, model.stock) <= 0, "row")
    rows = model.instance.constraints
    assert rows.activity(parts) - rows.upper == pytest.approx(np.ravel(expected))
    assert rows.names[-1] == f"row[{','.join(str(size - 1) for size in expected.shape)}]"


def test_a_variant_gives_the_lists_of_the_json_file():
    model = Variant(OPEN)
    peak = model.variables("peak", upper=9, lower=-1, cost=2)
    model.add(0.3 * model.stock[0, 1] - 0.1 * model.stock[0, 1] + model.setup[0, 2] <= peak + 4, "limit")
    model.add(model.setup.between([0, -np.inf, -np.inf], [1, np.inf, 0]), "some")
    assert model.instance.variables == [{"name": "peak", "lower": -1, "upper": 9, "whole": False, "cost": 2}]
    assert model.instance.constraints == [
        {"name": "limit", "terms": [[1, "setup", 0, 2], [0.2, "stock", 0, 1], [-1, "peak"]], "upper": 4},
        {"name": "some[0,0]", "terms": [[1, "setup", 0, 0]], "lower": 0, "upper": 1},
        {"name": "some[0,2]", "terms": [[1, "setup", 0, 2]], "upper": 0},
    ]
    again = Variant(model.instance)
    again.add(again.setup.sum() >= 1)
    assert again.instance.constraints[:3] == list(model.instance.constraints)
    assert pickle.loads(pickle.dumps(again.instance)) == again.instance != model.instance


@pytest.mark.parametrize(
    ("use", "words"),
    [
        (lambda m: m.add(0 <= m.stock <= 5, "a"), "half of itself"),
        (lambda m: m.add(m.stock * m.setup <= 5, "a"), "product"),
        (lambda m: m.add(m.stock < 5, "a"), "<="),
        (lambda m: m.add(m.stock[0, 3] <= 5, "a"), "index 3"),
        (lambda m: m.add(m.stock * [1, np.nan, 1] <= 5, "a"), r"'a\[0,1\]', the term 'stock'\[0, 1\].*NaN"),
        (lambda m: m.add(m.stock <= np.nan, "a"), r"'a\[0,0\]'.*NaN"),
        (lambda m: m.add(m.stock.between(2, 1), "a"), "crossed"),
        (lambda m: m.add(m.stock <= [1, 2], "a"), "broadcast"),
        (lambda m: m.add(True, "a"), "'a': expected a comparison"),
        (lambda m: [m.add(m.stock.sum() <= 5, "a") for _ in "12"], "'a': the name is repeated"),
        (lambda m: m.add(m.stock <= Variant(OPEN).stock, "a"), "different models"),
        (lambda m: m.variables("z", 2), "'z': upper"),
        (lambda m: m.variables("stock", upper=1), "has this name"),
        (lambda m: m.variables("z", 10**9, upper=1), "limit of 100,000"),
        (lambda m: m.add(m.stock[..., None] <= np.zeros(200_000), "a"), "'a': 600,000 constraints are past"),
        (lambda m: (m.add(m.stock[0, 1] >= 2, "a"), m.instance), r"'a', the term stock\[0, 1\].*item rye.*Add a"),
    ],
)
def test_a_variant_refuses_bad_use_by_name(use, words):
    with pytest.raises(InputError, match=words):
        use(Variant(OPEN))


@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        ({"terms": [[1, "z"], [1, "stok", 0, 0]], "upper": 1}, "term 2: unknown name 'stok' .did you mean 'stock'"),
        ({"terms": [[1, "setup", 0, 3]], "upper": 1}, "term 1: setup: the period must be an index from 0 to 2, not 3"),
        ({"terms": [[1, "setup", -1, 0]], "upper": 1}, "term 1: setup: the item must be"),
        ({"terms": [[1, "setup", 0]], "upper": 1}, "term 1: 'setup' takes 2 indices"),
        ({"terms": [[1, "z", "z"]], "upper": 1}, "term 1: a product"),
        ({"terms": [[float("nan"), "z"]], "upper": 1}, "term 1: coefficient: must be a finite number, not NaN"),
        ({"terms": [["z"]], "upper": 1}, "term 1: expected a coefficient"),
        ({"terms": [], "lower": 2, "upper": 1}, "its ends are crossed"),
        ({"terms": []}, "needs lower, upper or both"),
        ({"terms": [], "uper": 1}, "unknown field 'uper'"),
    ],
)
def test_a_bad_constraint_in_a_file_is_named_with_its_term(tmp_path, constraint, words):
    lotbound.write(OPEN, path := tmp_path / "a.json")
    side = {"variables": [{"name": "z", "upper": 1}], "constraints": [{"name": "cap"} | constraint]}
    path.write_text(json.dumps(json.loads(path.read_text()) | side))
    with pytest.raises(InputError, match=f"constraint 'cap'[,:] {words}"):
        lotbound.read(path)


def test_a_fingerprint_counts_the_numbers_and_not_the_names():
    def variant(name, value, end):
        constraints = [{"name": name, "terms": [[value, name], [1, "setup", 0, 0]], "upper": end}]
        return OPEN.replace(variables=[{"name": name, "upper": 1}], constraints=constraints).fingerprint()

    assert variant("a", 1, 1) == variant("b", 1, 1)
    assert len({OPEN.fingerprint(), variant("a", 1, 1), variant("a", 2, 1), variant("a", 1, 2)}) == 4
    assert OPEN.replace(variables=[], constraints=[]).fingerprint() == OPEN.fingerprint()


def test_the_checker_prices_variables_and_names_what_is_broken():
    model = Variant(OPEN)
    model.add(model.production[0, 0] <= 1e9 * model.variables("open", upper=1, whole=True, cost=7), "big")
    made = np.array([[15.0, 0, 0]])

    def audit(**variables):
        return check_plan(model.instance, Plan(made, made > 0, variables=variables))

    assert (audit(open=1).violations, audit(open=1).cost) == ([], 7 + 10 + 5)
    assert audit(open=0).violations == ["constraint 'big': 15 is above its upper end 0 by 15"]
    assert audit(open=0.5).violations == ["variable 'open': 0.5 is not a whole number"]
    assert audit(open=2).violations == ["variable 'open': 2 is not between 0 and 1"]
    assert audit().violations == ["variable 'open': the plan gives it no value"]


def test_a_hundred_thousand_constraints_are_built_written_and_read(tmp_path):
    model = Variant(Clsp(demand=np.ones((1000, 101)), holding_cost=1))
    model.add(model.setup[:, 1:] + model.setup[:, :-1] <= 1, "spacing")
    lotbound.write(model.instance, tmp_path / "a.json")
    assert len(model.instance.constraints.value) == 200_000
    assert lotbound.read(tmp_path / "a.json").replace(name="") == model.instance
