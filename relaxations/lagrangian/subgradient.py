"""The Lagrangian bound of Toledo and Armentano (2007, section 3.1)."""

from bnb import Search
from bnb.node import FloatArray
from instances.errors import InputError
from instances.generators.arguments import check_whole
from relaxations.decomposed import Decomposed, PricedRelaxation
from relaxations.lagrangian.ascent import Ascent
from relaxations.lagrangian.bounding import LagrangianBounding
from relaxations.lagrangian.oracle import Ranges
from relaxations.lagrangian.steps import Schedule, step_rule

_UNSAID = Schedule()  # told from a caller's own by its identity


class Subgradient(LagrangianBounding):
    """Take `steps` subgradient steps at each node, from the best multipliers of its parent.

    The `rule` sizes and directs the steps: `level` (the default), `volume`, `schedule` (the paper's), `module:Class`
    or a `StepRule`. Giving a `schedule` is another way to choose that rule. The relaxed value of a quantity is its
    mean over the steps. The paper has no `fixing`.
    """

    name = "subgradient"

    def __init__(
        self, steps: int = 100, schedule: Schedule = _UNSAID, fixing: bool = False, rule: object = None
    ) -> None:
        check_whole("steps", steps, 0)
        if schedule is not _UNSAID and rule is not None:
            raise InputError("schedule: is a step rule itself, so give either it or `rule`")
        self.steps, self.schedule, self.fixing = steps, schedule, fixing
        self.rule = step_rule(rule if rule is not None else "level" if schedule is _UNSAID else schedule)

    def start(self, search: Search) -> None:
        super().start(search)
        self._ascent = self._make_ascent(search.problem)
        self._factors = self._ascent.factors(max(self.steps, 1))  # without one evaluation there is no bound

    def relax(self, ranges: Ranges, prices: FloatArray, search: Search) -> PricedRelaxation:
        ascent = self._ascent
        ascent.start_from(prices, *ranges)
        self._climb(ascent, search)
        relaxation = PricedRelaxation(ascent.bound, prices=ascent.best_prices.copy())
        if ascent.feasible_point is not None:
            relaxation.solution = search.problem.mixture(ascent.feasible_point)
        if relaxation.bound < search.cutoff:
            relaxation.point, relaxation.values, relaxation.is_averaged = ascent.point.copy(), ascent.mean_values, True
        return relaxation

    def _make_ascent(self, problem: Decomposed) -> Ascent:
        return Ascent(problem, rule=self.rule)

    def _climb(self, ascent: Ascent, search: Search) -> None:
        ascent.climb(self._factors, search.objective, search.cutoff, search.should_stop)
