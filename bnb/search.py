"""The branch-and-bound loop."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from math import inf, isnan
from typing import Any, Generic, Literal, Self

from bnb.capabilities import (
    BringsTasks,
    CountsWork,
    HasCostStep,
    HasLeastCost,
    HasRounding,
    Probing,
    is_eager,
    offers,
    subtrees_of,
)
from bnb.children import make_children
from bnb.clock import Clock
from bnb.cost_steps import lowered_cutoff, rounded_up
from bnb.events import listeners_of
from bnb.frontier import Frontier
from bnb.jit.heartbeat import listening
from bnb.node import Decision, Incumbent, IntArray, Node, Outcome, Relaxation, Status
from bnb.protocols import Bounding, Branching, Heuristic, ProblemT, Seed, Selection, SubtreeSolver
from bnb.ranges import are_whole, make_whole, problem_ranges, whole_decision
from bnb.scheduler import NODE_WORK, Scheduler, Task
from bnb.statistics import Usage, name_of
from bnb.subtree import Subtree

ROUNDING = 1e-9
"""A bound within this fraction of the incumbent's cost equals it. No finer gap can be proved."""

_UNTOLD_WORK = 1e6  # a guess at one bound of a bounding that counts no work
_GRACE = 0.25  # seconds for which a kernel may run on after a stop


class _Abandoned(BaseException):
    """Ends a kernel that has run on after its search, the only argument, was stopped."""


