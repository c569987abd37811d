"""What every reproduction has: a grid for the runner, and tables made from its rows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import nan
from pathlib import Path
from statistics import fmean

from experiments.runs import Job, Run
from experiments.tables import Table


@dataclass(frozen=True)
class Scope:
    """How much of a paper's experiment to run. `None` stands for the study's own choice."""

    quick: bool = False
    samples: int | None = None
    """Instances per cell."""
    time_limit: float | None = None
    trigeiro: Path | None = None
    """The folder of Trigeiro's files, for the papers that use them."""

    def sample_size(self, full: int, quick: int = 1) -> int:
        return self.samples or (quick if self.quick else full)

    def seconds(self, full: float, quick: float) -> float:
        return self.time_limit if self.time_limit is not None else quick if self.quick else full


@dataclass(frozen=True)
class Study:
    jobs: list[Job]
    tables: Callable[[Sequence[Run]], list[Table]]


def mean(values: Iterable[float | None]) -> float:
    """Of the values that exist; NaN, which a table shows as a dash, if none does."""
    present = [value for value in values if value is not None and value == value]
    return fmean(present) if present else nan


def by_case(runs: Iterable[Run]) -> dict[tuple[str, str], list[Run]]:
    """The runs of each instance and strategy: one per seed."""
    found: dict[tuple[str, str], list[Run]] = {}
    for run in runs:
        found.setdefault((run.instance, run.strategy), []).append(run)
    return found
