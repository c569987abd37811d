"""A branching rule of your own, beside two built-in ones.

From this folder the command line takes it too:

    lotbound solve bakery.json --branching custom_branching:EarliestPeriod
"""

from pathlib import Path

import bnb
import lotbound
from relaxations import LotSizing


class EarliestPeriod:
    """Settle the setups in the order of time, and try making the item first."""

    def branch(self, node: bnb.Node, relaxation: bnb.Relaxation, search: bnb.Search[LotSizing]) -> bnb.Split | None:
        candidates = relaxation.fractional()
        if not candidates.size:
            return None
        return bnb.Split(int(candidates[search.problem.period_of[candidates].argmin()]), up_first=True)


if __name__ == "__main__":
    instance = lotbound.read(Path(__file__).with_name("bakery.json"))
    for rule in (EarliestPeriod(), "most-fractional", "reliability"):
        result = lotbound.solve(instance, branching=rule)
        print(f"{result.settings['branching']:25} {result.status} {result.objective:.1f} {result.nodes:5} nodes")
