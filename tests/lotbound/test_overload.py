import numpy as np
import pytest

import bnb
import lotbound
from instances import Clsp, Plan, check_plan, first_overload
from tests.support import command

OVERLOADED = Clsp(demand=np.full((800, 20), 10), holding_cost=1, setup_cost=9, capacity=[9000] + [7000] * 19)


def test_an_overload_is_refuted_before_any_heuristic_and_leaves_whole_files(tmp_path):
    class Seed:
        def seed(self, search):
            pytest.fail("a heuristic ran")

    files = {"checkpoint": tmp_path / "saved", "tree": tmp_path / "tree.jsonl"}
    for _ in range(2):
        result = lotbound.solve(OVERLOADED, heuristics=[Seed()], time_limit=0, workers=2, **files)
        assert (result.status, result.nodes, result.bound, result.warnings) == ("infeasible", 1, None, [])
        assert "period 3 is overloaded" in result.message
        tree = bnb.read_tree(files["tree"])
        assert ([node.outcome for node in tree.nodes.values()], tree.end["status"]) == (["infeasible"], "infeasible")


def test_an_overload_needs_no_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))
    lotbound.write(OVERLOADED, tmp_path / "case.json")
    finished = command("solve", tmp_path / "case.json")
    assert "infeasible" in finished.stdout
    assert "compiling" not in finished.stderr


@pytest.mark.parametrize(
    ("fields", "lot"),
    [
        ({"demand": [[100]], "unit_time": 1.1, "capacity": 110}, 100),
        ({"demand": [[100 + 1.8e-6]], "capacity": 100}, 100 + 0.9e-6),
        ({"demand": [[1e9 + 5]], "initial_stock": 1e9, "setup_time": 50, "capacity": 1}, 0),
    ],
)
def test_the_count_refutes_no_plan_that_the_checker_accepts(fields, lot):
    instance = Clsp(holding_cost=1, **fields)
    assert check_plan(instance, Plan(np.array([[lot]], float), np.array([[lot > 0]]))).feasible
    assert first_overload(instance) is None
