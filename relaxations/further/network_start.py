"""Where items need many full lots, the textbook LP is nearly exact, and far quicker than the capacitated block."""

from collections.abc import Iterator

import numpy as np

from bnb import Search
from instances import Plan
from relaxations.lagrangian.volume import Volume
from relaxations.models.machines import Machines
from relaxations.models.plant import PlantRules
from relaxations.network.relaxed import RelaxedNetwork
from relaxations.problem import LotSizing
from relaxations.tuning import tuning

_MOST_SETUPS = 50_000  # with more, the LP is not quick
_MOST_ROUNDS = 256
_SHARE = 0.25  # of the fractional setups, which a round makes
_WHOLE = 1e-6


class NetworkStart:
    """Before the root, take the LP's bound as the search's floor. If it `rounds`, round its setups up to a plan.

    It applies to a large instance on machines whose lots are so small, or whose setups so cheap, that the LP is no
    weaker than the uncapacitated blocks. Each round makes the setups that are nearest to 1, and solves the LP again, so
    that the other lots make room for them. After 1, 2, 4 and so on rounds, it tries making all that are in use.
    """

    name = "network-start"

    def __init__(self, rounds: bool = True) -> None:
        self.rounds = rounds

    def seed(self, search: Search[LotSizing]) -> Iterator[Plan]:
        problem = search.problem.published
        is_network = isinstance(problem, Machines | PlantRules) and not problem.side
        is_network &= len(problem.lower) == problem.setups
        if not is_network or not tuning.get().large <= problem.setups <= _MOST_SETUPS:
            return
        if problem.is_leaf(problem.lower, problem.upper):  # the root is then a network anyway
            return
        if problem.offset + _cost_of_full_lots(problem) < Volume(problem).bound * (1 - _WHOLE):
            return
        network, lower = RelaxedNetwork(problem), problem.lower.copy()
        if network.solve(lower, problem.upper, search.should_stop) != "optimal":
            return
        search.turns[self.name] += 1
        search.raise_floor(problem.trimmed(network.bound()))
        for done in range(1, _MOST_ROUNDS * self.rounds + 1):
            values = network.values()[0]
            fractional, made = np.flatnonzero(np.abs(values - values.round()) > _WHOLE), np.ceil(values - _WHOLE)
            if not len(fractional) or done.bit_count() == 1:
                made = made.astype(np.int32)
                if network.solve(made, made, search.should_stop) == "optimal":
                    yield network.plan(made)
            if not len(fractional) or search.floor >= search.cutoff:
                return
            lower[fractional[np.argsort(-values[fractional], kind="stable")[: int(_SHARE * len(fractional)) + 1]]] = 1
            if search.should_stop() or network.solve(lower, problem.upper, search.should_stop) != "optimal":
                return


def _cost_of_full_lots(problem: LotSizing) -> float:
    """A quick estimate of the LP's bound: each unit shares a setup with as many others as fit."""
    instance, shop = problem.instance, problem.instance.shop
    largest = shop.largest_lots(instance.most_made)
    per_unit = shop.unit_cost + np.divide(
        shop.setup_cost, largest, out=np.full(largest.shape, np.inf), where=largest > 0
    )
    return float(np.nan_to_num(per_unit.min(axis=(1, 2)), posinf=0.0) @ instance.net_demand.sum(axis=1))
