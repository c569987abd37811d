"""Efforts in which giving up earns nothing.

A run that stopped or failed has an unknown effort, which is at least what it spent. Counting it with that would reward
an early stop, and leaving it out would reward solving only the easy trials. So it counts with the *horizon*: the
greatest effort of any run in the comparison. Under a time limit that is the limit, as is usual.
"""

from collections.abc import Iterable, Sequence

from experiments.grid.runs import Run
from experiments.report.measures import geometric_mean, group

SHIFTS = {"seconds": 0.1, "nodes": 100.0}
MEASURES = {"seconds": "seconds", "nodes": "total nodes", "nodes + probes": "nodes + probes"}  # and their headings


class Censored:
    """The figures of the `runs` of one comparison."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.horizon = {measure: max((run.effort(measure) for run in runs), default=0.0) for measure in MEASURES}
        self._most_probes = {
            label: max(run.probes or 0 for run in own) for label, own in group(runs, "strategy").items()
        }
        self._best = {
            name: min((run.objective for run in own if run.objective is not None), default=None)
            for name, own in group(runs, "instance").items()
        }

    def effort(self, run: Run, measure: str) -> float:
        return run.effort(measure) if run.is_solved else self.horizon[measure]

    def mean(self, runs: Iterable[Run], measure: str) -> float:
        """The shifted geometric mean of `seconds` or `nodes`."""
        return geometric_mean((self.effort(run, measure) for run in runs), SHIFTS[measure])

    def mean_probes(self, runs: Iterable[Run]) -> float:
        """Some strategies never probe, so a stop counts with the most probes of its own strategy."""
        counts = (
            run.probes if run.is_solved else self._most_probes[run.strategy] for run in runs if run.probes is not None
        )
        return geometric_mean((count or 0 for count in counts), SHIFTS["nodes"])

    def root_gap(self, run: Run) -> float | None:
        """In percent of the best plan that any run found."""
        best = self._best[run.instance]
        return None if run.root_bound is None or not best else 100 * max(best - run.root_bound, 0.0) / abs(best)

    def primal_dual_integral(self, run: Run) -> float | None:
        return self._held(run, run.primal_dual_integral, _distance(run.objective, run.bound))

    def primal_integral(self, run: Run) -> float | None:
        best = self._best[run.instance]
        return None if best is None else self._held(run, run.primal_integral, _distance(run.objective, best))

    def _held(self, run: Run, area: float | None, last_height: float) -> float | None:
        """A stop keeps its last gap until the horizon."""
        if run.is_solved or (area is None and run.seconds is not None):
            return area
        return (area or 0.0) + last_height * (self.horizon["seconds"] - run.effort("seconds"))

    def note(self) -> str:
        seconds, nodes = self.horizon["seconds"], self.horizon["nodes"]
        return (
            "A run that ended without a proof is censored: it counts as the longest run of this comparison, "
            f"{seconds:.3g} s and {nodes:,.0f} nodes, however soon it stopped."
        )


def _distance(upper: float | None, lower: float | None) -> float:
    if upper is None or lower is None:
        return 1.0
    return min(max(upper - lower, 0.0) / (max(abs(upper), abs(lower)) or 1.0), 1.0)
