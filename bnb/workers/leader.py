"""The leader's side of a parallel search: lend open nodes to helpers, and replay their work on the whole tree."""

from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from math import inf
from time import monotonic
from typing import Any
from uuid import uuid4

from bnb.node import Decision, Node, Outcome
from bnb.search import Search
from bnb.statistics import Usage
from bnb.storage.packing import pack
from bnb.workers.helper import Report, Task, dismiss, every_other, history_of, wake, work_shift
from bnb.workers.lane import Lane
from bnb.workers.losses import is_worker_lost

_LARGEST_PARCEL, _FEW = 5000, 100  # nodes
_LAG = 0.2  # a worker whose least bound is this share of the gap above the tree's gets better nodes


class Team:
    """An observer that shares the search with a helper on each of `executors`. Each must keep to one process.

    A lent node stays open here until its helper reports, so the bound is valid whatever becomes of the helper; the
    nodes of a lost one are searched again. So are those of one whose report is `patience` seconds late; if it
    answers after all, it starts afresh with twice the time. With no helper left, the leader goes on alone.

    Other observers see remote nodes being closed, but not being bounded.
    `recipe` is as in `Task`. Helpers wake at once, but build their search only after `delay` seconds on the
    search's clock: by then the leader has compiled what they need, or is done without them.
    """

    def __init__(
        self,
        executors: Sequence[Executor],
        recipe: bytes,
        shift: float = 0.5,
        delay: float = 0.2,
        patience: float = 10.0,
    ) -> None:
        self.shift, self.delay, self._recipe = shift, delay, recipe
        self.usage = Usage("workers", "helpers")
        """The shifts that were reported, their seconds, and the incumbents that they brought."""
        self.warnings: list[str] = []
        """Which helpers were lost or fell silent."""
        self._lanes = [Lane(number, executor, patience) for number, executor in enumerate(executors, start=1)]
        self._name, self._is_busy = uuid4().hex, False

    def start(self, search: Search) -> None:
        self._due, self._own_bound = search.clock.seconds() + self.delay, -inf
        for lane in self._lanes:
            lane.executor.submit(wake, self._recipe)

    def node_bounded(self, node: Node, relaxation: Any, search: Search) -> None:
        self._own_bound = min(self._own_bound, node.parent.bound if node.parent else -inf)

    def next_node(self, search: Search) -> None:
        if self._is_busy or (search.frontier.waiting and search.clock.seconds() < self._due):
            return
        self._is_busy = True  # a replay asks the observers, this one too, whether to go on
        try:
            self._exchange(search)
            while search.frontier and not search.frontier.waiting and not search.should_stop():
                wait([lane.future for lane in self._lanes if lane.future], 0.02, FIRST_COMPLETED)
                self._exchange(search)
        finally:
            self._is_busy, self._due = False, search.clock.seconds() + 0.002

    def finish(self, search: Search) -> None:
        for lane in self._lanes:
            if lane.turn or lane.life:
                lane.executor.submit(dismiss, self._name, lane.number)

    def _exchange(self, search: Search) -> None:
        for lane in list(self._lanes):
            if lane.future and lane.future.done() and search.status is None:
                self._receive(lane, lane.future, search)
            elif lane.nodes and lane.future and monotonic() - lane.sent > self.shift + lane.patience:
                lane.recall(search.frontier)
                lane.patience *= 2  # it may only be compiling, or have slow nodes
                self._warn(f"helper {lane.number} gave no answer in time, so its nodes were taken back")
            if lane.future is None and lane in self._lanes and search.status is None:
                self._send(lane, search)

    def _send(self, lane: Lane, search: Search) -> None:
        """Nodes move between the leader and a helper when either has far fewer, or only poor ones.

        The shares are large, since most open nodes have subtrees of only a few nodes.
        """
        poor = search.bound + _LAG * (search.cutoff - search.bound)
        waiting, held = search.frontier.waiting, len(lane.nodes)
        lend = give_back = 0
        if 3 * held < waiting:
            lend = -(-(waiting - held) // (len(self._lanes) + 1))
        elif 3 * waiting < held:
            give_back = (held - waiting) // 2
        elif lane.bound > poor >= self._own_bound:
            lend = waiting // 20
        elif inf > self._own_bound > poor >= lane.bound:
            give_back = held // 20
        lent = every_other(search, min(lend, _LARGEST_PARCEL)) if lane.turn else []
        if lane.turn and not lent and not held:
            return
        lane.nodes |= {node.id: node for node in lent}
        news = search.incumbent.solution if search.incumbent and search.objective < lane.objective else None
        # Short shifts, for as long as some worker may soon have nothing to do.
        seconds = self.shift / 10 if min(waiting, len(lane.nodes)) < _FEW else self.shift
        recipe = None if lane.turn else self._recipe
        history = history_of(search) if lane.turn == 1 else None
        task = Task(
            self._name,
            lane.number,
            lane.turn,
            recipe,
            pack(lent),
            news,
            search.nodes,
            seconds,
            min(give_back, _LARGEST_PARCEL),
            history.copy() if history else None,
            lane.life,
        )
        lane.sent = monotonic()
        lane.future, lane.turn, lane.objective = lane.executor.submit(work_shift, task), lane.turn + 1, search.objective
        self._own_bound = inf  # from here on, the least bound that the leader has worked at

    def _receive(self, lane: Lane, future: Future[Report | None], search: Search) -> None:
        lane.future = None
        try:
            report = future.result()
        except (Exception, CancelledError) as error:
            if not is_worker_lost(error) and not isinstance(error, CancelledError):
                raise
            report = None
            self._lanes.remove(lane)
            self._warn(f"helper {lane.number} was lost, and the search went on without it: {error}")
        if report is None:
            lane.recall(search.frontier)
        elif lane.turn:  # else it comes after the nodes were recalled
            self._replay(lane, report, search)

    def _warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def _replay(self, lane: Lane, report: Report, search: Search) -> None:
        """The tree is whole after each node, so a limit can end the search in the middle of a report."""
        frontier, lane.bound = search.frontier, report.bound
        self.usage.calls, self.usage.seconds = self.usage.calls + 1, self.usage.seconds + report.seconds
        if report.found:
            solution, source, finder = report.found
            search.node = lane.nodes.get(finder) or next(iter(lane.nodes.values()))
            self.usage.solutions += search.offer(solution, source)
            lane.objective = min(lane.objective, search.problem.evaluate(solution))
        search.dropped = min(search.dropped, report.dropped)
        search.other_probes += report.probes
        for number, bound, witness, outcome, was_bounded, born in report.closed:
            if search.should_end():
                return
            node = lane.nodes.pop(number)
            if was_bounded:
                search.count(node)
            frontier.raise_bound(node, bound)
            node.witness = witness
            for child, decision, child_bound, estimate, proof in born:
                lane.nodes[child] = Node(
                    search.created, node, Decision(*decision), node.depth + 1, child_bound, estimate, witness=proof
                )
                search.created += 1
            frontier.hold([lane.nodes[child] for child, *_ in born])
            if number in report.subtrees:
                search.close_subtree(node, report.subtrees[number])
            else:
                search.close(node, Outcome(outcome))
        for number in report.given_back:
            frontier.put_back(lane.nodes.pop(number))
