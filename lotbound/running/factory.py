"""All that it takes to build one search, here or in a worker."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from bnb import Search
from bnb.clock import Clock
from lotbound.presets import Strategy
from lotbound.proving.strategy import UNCERTIFIED
from lotbound.running.subjects import subject_of
from relaxations.shortcuts import Shortcut, without_shortcuts


@dataclass(frozen=True)
class SearchFactory:
    """Builds the search of one instance, or of a problem of one's own.

    It can be pickled, so that each worker builds the same one.
    `choices` are the arguments of `assemble`, and `memory` is what its open nodes may take, in bytes. With `proves`,
    it leaves out whatever a proof cannot hold.
    """

    instance: Any
    choices: dict[str, Any]
    gap: float
    seed: int
    memory: float
    proves: bool = False

    def strategy(self) -> Strategy:
        return subject_of(self.instance).strategy(self.choices, self.proves)

    def search(
        self, strategy: Strategy, observers: Sequence[object], clock: Clock, lane: int = 0, start: Any = None
    ) -> Search:
        with without_shortcuts(UNCERTIFIED if self.proves else Shortcut(0)):
            problem = subject_of(self.instance).problem(strategy)
        return Search(
            problem,
            strategy.bounding,
            strategy.branching,
            strategy.selection,
            seeds=strategy.seeds,
            heuristics=strategy.heuristics,
            observers=[*strategy.observers, *observers],
            gap=self.gap,
            max_open_nodes=strategy.share_memory(problem, self.memory),
            seed=self.seed + 1000 * lane,
            clock=clock,
            start=start,
            subtrees=strategy.subtrees or False,
            bounds=strategy.bounds,
        )

    def __call__(self, lane: int, observers: Sequence[object]) -> Search:
        """The search of a team's helper. The leader alone runs the extra bounds."""
        strategy = replace(self, choices=self.choices | {"extra_bounds": False}).strategy()
        return self.search(strategy, observers, Clock(), lane)


Recipe = SearchFactory  # its name in 0.1.0
