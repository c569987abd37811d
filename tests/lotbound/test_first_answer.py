"""Solving with nothing compiled. Each case needs a process of its own, with an empty cache."""

import json
import os
import subprocess
import sys

import pytest

import lotbound
from instances import MODELS, generators
from lotbound import first_answer
from tests.irregular import irregular
from tests.oracle import optimum
from tests.support import ROOT, command, near

BAKERY = ROOT / "examples/bakery.json"

EVERY_BOUNDING = """
import json, sys, lotbound
from lotbound.plugins import BOUNDINGS
instances = map(lotbound.read, sys.argv[1:])
print(json.dumps([[lotbound.solve(one, bounding=name, gap=0).objective for name in BOUNDINGS] for one in instances]))
"""


@pytest.fixture
def cold(tmp_path):
    """The environment of a new user."""
    folders = {name: str(tmp_path / "cache") for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    return os.environ | folders | {"LOTBOUND_ALWAYS_COMPILE": "0"}


@pytest.mark.parametrize("without_jit", ["0", "1"])
def test_the_example_is_solved_with_no_kernel_compiled(cold, tmp_path, without_jit):
    finished = command("solve", BAKERY, "--json", env=cold | {"NUMBA_DISABLE_JIT": without_jit})
    result = json.loads(finished.stdout)
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(optimum(lotbound.read(BAKERY))))
    assert result["interpreted"] == (without_jit == "0")
    assert "compiling" not in finished.stderr
    assert not list(tmp_path.rglob("*.nbc"))


def test_without_the_compiler_every_bounding_solves_every_model(cold, tmp_path):
    cases = {tmp_path / f"{model}.json": irregular(model, 2, most_items=2, most_periods=4) for model in MODELS}
    for path, instance in cases.items():
        lotbound.write(instance, path)
    words = [sys.executable, "-c", EVERY_BOUNDING, *cases]
    finished = subprocess.run(words, env=cold | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr
    for instance, objectives in zip(cases.values(), json.loads(finished.stdout), strict=True):
        assert objectives == [near(optimum(instance), 1e-6, 1e-6)] * len(objectives), instance.model


def test_an_attempt_that_takes_too_long_gives_way_to_the_compiler_for_good(monkeypatch):
    from bnb.jit import kernel
    from bnb.jit.interpreting import is_interpreting

    namespace, attempts, answer = {}, [], lotbound.solve(lotbound.read(BAKERY))
    exec("def double(number): return 2 * number", namespace)  # with no file, it is in no cache
    double = kernel(namespace["double"])

    @first_answer.interpreting_at_first
    def solve(instance, node_limit=None):
        attempts.append(is_interpreting())
        while double(1) and is_interpreting():
            pass
        return answer

    monkeypatch.setattr(first_answer, "_allowance", 0.05)
    assert solve(answer.instance) is answer
    assert (attempts, first_answer._allowance) == ([False, True, False], 0)
    assert double.signatures


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("instance", generators.trigeiro_like(6, 15)),
        ("branching", "module:Class"),
        ("branching", object()),
        ("observers", [object()]),
        ("tree", "tree.jsonl"),
        ("workers", 2),
    ],
)
def test_a_search_that_is_large_or_would_be_seen_to_start_again_is_not_interpreted(name, value):
    assert not first_answer._suits(name, value, 1 if name == "workers" else None)
