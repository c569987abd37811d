import json
from dataclasses import replace

import pytest

import bnb
import lotbound
from tests.irregular import MODELS
from tests.support import assert_optimal, branching_case, command

PLAIN = {"heuristics": [], "branching": "pseudo-cost", "gap": 0}


@pytest.mark.parametrize("model", MODELS)
def test_a_start_from_any_source_is_the_incumbent_before_the_root(model, tmp_path):
    instance, best = branching_case(model)
    known = lotbound.solve(instance, **PLAIN)
    known.write(tmp_path / "known.json")
    for source in (known, known.plan, known.to_dict(), tmp_path / "known.json", str(tmp_path / "known.json")):
        result = lotbound.solve(instance, start=source, node_limit=0, **PLAIN)
        assert (result.objective, result.found_by, result.nodes) == (known.objective, "start", 0)
        assert result.settings["start"] == known.objective
        assert result.plan.setup.dtype == bool
    assert_optimal(lotbound.solve(instance, start=known, **PLAIN), best)
    assert known.settings["start"] is None


def test_a_poor_start_is_improved_and_a_good_one_joins_a_checkpoint_and_its_record(tmp_path):
    instance, best = branching_case("clsp")
    poor = lotbound.solve(instance.replace(setup_cost=0), **PLAIN)
    good = lotbound.solve(instance, start=poor, **PLAIN)
    assert good.settings["start"] > good.objective == pytest.approx(best)
    files = {"checkpoint": tmp_path / "checkpoint", "tree": tmp_path / "tree.jsonl"}
    assert lotbound.solve(instance, node_limit=2, **files, **PLAIN).plan is None
    assert lotbound.solve(instance, node_limit=0, start=good, **files, **PLAIN).objective == good.objective
    assert [one["source"] for one in bnb.read_tree(files["tree"]).incumbents] == ["start"]


def test_a_start_that_is_no_feasible_plan_is_refused(tmp_path):
    instance = branching_case("clsp")[0]
    known = lotbound.solve(instance, **PLAIN)
    known.write(tmp_path / "known.json")
    refused = {
        "not feasible for this instance: .*item": replace(known.plan, production=known.plan.production / 2),
        "has the shape": lotbound.Plan(known.plan.production[1:], known.plan.setup[1:]),
        "production": replace(known.plan, production="much"),
        "holds no plan; its status is 'node_limit'": lotbound.solve(instance, node_limit=0, **PLAIN),
        "expected a result": 3,
        "absent.json": tmp_path / "absent.json",
    }
    for words, source in refused.items():
        with pytest.raises(lotbound.InputError, match=f"^start: .*{words}"):
            lotbound.solve(instance, start=source)
    with pytest.raises(lotbound.InputError, match="named twice"):
        lotbound.solve(instance, start=tmp_path / "known.json", tree=tmp_path / "known.json")


def test_the_command_starts_from_the_result_that_it_replaces(tmp_path):
    instance, path = branching_case("clsp")[0], tmp_path / "result.json"
    lotbound.write(instance, tmp_path / "case.json")
    lotbound.solve(instance, **PLAIN).write(path)
    command("solve", tmp_path / "case.json", "--start", path, "--out", path, "--heuristics", "none", "--node-limit", 0)
    assert json.loads(path.read_text())["found_by"] == "start"
