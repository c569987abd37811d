from collections import Counter

import pytest

import bnb
from bnb.events import EVENTS
from bnb.protocols import Observer
from examples.knapsack import Dantzig
from tests.bnb.knapsacks import brute_force, random_knapsack


class Abstains:
    def branch(self, node, relaxation, search):
        return None


def tree_of(rule, seed=1, *observers):
    closed = []
    watcher = type("Watcher", (), {"node_closed": lambda _, node, search: closed.append(node.decision)})()
    problem = random_knapsack(seed)
    search = bnb.Search(problem, Dantzig(), rule, bnb.BestBound(), observers=[watcher, *observers], gap=0).run()
    assert search.objective == brute_force(problem)
    return closed


@pytest.mark.parametrize("seed", range(3))
def test_wrappers_and_rules_that_abstain_leave_the_tree_as_it_is(seed):
    wrapped = bnb.Wrapper(bnb.Chain(Abstains(), bnb.Wrapper(bnb.Reliability()), bnb.Strong()))
    assert tree_of(wrapped, seed) == tree_of(bnb.Reliability(), seed)


def test_the_first_choice_in_a_chain_counts_even_if_it_is_quantity_0():
    class First:
        def branch(self, node, relaxation, search):
            return 0 if node.depth == 0 else None

    class Last:
        def branch(self, node, relaxation, search):
            return int(relaxation.free()[-1])

    decisions = tree_of(bnb.Chain(First(), Last()))
    assert (decisions[1].quantity, decisions[-1].quantity > 0) == (0, True)


def test_a_wrapped_rule_hears_what_an_observer_hears():
    class Listener(Abstains):
        def __init__(self):
            self.heard = Counter()
            for event in EVENTS:
                setattr(self, event, lambda *_, event=event: self.heard.update([event]))

    class PacksAll:
        def finish(self, search):
            search.offer(search.problem.upper, "all")

    inside, outside = Listener(), Listener()
    tree_of(bnb.Wrapper(bnb.Chain(inside, bnb.Strong())), 1, outside, PacksAll())
    assert inside.heard == outside.heard
    assert set(inside.heard) == set(EVENTS) - {"subtree_closed"}
    assert {name for name in vars(Observer) if name[0] != "_"} == set(EVENTS) <= set(vars(bnb.Wrapper))


def test_a_chain_shows_the_pseudo_costs_of_its_part():
    rule = bnb.Chain(Abstains(), inner := bnb.Reliability())
    assert rule.history is None
    tree_of(rule)
    assert rule.history is inner.history
