import json
import subprocess
import sys

import numpy as np
import pytest

import bnb
import lotbound
from instances.generators import toledo_armentano_2007
from relaxations import ExactDual
from tests.oracle import optimum, program_of
from tests.support import ROOT, assert_optimal

INSTANCE = toledo_armentano_2007(4, 2, 4, capacity="tight", setup_cost="high", seed=2)


def test_plain_objects_plug_in_for_every_role():
    class Stack(list):
        push = list.append

    class LastFractional:
        def branch(self, node, relaxation, search):
            return next(iter(relaxation.fractional()[::-1]), None)

    class Wrapped:
        inner, calls = ExactDual(), 0

        def bound(self, node, search):
            self.calls += 1
            return self.inner.bound(node, search)

    bounding = Wrapped()
    result = lotbound.solve(INSTANCE, bounding=bounding, selection=Stack(), branching=LastFractional())
    assert_optimal(result, optimum(INSTANCE))
    assert bounding.calls == result.nodes
    assert result.settings["branching"].endswith("LastFractional")


@pytest.mark.parametrize("branching", ["reliability", "ta-hybrid", "largest-setup-cost"])
def test_a_bounding_that_knows_nothing_of_ours_works_with_the_built_in_rules(branching):
    instance = lotbound.Clsp(
        demand=[[40, 0, 60], [20, 30, 10]], holding_cost=1, setup_cost=90, setup_time=9, capacity=95
    )

    class Own:
        def bound(self, node, search):
            lower, upper = search.ranges(node)
            value = program_of(instance, lower, upper).minimum(relaxed=True)
            leaf = ExactDual().bound_within(lower, upper, None, search) if (lower == upper).all() else None
            return leaf or bnb.Relaxation(np.inf if value is None else value)

    assert_optimal(lotbound.solve(instance, bounding=Own(), branching=branching), optimum(instance))


def test_the_same_seed_gives_the_same_tree():
    instance = toledo_armentano_2007(8, 3, 6, capacity="tight", setup_cost="high", seed=1)
    first, second = (lotbound.solve(instance, seed=3) for _ in range(2))
    assert first.nodes > 50
    assert [entry[1:] for entry in first.history] == [entry[1:] for entry in second.history]


def test_the_settings_repeat_the_run():
    first = lotbound.solve(INSTANCE, selection="depth-first", branching="strong", gap=0.001, seed=5)
    settings = json.loads(json.dumps(first.settings))
    assert settings.pop("version") == lotbound.__version__
    second = lotbound.solve(INSTANCE, **settings)
    assert (second.nodes, second.objective, second.bound) == (first.nodes, first.objective, first.bound)


@pytest.mark.parametrize(
    "result",
    [
        lambda: lotbound.solve(INSTANCE),
        lambda: lotbound.solve(INSTANCE, node_limit=np.int64(0), heuristics=[], time_limit=float("inf")),
        lambda: lotbound.solve(INSTANCE.replace(capacity=[1, 1])),
    ],
)
def test_a_result_is_strict_json(result):
    data = json.loads(json.dumps(result().to_dict(), allow_nan=False))
    assert (data["format"], data["version"]) == ("lotbound-result", 1)
    assert (data["plan"] is None) == (data["objective"] is None) == (data["gap"] is None)
    assert (data["bound"] is None) == (data["status"] == "infeasible")


def test_statistics_say_who_found_the_plan():
    result = lotbound.solve(INSTANCE)
    usage = {one["name"]: one for one in result.statistics}
    assert usage[result.found_by]["solutions"] > 0
    assert usage["exact-dual"]["calls"] == result.nodes


@pytest.mark.parametrize(
    "arguments",
    [
        {"preset": "fastest"},
        {"bounding": "exact"},
        {"selection": 5},
        {"branching": "no_such_module:Rule"},
        {"branching": object()},
        {"gap": -1},
        {"gap": float("nan")},
        {"time_limit": "soon"},
        {"node_limit": 1.5},
        {"workers": 0},
        {"seed": -1},
    ],
)
def test_a_bad_argument_is_named(arguments):
    with pytest.raises(lotbound.InputError, match=next(iter(arguments))):
        lotbound.solve(INSTANCE, **arguments)


def run_python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False, **options)


def test_the_knapsack_example_runs():
    from examples.knapsack import Knapsack
    from tests.bnb.knapsacks import brute_force

    best = brute_force(
        Knapsack([61, 34, 88, 47, 53, 29, 76, 40, 95, 18], [27, 16, 41, 23, 25, 15, 37, 21, 46, 10], 130)
    )
    assert f"optimal: profit {-best:g} " in run_python(ROOT / "examples/knapsack.py").stdout


def test_the_branching_example_runs():
    best = optimum(lotbound.read(ROOT / "examples/bakery.json"))
    assert run_python(ROOT / "examples/custom_branching.py").stdout.count(f"optimal {best:.1f}") == 3


def test_data_folders_do_not_shadow_the_packages(tmp_path):
    for name in ("instances", "experiments", "heuristics"):
        (tmp_path / name).mkdir()
    assert run_python("-c", "import lotbound, experiments.runner; lotbound.solve", cwd=tmp_path).returncode == 0


def test_a_users_module_that_shadows_ours_is_named(tmp_path):
    (tmp_path / "heuristics.py").write_text("")
    assert "heuristics.py clashes" in run_python("-c", "import lotbound; lotbound.solve", cwd=tmp_path).stderr
    finished = run_python("-m", "lotbound", "--help", cwd=tmp_path)
    assert (finished.returncode, "heuristics.py clashes" in finished.stderr) == (2, True)


def test_reading_and_help_do_not_load_numba():
    script = "import sys, lotbound.cli.app, experiments.cli; print({'numba', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert run_python("-c", script).stdout.strip() == "set()"
