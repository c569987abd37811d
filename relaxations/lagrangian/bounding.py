"""What every bounding on prices needs, besides its way to find them."""

from abc import ABC, abstractmethod
from dataclasses import fields
from math import inf

import numpy as np

from bnb import Node, Relaxation, Search
from bnb.node import FloatArray
from bnb.ranges import narrowed
from relaxations.decomposed import Decomposed, PricedRelaxation
from relaxations.lagrangian.dual import make_pricing, penalties_and_fixing
from relaxations.lagrangian.leaves import LeafLP, is_stuck, lacks_a_plan
from relaxations.lagrangian.oracle import Lagrangian, Ranges


class LagrangianBounding(ABC):
    """Subclass this and write `relax`. It hands prices from parent to child, and closes leaves by their LP.

    A method that stops short of the best prices cannot close a node whose decisions are all made, and the tree could
    then prove nothing. With `fixing`, a quantity whose exact penalty reaches the cutoff is fixed for the whole subtree,
    and the LP also looks for infeasible nodes (see `LeafLP`).
    """

    fixing = False
    witness: FloatArray | None = None
    """The prices that gave the last bound, for a proof. They hold until the next one."""
    _problem: Decomposed | None = None
    _lagrangian: Lagrangian | None = None

    @abstractmethod
    def relax(self, ranges: Ranges, prices: FloatArray, search: Search) -> Relaxation:
        """Bound the node with these `ranges`, in which some quantity is free. `prices` are its parent's, or 0.

        Return `evaluation.relaxation()` of the best `self.lagrangian(prices, ranges)`, or any other `Relaxation`.
        """

    @property
    def lagrangian(self) -> Lagrangian:
        """The oracle of the problem that is being searched."""
        if self._problem is None:
            raise RuntimeError("there is no Lagrangian before a search has started")
        self._lagrangian = self._lagrangian or Lagrangian(self._problem)
        return self._lagrangian

    def start(self, search: Search) -> None:
        self._problem, self._lagrangian = search.problem, None
        self._leaves, self._pricing = LeafLP(self.fixing), make_pricing(search.problem.master)

    def bound(self, node: Node, search: Search) -> PricedRelaxation:
        if search.problem is not self._problem:
            self.start(search)
        if search.problem is not self._problem:  # a subclass's `start` has not called this one
            LagrangianBounding.start(self, search)
        prices, lower, upper = search.problem.inherit(node, search)
        if not search.problem.is_leaf(lower, upper) and not lacks_a_plan(node, search):
            if self._leaves.refutes(lower, upper, prices, search):
                return PricedRelaxation(inf)
            prices = np.zeros(len(search.problem.master.limit)) if prices is None else prices.copy()
            relaxation = self._completed(self.relax((lower, upper), prices, search), (lower, upper), search)
            self.witness = relaxation.prices
            lower, upper = relaxation.lower, relaxation.upper
            needs_lp = search.problem.is_leaf(lower, upper) or is_stuck(node, relaxation.bound, search)
            if relaxation.bound >= search.cutoff or not needs_lp:
                return relaxation
        else:
            relaxation = PricedRelaxation(-inf, prices=prices)
        leaf = self._leaves.solve(lower, upper, relaxation.prices, search)
        leaf.discarded, self.witness = relaxation.discarded, self._leaves.exact.witness
        leaf.warm_start = leaf.prices, lower, upper  # for any children, which branch on quantities in rows
        return leaf

    def node_bytes(self, problem: Decomposed, is_kept_whole: bool) -> float:
        """What an open node holds: its warm start, or its whole relaxation."""
        quantities = len(problem.lower)
        return 8 * (
            len(problem.master.limit) + quantities + 50 + is_kept_whole * (problem.master.cost.size + quantities + 50)
        )

    def _completed(self, found: Relaxation, ranges: Ranges, search: Search) -> PricedRelaxation:
        """`found`, with its ranges after any fixing, and with the warm start for its children."""
        problem = search.problem
        if not isinstance(found, Relaxation):
            raise TypeError(f"{type(self).__name__}.relax must return a Relaxation, not {type(found).__name__}")
        if not isinstance(found, PricedRelaxation):
            found = PricedRelaxation(**{one.name: getattr(found, one.name) for one in fields(Relaxation)})
        found.bound = problem.trimmed(found.bound)
        if found.lower is not None or found.upper is not None:
            lower = ranges[0] if found.lower is None else found.lower
            upper = ranges[1] if found.upper is None else found.upper
            left = narrowed(ranges, lower, upper, type(self).__name__)
            ranges, found.bound = left or ranges, found.bound if left else inf
        found.lower, found.upper = ranges
        if found.bound < search.cutoff:
            if self.fixing and found.prices is not None:
                self._fix(found, found.prices, search)
            found.warm_start = found.prices, found.lower, found.upper
        return found

    def _fix(self, relaxation: PricedRelaxation, prices: FloatArray, search: Search) -> None:
        problem, lower, upper = search.problem, relaxation.lower, relaxation.upper
        prices = np.where(problem.master.is_balance, prices, np.maximum(prices, 0.0))  # only these give penalties
        cutoff = min(search.cutoff, problem.ceiling)
        _, discarded = penalties_and_fixing(problem.master, prices, cutoff, lower, upper, self._pricing)
        relaxation.discarded = min(relaxation.discarded, problem.trimmed(discarded))
        if relaxation.values is not None:
            relaxation.values = relaxation.values.clip(lower, upper)
