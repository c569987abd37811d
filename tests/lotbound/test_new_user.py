"""What a newcomer tries first: put a rule of their own around the default one."""

import subprocess
import sys

import pytest

import bnb
import lotbound
from lotbound.presets import PRESETS
from tests.support import assert_optimal, branching_case


class Abstains:
    def branch(self, node, relaxation, search):
        return None


class PassesOn(bnb.Wrapper):
    pass


@pytest.mark.parametrize("name", ["default", "mine:Abstains+default", "mine:PassesOn", "mine:PassesOn(rule=default)"])
def test_a_rule_that_leaves_every_choice_to_the_default_grows_its_tree(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "mine", sys.modules[__name__])
    instance = branching_case("clsp")[0]
    rules = name, PRESETS["default"].branching
    own, default = (lotbound.solve(instance, branching=rule, heuristics=[]) for rule in rules)
    assert (own.nodes, own.total_nodes, own.probes) == (default.nodes, default.total_nodes, default.probes)
    assert own.nodes > 1


def test_a_rule_that_is_held_but_never_started_says_how_to_wrap_it():
    class Holds:
        inner = bnb.Reliability()

        def branch(self, node, relaxation, search):
            return self.inner.branch(node, relaxation, search)

    with pytest.raises(RuntimeError, match=r"subclass bnb\.Wrapper"):
        lotbound.solve(branching_case("clsp")[0], branching=Holds(), heuristics=[])


@pytest.mark.parametrize("folder", ["experiments", "instances"])
def test_a_plug_in_in_a_folder_with_one_of_our_names_is_named_by_its_path(folder, tmp_path, monkeypatch):
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "mine.py").write_text("class Rule:\n    def branch(self, *_):\n        return None\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    instance, best = branching_case("clsp")
    assert_optimal(lotbound.solve(instance, branching=f"{folder}/mine.py:Rule"), best)
    with pytest.raises(lotbound.InputError, match=f"as in {folder}/mine.py:Rule"):
        lotbound.solve(instance, branching=f"{folder}.mine:Rule")


@pytest.mark.parametrize(
    "program",
    [
        "import lotbound; lotbound.Clsp; from experiments import compare",
        "import experiments, lotbound; experiments.compare",
        "from lotbound.__main__ import lab; lab()",
    ],
)
def test_a_module_that_hides_the_laboratory_is_named(program, tmp_path):
    (tmp_path / "experiments.py").write_text("")
    finished = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert "experiments.py clashes with lotbound's own package" in finished.stderr.splitlines()[-1]
