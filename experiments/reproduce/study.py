"""What every reproduction has: a grid for the runner, and tables made from its rows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import NamedTuple

from experiments.grid.limits import check_runs
from experiments.grid.runs import Job, Run
from experiments.report.measures import group
from experiments.report.tables import Table

OURS = (
    "The optimum comes from the default preset, with {:g} s per instance. Where that is not proved, our best bound "
    "stands in for it, so the distance above it is overstated."
)


@dataclass(frozen=True)
class Scope:
    """How much of a paper's experiment to run. `None` stands for the study's own choice."""

    quick: bool = False
    samples: int | None = None
    """Instances per cell."""
    time_limit: float | None = None
    trigeiro: Path | None = None
    """The folder of Trigeiro's files, for the papers that use them."""
    largest: int | None = None
    """Leave out the sizes with more setups than this: items times machines times periods."""

    def admits(self, *size: int) -> bool:
        return self.largest is None or prod(size) <= self.largest

    def sample_size(self, full: int, quick: int = 1) -> int:
        return self.samples or (quick if self.quick else full)

    def check_runs(self, per_sample: int) -> None:
        """Refuse a sample size that would make too many runs, before any instance is drawn."""
        check_runs((self.samples or 0) * per_sample)

    def seconds(self, full: float, quick: float) -> float:
        return self.time_limit if self.time_limit is not None else quick if self.quick else full


@dataclass(frozen=True)
class Study:
    jobs: list[Job]
    tables: Callable[[Sequence[Run]], list[Table]]


class Known(NamedTuple):
    """An instance's runs by strategy, one per seed, and what they show together."""

    runs: dict[str, list[Run]]
    objective: float | None
    bound: float | None
    is_proved: bool


def knowledge(runs: Iterable[Run]) -> dict[str, Known]:
    """For each instance, the best plan and the best bound of any run."""
    return {
        name: Known(
            group(own, "strategy"),
            min((run.objective for run in own if run.objective is not None), default=None),
            max((run.bound for run in own if run.bound is not None), default=None),
            any(run.is_solved for run in own),
        )
        for name, own in group(runs, "instance").items()
    }


def proved(cases: Sequence[Known]) -> str:
    return f"{sum(known.is_proved for known in cases)} of {len(cases)}"


def above(cost: float | None, reference: float | None) -> float | None:
    """How far `cost` is above `reference`, in % of it."""
    return None if cost is None or not reference else 100 * (cost - reference) / abs(reference)
