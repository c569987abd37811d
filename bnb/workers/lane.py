"""What the leader knows of one helper."""

from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from math import inf

from bnb.frontier import Frontier
from bnb.node import Node
from bnb.workers.helper import Report


@dataclass(eq=False)
class Lane:
    """The way to a helper, the nodes that it was lent, and the shift that it is working."""

    number: int
    executor: Executor
    patience: float
    """How many seconds late its report may be."""
    nodes: dict[int, Node] = field(default_factory=dict)
    """Its open nodes, by the id that it knows them by."""
    life: int = 0
    turn: int = 0
    objective: float = inf
    bound: float = inf
    future: Future[Report | None] | None = None
    sent: float = 0.0
    """When that shift began, by `time.monotonic`."""

    def recall(self, frontier: Frontier) -> None:
        """Take all nodes back. The next task builds a new helper."""
        for node in self.nodes.values():
            frontier.put_back(node)
        self.nodes, self.life, self.turn, self.objective, self.bound = {}, self.life + 1, 0, inf, inf
