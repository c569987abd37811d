"""Figures that sum up runs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import exp, inf, log, nan
from statistics import fmean

from experiments.grid.runs import FAILED, Run

AGREEMENT = 1e-6
"""The relative slack before a bound above a plan's cost is a contradiction. The rivals work to this."""


def geometric_mean(values: Iterable[float], shift: float = 0.0) -> float:
    """With a `shift`, differences between values far below it count for little (Achterberg 2007).

    >>> round(geometric_mean([0, 8], shift=1), 9)
    2.0
    """
    logs = [log(value + shift) for value in values]
    return exp(fmean(logs)) - shift if logs else nan


def mean(values: Iterable[float | None]) -> float:
    """Of the values that exist; NaN, which a table shows as a dash, if none does."""
    present = [value for value in values if value is not None and value == value]
    return fmean(present) if present else nan


def trials(runs: Sequence[Run]) -> list[dict[str, Run]]:
    """For each instance and seed that every strategy has run, the runs by strategy."""
    found: dict[tuple[str, int], dict[str, Run]] = defaultdict(dict)
    for run in runs:
        found[run.instance, run.seed][run.strategy] = run
    strategies = len(group(runs, "strategy"))
    return [trial for trial in found.values() if len(trial) == strategies]


def group(runs: Iterable[Run], attribute: str) -> dict[str, list[Run]]:
    """The runs by `instance` or by `strategy`, in the order of first appearance."""
    groups = defaultdict(list)
    for run in runs:
        groups[getattr(run, attribute)].append(run)
    return dict(groups)


def run_warnings(runs: Sequence[Run]) -> list[str]:
    """A line for each run that should be run again."""
    return [f"{run.instance}, {run.strategy}, seed {run.seed}: {run.warning}" for run in runs if run.warning]


def warning_notes(runs: Sequence[Run]) -> list[str]:
    """The same in short, for below a table that is made from these runs."""
    counts = Counter(run.warning for run in runs if run.warning)
    return [f"WARNING, for each of {count} of the {len(runs)} runs: {text}." for text, count in counts.items()]


def caveats(runs: Sequence[Run]) -> list[str]:
    """What a reader must know of these runs before comparing their figures."""
    notes = []
    if started := sum(run.start_objective is not None for run in runs):
        notes.append(f"{started} of the {len(runs)} runs began from the best plan known.")
    if verdicts := [run.verified for run in runs if run.verified is not None]:
        notes.append(f"{len(verdicts)} runs were made with a proof, and the checker has accepted {sum(verdicts)}.")
    ours = [run for run in runs if run.status not in FAILED and "preset" in run.settings]
    if old := sum(run.total_nodes is None for run in ours):
        notes.append(f"{old} of the {len(runs)} runs are of an earlier release, and leave out compiled subtrees.")
    return [*notes, *warning_notes(runs)]


def proven_bound(run: Run) -> float:
    """What the run claims that no plan can beat."""
    return inf if run.status == "infeasible" else -inf if run.bound is None else run.bound


def contradictions(runs: Sequence[Run]) -> Iterator[str]:
    """Each pair of runs on one instance where one's bound is above the cost of the other's plan; and each run
    whose proof was refused.
    """
    for run in runs:
        if run.verified is False:
            yield f"{run.instance}: {run.strategy} (seed {run.seed}) has no proof of its bound: {run.message}"
    for name, rivals in group(runs, "instance").items():
        for prover in rivals:
            for finder in rivals:
                if prover.status in FAILED or finder.objective is None:
                    continue
                if proven_bound(prover) > finder.objective + AGREEMENT * abs(finder.objective) + 1e-9:
                    claim = "that no plan exists" if prover.status == "infeasible" else f"the bound {prover.bound:.10g}"
                    yield (
                        f"{name}: {prover.strategy} (seed {prover.seed}) claims {claim}, but "
                        f"{finder.strategy} (seed {finder.seed}) has a plan of cost {finder.objective:.10g}"
                    )
