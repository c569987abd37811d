"""A problem that is made of a user's blocks and linking rows."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm
from typing import Any

import numpy as np

from bnb import Decision, Relaxation
from bnb.node import INTEGRALITY, FloatArray, IntArray
from bnb.tracing.identity import Trace, trace
from instances.errors import InputError, shown
from relaxations.decomposed import Decomposed
from relaxations.master import Master, Rows
from relaxations.own.block import Block, BlockError
from relaxations.own.calls import Calls
from relaxations.own.constraints import stacked
from relaxations.own.guard import CREDIT
from relaxations.own.membership import is_in_hull

MOST_ENTRIES = 20_000_000
"""Of the blocks times the variables of the widest."""

_TYPICAL_AMOUNT = 1000.0  # an `upper` may be far above any value that its variable takes
_PAST_END = 1e-9
_NEARLY = 0.1


class Decomposition(Decomposed):
    """Minimise the cost of the `blocks`, each of which takes one of its patterns, subject to linking `constraints`.

    Those are a `scipy.optimize.LinearConstraint` or a list of them, dense or sparse, over all variables, block after
    block. A solution is an array in that order. Pass the problem to `lotbound.solve` or to `experiments.compare`.
    Change none of its data afterwards, but make a new one.

    >>> from scipy.optimize import LinearConstraint
    >>> import lotbound
    >>> def none_or_two(data, price, lower, upper, pattern):
    ...     allowed = [value for value in (0, 2) if lower[0] <= value <= upper[0]]
    ...     pattern[0] = min(allowed, key=lambda value: price[0] * value, default=0)
    ...     return price @ pattern if allowed else np.inf
    >>> blocks = [Block([cost], none_or_two, upper=2) for cost in (5, 3, 4)]
    >>> result = lotbound.solve(Decomposition(blocks, LinearConstraint([[1, 1, 1]], lb=3)))
    >>> result.objective, result.solution
    (14.0, array([0., 2., 2.]))
    """

    climbs_first = True

    def __init__(self, blocks: Iterable[Block], constraints: Any = (), name: str = "") -> None:
        self.blocks, self.name = _checked(blocks), str(name)
        widths, wholes = np.array([(len(block.cost), block.whole) for block in self.blocks]).T
        if len(widths) * widths.max() > MOST_ENTRIES:
            raise InputError(
                f"block {widths.argmax()}: its {widths.max():,} variables times {len(widths):,} blocks "
                f"are past the limit of {MOST_ENTRIES:,}"
            )
        self.starts = np.append(0, np.cumsum(widths))
        """Where each block's variables begin in a solution, and then its length."""
        self._is_used = np.arange(widths.max()) < widths[:, None]
        self.is_whole = (np.arange(widths.max()) < wholes[:, None])[self._is_used]
        self.cost = np.concatenate([block.cost for block in self.blocks])
        self.most = np.concatenate([block.upper for block in self.blocks])
        self.constraints = stacked(constraints, len(self.cost))
        self._sizes = self.constraints.sizes(self.most)
        self._check_rewards()
        self.upper = self.most[self.is_whole].astype(np.int32)
        self.lower = np.zeros_like(self.upper)
        gains = np.maximum(-self.cost, 0.0)
        self.least_cost = -float(gains @ self.most) + 0.0
        self.ceiling = 2 * float(np.abs(self.cost) @ self.most) or 1.0
        self.rounding = 1e-11 * float(gains @ np.minimum(self.most, _TYPICAL_AMOUNT))
        self.cost_step = (
            0.0 if (self.cost * self.most)[~self.is_whole].any() else _common_step(self.cost[self.is_whole])
        )
        self._mixed = np.empty(0)

    @cached_property
    def calls(self) -> Calls:
        return Calls(self.blocks)

    @cached_property
    def master(self) -> Master:  # type: ignore[override]
        """A row for each equation and each upper end, and then one, negated, for each other lower end."""
        given, rows, cost = self.constraints, Rows(), np.zeros(self._is_used.shape)
        cost[self._is_used], variable = self.cost, np.flatnonzero(self._is_used)[given.column]
        for sign, end, is_kept in zip((1, -1), (given.upper, given.lower), self._ends(), strict=True):
            number = np.full(len(end), -1)
            number[is_kept] = rows.add(str(sign), sign * end[is_kept], self._sizes[is_kept])
            rows.is_balance[number[is_kept]] = (given.lower == given.upper)[is_kept]
            rows.put(number[given.row], variable, sign * given.value * is_kept[given.row])
        master = rows.master(self.calls.blocks, cost, [block.whole for block in self.blocks], 0.0)
        return master._replace(must_agree=True)

    @property
    def grid(self) -> tuple[int, int]:
        return len(self.blocks), max(1, *(block.whole for block in self.blocks))

    def head_start(self, relaxation: Relaxation) -> tuple[IntArray, IntArray] | None:
        """Keep all that the relaxation has nearly chosen, and rule out what then has no room in some row."""
        if relaxation.values is None:
            return None
        lower = np.floor(relaxation.values + _NEARLY).clip(relaxation.lower, relaxation.upper)
        least, most = np.zeros(len(self.most)), self.most.copy()
        least[self.is_whole], most[self.is_whole] = lower, relaxation.upper
        upper = np.floor(self.constraints.greatest(least, most)[self.is_whole] + 1e-6)
        return (lower.astype(np.int32), upper.astype(np.int32)) if (lower <= upper).all() else None

    def want_penalties(self) -> None:
        self.calls.own.table[:, CREDIT] = 0

    def split(self, solution: FloatArray) -> list[FloatArray]:
        """Each block's part of a solution."""
        return np.split(np.asarray(solution), self.starts[1:-1])

    def flat(self, point: FloatArray) -> FloatArray:
        """A relaxation's `point[block, variable]`, in the order of a solution."""
        return point[self._is_used]

    def multipliers(self, prices: FloatArray) -> FloatArray:
        """From a relaxation's scaled `prices`: what the bound falls by, per unit by which both ends of a row rise."""
        (has_upper, has_lower), own = self._ends(), np.zeros(len(self._sizes))
        own[has_upper] += prices[: has_upper.sum()]
        own[has_lower] -= prices[has_upper.sum() :]
        return own / self._sizes

    def plan(self, point: FloatArray) -> FloatArray:
        solution = self.flat(point).clip(0.0, self.most)
        solution[self.is_whole] = solution[self.is_whole].round()
        return solution

    def mixture(self, point: FloatArray) -> FloatArray:
        self._mixed = self.plan(point)
        return self._mixed.copy()

    def evaluate(self, solution: Any) -> float | None:
        return None if self.violation(solution) else float(self.cost @ np.asarray(solution, float))

    def violation(self, solution: Any) -> str | None:
        """Why `solution` is not feasible; `None` if it is."""
        try:
            values = np.array(solution, float)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.shape != self.cost.shape:
            return f"expected {len(self.cost)} numbers, one for each variable, not {shown(solution)}"
        is_inside = (values >= -_PAST_END * self.most) & (values <= (1 + _PAST_END) * self.most)
        for at in np.flatnonzero(~is_inside | (self.is_whole & (np.abs(values - values.round()) > INTEGRALITY)))[:1]:
            return f"{self._name(at)} cannot be {values[at]:g}"
        for row in self.constraints.broken(values, self._sizes, self.is_whole)[:1]:
            return f"it breaks row {row}"
        is_mixed = np.array_equal(values, self._mixed)
        for number, pattern in enumerate(self.split(values)):
            if not self._allows(number, pattern, is_mixed):
                return f"{self.calls.place(number)} has no pattern {self.calls.in_words(number, pattern)}"
        return None

    def quantities(self, plan: Any) -> IntArray:
        return np.asarray(plan, float)[self.is_whole].round().astype(np.int32)

    def describe(self, decision: Decision) -> str:
        """A decision in the names of the blocks and their variables."""
        name, (_, lower, upper) = self._name(self._variable_of[decision.quantity]), decision
        return f"{name} = {lower}" if lower == upper else f"{name} from {lower} to {upper}"

    @cached_property
    def traced(self) -> Trace:
        """All that it depends on, as that was when this was first asked. A block's data may hold its scratch arrays."""
        return trace([[block.identity() for block in self.blocks], [part.tobytes() for part in self.constraints]])

    def __getstate__(self) -> dict[str, Any]:
        """A copy has room of its own for its search."""
        return {name: value for name, value in vars(self).items() if name not in ("calls", "master", "traced")}

    def __repr__(self) -> str:
        sizes = f"blocks={len(self.blocks)}, variables={len(self.cost)}, rows={len(self._sizes)}"
        return f"Decomposition(name={self.name!r}, {sizes})"

    @cached_property
    def _variable_of(self) -> Any:
        return np.flatnonzero(self.is_whole)

    def _name(self, variable: int) -> str:
        number = int(np.searchsorted(self.starts, variable, "right")) - 1
        block, own = self.blocks[number], variable - self.starts[number]
        return f"{block.name or f'block {number}'}: {block.names[own] if block.names else f'x[{own}]'}"

    def _ends(self) -> tuple[Any, Any]:
        """Which rows have an upper end, and which a different lower one. An end that no sum reaches is none."""
        given = self.constraints
        beyond, is_equation = 2 * given.sums(np.abs(given.value) * self.most[given.column]), given.lower == given.upper
        return is_equation | (given.upper <= beyond), ~is_equation & (given.lower >= -beyond)

    def _allows(self, number: int, pattern: FloatArray, is_mixed: bool) -> bool:
        """A mixture of a block's own answers that agree on the whole variables is a pattern, since those are convex."""
        block, calls = self.blocks[number], self.calls
        if block.check is not None:
            if not (allows := bool(block.check(block.data, pattern))) and is_mixed:
                words = calls.in_words(number, pattern)
                raise BlockError(f"{calls.place(number)}: its check refuses {words}, which is made of its own patterns")
            return allows
        if is_mixed:
            return True
        fixed = pattern[: block.whole].round().astype(np.int32)
        pattern[: block.whole] = fixed
        scale = np.maximum(pattern, np.minimum(block.upper, 1.0))
        return is_in_hull(
            pattern, np.where(scale > 0, scale, 1.0), lambda price: calls.cheapest(number, price, fixed, fixed)
        )

    def _check_rewards(self) -> None:
        given, is_limited = self.constraints, np.concatenate([block.only_limited for block in self.blocks])
        rewards = np.isfinite(np.where(given.value > 0, given.lower[given.row], given.upper[given.row]))
        for entry in np.flatnonzero(rewards & is_limited[given.column])[:1]:
            raise InputError(
                f"row {given.row[entry]}: it could reward {self._name(given.column[entry])}, which a row may only limit"
            )


def _checked(blocks: Iterable[Block]) -> tuple[Block, ...]:
    if not isinstance(blocks, Iterable) or not (given := tuple(blocks)):
        raise InputError(f"blocks: expected a list with at least one Block, not {shown(blocks)}")
    for number, block in enumerate(given):
        if not isinstance(block, Block):
            raise InputError(f"block {number}: expected a Block, not {shown(block)}")
    return given


def _common_step(costs: FloatArray) -> float:
    """The greatest number of which all are exact multiples; 0 if that is too small to matter.

    >>> _common_step(np.array([6.0, -9.0, 0.0])), _common_step(np.array([0.5, 2.0])), _common_step(np.array([0.1, 1.0]))
    (3.0, 0.5, 0.0)
    """
    exact = [Fraction(cost) for cost in np.unique(costs).tolist()]
    parts = lcm(*(cost.denominator for cost in exact))
    return gcd(*(int(cost * parts) for cost in exact)) / parts if parts <= 1024 else 0.0