class Search(Generic[ProblemT]):
    """One run of branch and bound on a minimisation `problem`. Plug-ins get it as their view of the run.

    `bound` is valid at every moment: it counts the open nodes, the node in hand, and all that was dropped
    within the relative `gap`. Only solutions cheaper than `cutoff` are looked for, if one is given.
    Past `max_open_nodes` the search goes depth-first. A known solution `start` is checked, and is the first incumbent.
    `subtrees` closes small subtrees in one step. By default it is the solver that the branching rule brings, if any.
    `bounds` are further bounds. Each is a `Seed` or a `Heuristic` in form, often a `Task`, and may `raise_floor`.
    """

    def __init__(
        self,
        problem: ProblemT,
        bounding: "Bounding[Search[ProblemT]]",
        branching: "Branching[Search[ProblemT]]",
        selection: Selection,
        *,
        seeds: Sequence[Seed] = (),
        heuristics: Sequence[Heuristic] = (),
        observers: Sequence[object] = (),
        gap: float = 1e-4,
        cutoff: float = inf,
        max_open_nodes: float = inf,
        seed: int = 0,
        clock: Clock | None = None,
        start: Any = None,
        subtrees: SubtreeSolver | Literal[False] | None = None,
        bounds: Sequence[Seed | Heuristic] = (),
    ) -> None:
        self.problem = problem
        self.bounding, self.branching, self.selection = bounding, branching, selection
        self.subtrees = subtrees_of(branching) if subtrees is None else subtrees or None
        self.gap_limit = gap
        self.seed = seed
        self.clock = clock or Clock()
        self.frontier = Frontier(selection, max_open_nodes)
        self.incumbent: Incumbent | None = None
        self.objective = inf
        self.cutoff = cutoff
        """A node with this bound or more is not worth searching."""
        self.dropped = inf
        """The least bound of all that was pruned or fixed away. Within the gap, it can lie below the objective."""
        self.floor = -inf
        """A bound on all solutions that was proved outside the tree. See `raise_floor`."""
        self.nodes = 0
        """How many times the loop has bounded a node."""
        self.total_nodes = 0
        """Every bounded node of the tree, in closed subtrees too."""
        self.probes = 0
        """How many times `probe` was called."""
        self.other_probes = 0
        """Further bounds of nodes outside the tree: in subtrees that were given up, by helpers, or in earlier runs."""
        self.work = 0.0
        """The array entries that heuristics and further bounds say they have touched. See `work_done`."""
        self.scheduler = Scheduler(self)
        self.turns: Counter[str] = Counter()
        """How often each technique that only some searches reach has run, by its name."""
        self.created = 0
        self.node: Node | None = None
        """The node in hand, which is the one being processed; or else the last one."""
        self.root_bound: float | None = None
        self.status: Status | None = None

        self._bounding = Usage("bounding", name_of(bounding))
        self._branching = Usage("branching", name_of(branching))
        self._selection = Usage("selection", name_of(selection))
        self._subtrees = Usage("subtrees", name_of(self.subtrees))
        bounds = [*bounds, *(bounding.tasks if offers(bounding, BringsTasks) else ())]
        self._bounds = [(plugin, Usage("bound", name_of(plugin))) for plugin in bounds]
        self._seeds = [(plugin, Usage("seed", name_of(plugin))) for plugin in seeds]
        self._heuristics = [(plugin, Usage("heuristic", name_of(plugin))) for plugin in heuristics]
        self._at_nodes = _calls("propose", self._heuristics + self._bounds)
        self._meters: list[Any] = [part for part in (bounding, problem) if _counts_work(part)]
        self._node_work = NODE_WORK + (0.0 if _counts_work(bounding) else _UNTOLD_WORK)
        plugins = bounding, branching, selection, self.subtrees, *bounds, *seeds, *heuristics, *observers
        self._listeners = listeners_of(plugins)
        self._start, self._stop_heard = start, inf
        self._rounding = problem.rounding if offers(problem, HasRounding) else 0.0
        self._cost_step = problem.cost_step if offers(problem, HasCostStep) else 0.0
        self._least_cost = problem.least_cost if offers(problem, HasLeastCost) else -inf
        self._probe = bounding.probe if offers(bounding, Probing) else _probe_by_bounding
        self._eager = is_eager(selection)

    def run(self) -> Self:
        """Search until no node is open or an observer calls `stop`. Ctrl-C counts as such a call."""
        try:
            with self.clock.watching_compiler(), listening(self._hear_stop):
                self.begin()
                self.explore()
        except (KeyboardInterrupt, _Abandoned) as error:
            if isinstance(error, _Abandoned) and error.args[0] is not self:
                raise
            self.frontier.recount()
            self.stop(Status.INTERRUPTED)
        self._end()
        return self

    def explore(self) -> None:
        """The loop itself. After a stop, set `status` to `None` and call this again to go on."""
        while self.frontier and not self.should_end():
            node = self.node = self._select()
            if self.floor >= self.cutoff:
                self.frontier.raise_bound(node, self.floor)
            if node.bound >= self.cutoff:
                self.close(node, Outcome.PRUNED)
            elif node.relaxation is not None:
                self._expand(node, node.relaxation)
            elif relaxation := self._relax(node):
                if self._eager:
                    self.frontier.put_back(node)
                else:
                    self._expand(node, relaxation)

    def stop(self, status: Status) -> None:
        """End the search as soon as the running step allows."""
        self.status = self.status or Status(status)

    def should_stop(self) -> bool:
        """Whether a limit is reached. A plug-in that works for long asks this now and then."""
        for tick in self._listeners["tick"]:
            tick(self)
        return self.status is not None

    def share_time(self) -> bool:
        """As `should_stop`, for a bounding that is at the root. First the tasks that `seed` get their turns."""
        began = self.clock.seconds()
        for find, usage in _calls("seed", [one for one in self._seeds if isinstance(one[0], Task)]):
            self._collect(usage, find, self)
        self._bounding.seconds -= self.clock.seconds() - began
        return self.should_stop()

    def offer(self, solution: Any, source: str) -> bool:
        """Check `solution`, and keep it if it is the best so far. Says whether it was kept."""
        objective = self.problem.evaluate(solution)
        if objective is None:
            self._notify("solution_rejected", solution)
        if objective is None or not objective < self.objective:
            return False
        self.adopt(Incumbent(solution, float(objective), source, self.nodes, self.clock.seconds()))
        return True

    def adopt(self, incumbent: Incumbent) -> None:
        """Make a solution that has been checked the incumbent."""
        self.incumbent, self.objective = incumbent, incumbent.objective
        # Stay a little inside the gap, so that rounding cannot push the reported one past it.
        margin = max(self.gap_limit * (1 - 1e-6), ROUNDING * (1 - 1e-6))
        if self.objective > 0:  # with a margin above 1, the next solution's cutoff would lie above this one
            margin = min(margin, 1.0)
        cutoff = self.objective - max(margin * abs(self.objective), self._rounding / 2)
        self.cutoff = min(self.cutoff, lowered_cutoff(cutoff, self._cost_step))
        self._notify("incumbent_found", incumbent)

    def raise_floor(self, bound: float) -> None:
        """Note that no solution costs less than `bound`. Once that reaches the cutoff, it closes every open node."""
        self.floor = max(self.floor, bound)

    def ranges(self, node: Node) -> tuple[IntArray, IntArray]:
        """New arrays with the least and the greatest value that `node` allows for each quantity."""
        lower, upper = problem_ranges(self.problem.lower, self.problem.upper)
        for decision in node.decisions():
            quantity, least, greatest = whole_decision(decision, lower, upper) or (decision.quantity, 1, 0)
            lower[quantity], upper[quantity] = least, greatest
        return lower, upper

    def probe(self, node: Node, relaxation: Relaxation, decision: Decision) -> float:
        """A bound for the child that `decision` would make of `node`."""
        self.probes += 1
        ranges = self.ranges(node) if relaxation.lower is None else (relaxation.lower, relaxation.upper)
        if (whole := whole_decision(decision, *ranges)) is None:
            return inf
        bound = self._probe(node, relaxation, whole, self)
        self._notify("probed", node, whole, bound)
        return bound

    @property
    def tree_bound(self) -> float:
        """What the tree alone proves, without the `floor`."""
        return min(self.frontier.bound, self.dropped) if self.created else self._least_cost

    @property
    def bound(self) -> float:
        """No solution costs less than this."""
        bound = rounded_up(max(self.tree_bound, self.floor), self._cost_step)
        if self.incumbent and bound >= self.objective - max(ROUNDING * abs(self.objective), self._rounding):
            return self.objective
        return float(bound)

    @property
    def gap(self) -> float:
        """(objective - bound) / |objective|; infinite without an incumbent."""
        distance = self.objective - self.bound if self.incumbent else inf
        return distance / abs(self.objective) if 0 < abs(self.objective) < inf else inf if distance else 0.0

    @property
    def work_done(self) -> float:
        """All work so far, in array entries: a measure of time that is the same in every run."""
        work = self.work + self._node_work * self.nodes + NODE_WORK / 2 * self.probes
        for part in self._meters:
            work += part.entries_touched
        return work

    @property
    def total_probes(self) -> int:
        """Every bound that was computed for a node that is not in the tree."""
        return self.probes + self.other_probes

    @property
    def statistics(self) -> list[Usage]:
        """An account of each plug-in."""
        others = (usage for _, usage in (*self._seeds, *self._heuristics, *self._bounds))
        return [self._bounding, self._branching, self._selection, *([self._subtrees] if self.subtrees else []), *others]

    def begin(self) -> None:
        """Start the plug-ins, open the root unless an observer has restored a saved tree, and run the seeds."""
        while len(self.selection):  # left over from a search that was stopped
            self.selection.pop()
        lower, upper = problem_ranges(self.problem.lower, self.problem.upper)
        self._notify("start")
        if not self.created:
            least_cost = inf if (lower > upper).any() else self.bound
            self.frontier.add([Node(0, None, None, 0, least_cost, least_cost)])
            self.created = 1
        if self._start is not None:
            self.node = min(self.frontier, key=lambda node: node.id, default=None)
            self.offer(self._start, "start")
        if self.created == 1 and self.frontier:
            (self.node,) = self.frontier
            # A task improves on what there is, so it comes after the plain seeds and the bounds.
            plain, tasks = ([one for one in self._seeds if isinstance(one[0], Task) == kind] for kind in (False, True))
            for find, usage in _calls("seed", [*plain, *self._bounds, *tasks]):
                if self.floor < self.cutoff:
                    self._collect(usage, find, self)

    def should_end(self) -> bool:
        """As `should_stop`, but between nodes, where observers may also count, save or share the tree."""
        for listener in self._listeners["next_node"]:
            listener(self)
        return self.should_stop() or not self.frontier

    def count(self, node: Node) -> None:
        """Note that `node` has been bounded. If it was before, in another run or process, it keeps its order."""
        self.nodes += 1
        if not node.order:
            node.order = self.total_nodes = self.total_nodes + 1

    def close(self, node: Node, outcome: Outcome) -> None:
        """Take a node that is in hand out of the open ones."""
        if outcome is not Outcome.BRANCHED:
            self.dropped = min(self.dropped, node.bound)
        node.outcome = Outcome.INFEASIBLE if node.bound == inf else outcome
        self.frontier.remove(node)
        for listener in self._listeners["node_closed"]:
            listener(node, self)
        node.relaxation = node.warm_start = node.witness = None

    def close_subtree(self, node: Node, subtree: Subtree) -> None:
        """Close the node in hand with all that lies below it. Those nodes get their ids and orders now."""
        if len(subtree.rows) < 2:
            self.frontier.raise_bound(node, subtree.bound)
            return self.close(node, Outcome.PRUNED)
        subtree = subtree._replace(first_id=self.created, first_order=self.total_nodes + 1)
        self.dropped = min(self.dropped, max(subtree.bound, node.bound))
        self.created, self.total_nodes = self.created + len(subtree.rows) - 1, self.total_nodes + subtree.bounded
        self.frontier.add([])
        self.close(node, Outcome.BRANCHED)
        self._notify("subtree_closed", node, subtree)

    def _hear_stop(self) -> None:
        """From inside a long kernel. The node in hand stays open, so abandoning its step leaves the bound valid."""
        self._stop_heard = min(self._stop_heard, self.clock.seconds()) if self.should_stop() else inf
        if self.clock.seconds() > self._stop_heard + _GRACE:
            raise _Abandoned(self)

    def _select(self) -> Node:
        began = self.clock.seconds()
        node = self.frontier.take()
        self._charge(self._selection, began)
        return node

    def _relax(self, node: Node) -> Relaxation | None:
        """Bound `node`. Returns its relaxation, or `None` if that closes the node."""
        began = self.clock.seconds()
        relaxation = self.bounding.bound(node, self)
        self._charge(self._bounding, began)
        if isnan(relaxation.bound):
            raise RuntimeError(f"{self._bounding.name} gave the bound NaN at {node!r}")
        if relaxation.lower is not None and not are_whole(relaxation.lower, relaxation.upper):
            make_whole(relaxation, self.ranges(node), self._bounding.name)
        self.count(node)
        node.relaxation, node.warm_start = relaxation, None
        self.dropped = min(self.dropped, relaxation.discarded)
        self.frontier.raise_bound(node, relaxation.bound)
        if node.parent is None:
            self.root_bound = float(relaxation.bound)
        if relaxation.solution is not None:
            self._bounding.solutions += self.offer(relaxation.solution, self._bounding.name)
        for listener in self._listeners["node_bounded"]:
            listener(node, relaxation, self)
        if node.bound >= self.cutoff:
            self.close(node, Outcome.PRUNED if relaxation.solution is None else Outcome.SOLVED)
            return None
        if relaxation.lower is None or relaxation.upper is None:
            relaxation.lower, relaxation.upper = self.ranges(node)
        return relaxation

    def _expand(self, node: Node, relaxation: Relaxation) -> None:
        """Run heuristics and further bounds, then close the subtree or branch. At a stop the node stays open."""
        for find, usage in self._at_nodes:
            if self.status is None and node.bound < self.cutoff:
                self._collect(usage, find, node, relaxation, self)
        if node.bound >= self.cutoff:
            self.close(node, Outcome.PRUNED)
        elif self.status is not None:
            self.frontier.put_back(node)
        elif subtree := self._solve_subtree(node, relaxation):
            self.close_subtree(node, subtree)
        else:
            began = self.clock.seconds()
            choice = self.branching.branch(node, relaxation, self)
            self._charge(self._branching, began)
            children = make_children(node, relaxation, choice, self.created)
            self.created += len(children)
            self.frontier.add(children)
            # A leaf that its bounding could not close is given up, and its bound keeps the gap open.
            self.close(node, Outcome.BRANCHED if children else Outcome.PRUNED)

    def _solve_subtree(self, node: Node, relaxation: Relaxation) -> Subtree | None:
        if self.subtrees is None:
            return None
        began, objective = self.clock.seconds(), self.objective
        subtree = self.subtrees.solve_subtree(node, relaxation, self)
        self._subtrees.solutions += self.objective < objective
        self._charge(self._subtrees, began)
        return subtree

    def _collect(self, usage: Usage, find: Callable[..., Iterable[Any] | None], *arguments: Any) -> None:
        began = self.clock.seconds()
        for solution in find(*arguments) or ():
            usage.solutions += self.offer(solution, usage.name)
        self._charge(usage, began)

    def _charge(self, usage: Usage, began: float) -> None:
        usage.calls += 1
        usage.seconds += self.clock.seconds() - began

    def _notify(self, event: str, *arguments: Any) -> None:
        for listener in self._listeners[event]:
            listener(*arguments, self)

    def _end(self) -> None:
        """The status follows from the numbers, never from the way in which the loop ended."""
        if self.incumbent and self.gap <= self.gap_limit:
            self.status = Status.OPTIMAL
        elif self.bound == inf:
            self.status = Status.INFEASIBLE
        self.stop(Status.INTERRUPTED)
        self._notify("finish")


def _calls(method: str, plugins: Iterable[tuple[Any, Usage]]) -> list[tuple[Callable[..., Any], Usage]]:
    return [(getattr(plugin, method), usage) for plugin, usage in plugins if hasattr(plugin, method)]


def _counts_work(part: object) -> bool:
    """As `offers`, but it does not read the count, which need not exist before the search starts."""
    return hasattr(type(part), "entries_touched") or offers(part, CountsWork)


def _probe_by_bounding(node: Node, relaxation: Relaxation, decision: Decision, search: Search) -> float:
    child = Node(-1, node, decision, node.depth + 1, node.bound, node.estimate, relaxation.warm_start)
    trial = search.bounding.bound(child, search)
    return min(trial.bound, trial.discarded)
