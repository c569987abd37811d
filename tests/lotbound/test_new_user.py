"""What a newcomer tries first: put a rule of their own around the default one."""

import sys

import pytest

import bnb
import lotbound
from lotbound.presets import PRESETS
from tests.support import branching_case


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
