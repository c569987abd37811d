"""The Lagrangian/surrogate bound of Molina et al. (section 3.1)."""

from instances.generators.arguments import check_whole
from relaxations.decomposed import Decomposed
from relaxations.lagrangian.ascent import Ascent
from relaxations.lagrangian.subgradient import Subgradient


class Surrogate(Subgradient):
    """`Subgradient`, with a one-dimensional search on a common factor of all multipliers before each step.

    The multipliers weight the linking rows into one surrogate row, and the factor is that row's own multiplier.
    Its best bound is the best Lagrangian bound; only the way there differs.
    """

    name = "surrogate"

    def __init__(self, steps: int = 100, searches: int = 3, fixing: bool = False, rule: object = None) -> None:
        check_whole("searches", searches, 0)
        super().__init__(steps, fixing=fixing, rule=rule)
        self.searches = searches

    def _make_ascent(self, problem: Decomposed) -> Ascent:
        return Ascent(problem, self.searches, self.rule)
