"""Compile kernels ahead of use, by solving small instances with every built-in plug-in.

`python -m lotbound.compiling FIRST MODEL...` is a helper that does so beside another process. Processes wait for each
other at a kernel that both need, so each begins with another job.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from bnb.jit.sharing import end_with_parent, helped
from heuristics import Neighbourhoods
from heuristics.search.fined_items import FinedItems
from instances import Instance, generators
from lotbound.first_run.plain_python import always_compile
from lotbound.models import MODELS
from lotbound.plugins import BOUNDINGS, BRANCHINGS
from lotbound.presets import HEURISTICS, PRESETS
from lotbound.solving import solve
from relaxations import ExactDual

SAMPLES: dict[str, Callable[[], list[Instance]]] = {
    "clsp": lambda: [generators.trigeiro_like(4, 8, load=0.95, seed=3)],
    "parallel": lambda: [generators.toledo_armentano_2007(4, 2, 4, capacity="tight", setup_cost="high", seed=2)],
    "safety-stock": lambda: [generators.absi_kedad_sidhoum(generators.trigeiro_like(4, 7, load=0.8))],
    "transport": lambda: [generators.molina(4, 6), generators.van_norden_van_de_velde(4, 6)],
    "piecewise": lambda: [
        generators.rizk(4, 8, fleet=fleet, holding="high").replace(setup_cost=15) for fleet in ("public", "private")
    ],
    "plant": lambda: [generators.plant(4, 2, 6, load=0.95), generators.multi_level(5, 2, 5, carry_over=True)],
}
"""For each model, an instance that needs a tree for each of its decompositions."""

_NODES = 25
_BARE = {"heuristics": [], "branching": "most-fractional", "blocks": "uncapacitated"}
_JOBS: list[dict[str, Any]] = [
    _BARE | {"bounding": "exact-dual", "heuristics": ["dive"]},
    _BARE | {"bounding": "period"},
    _BARE | {"bounding": "subgradient", "blocks": "capacitated"},
    _BARE | {"bounding": "network"},
    _BARE | {"bounding": "subgradient", "heuristics": ["paper"]},
]
"""Each begins with long kernels of its own. They are in the order in which a search is likely to wait for them."""


def compile_model(model: str) -> None:
    """Compile and store all kernels that a built-in preset, bounding, rule or heuristic uses on `model`."""
    always_compile()
    for instance in SAMPLES[model]():
        for choices in _strategies():
            _solve(instance, choices)
    if model == "plant":  # its only item is solved by the program with brackets, which `breakout` uses too
        solve(instance := generators.shaped(1, 8, model="plant"))
        FinedItems(MODELS[model].problem(instance), np.random.default_rng(0)).replan(0, np.ones((1, 8)))
    if model == "clsp":
        # A large instance without setups, whose LP the network simplex starts in another way.
        solve(generators.shaped(15, 200, cycle=0, setup_time=0))


def compile_models(models: Sequence[str]) -> Iterator[str]:
    """`compile_model` for each, on all cores. Yields each model when it is ready."""
    with helped(__name__, [[str(first), *reversed(models)] for first in (1, 2, 3, 4)]):
        for model in models:
            compile_model(model)
            yield model


def _strategies() -> Iterator[dict[str, Any]]:
    yield from ({"preset": preset} for preset in PRESETS)
    yield from ({"branching": branching} for branching in BRANCHINGS)
    for bounding in BOUNDINGS:
        yield {"bounding": bounding, "heuristics": list(HEURISTICS)}
        yield {"bounding": bounding, "heuristics": [], "branching": "strong", "selection": "depth-first"}
    # These two would otherwise wait for a large tree.
    yield {"bounding": ExactDual(cuts=True, cuts_after=1), "heuristics": ["dive", Neighbourhoods(first=0)]}
    yield from _JOBS


def _solve(instance: Instance, choices: dict[str, Any]) -> None:
    solve(
        _with_limits(instance) if choices.get("blocks") == "capacitated" else instance,
        gap=0,
        node_limit=_NODES,
        **choices,
    )


def _with_limits(instance: Instance) -> Instance:
    """The instance with so much demand in its last period that a lot for it could pass a limit."""
    demand, shop = instance.demand.copy(), instance.shop
    demand[0, -1] += min(shop.capacity.max() / shop.unit_time[0].min(), 1e6) / 4
    return instance.replace(demand=demand)


def _help(first: int, models: Sequence[str]) -> None:
    end_with_parent()
    always_compile()
    with helped(__name__, []):  # a helper starts no others
        for choices in _JOBS[first:]:
            _solve(SAMPLES["clsp" if len(models) > 1 else models[0]]()[0], choices)
        for model in models:
            compile_model(model)


if __name__ == "__main__":
    _help(int(sys.argv[1]), sys.argv[2:])
