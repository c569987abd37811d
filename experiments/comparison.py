"""`compare`: run a grid, and report on it."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from experiments.grid.cases import Source, load_cases
from experiments.grid.journal import Journal, make_folder, read_journal
from experiments.grid.peers import Limits
from experiments.grid.plans import BestPlans
from experiments.grid.runner import (
    OnRun,
    Strategies,
    count_strategies,
    plan_jobs,
    run_jobs,
    starting_from,
    take_seeds,
    with_verification,
)
from experiments.grid.runs import Run, with_primal_integrals
from experiments.grid.verifying import check_can_prove
from experiments.report.document import write_report
from experiments.report.measures import contradictions, run_warnings
from experiments.report.notebook import comparison_html, runs_frame
from experiments.report.summary import significance_table, summary_table
from experiments.report.tables import Table
from experiments.report.tidy import write_csv
from instances import Instance, Plan
from instances.errors import unknown
from instances.files.disk import PathLike

_START_GAP = 1e-6  # so that a start is the optimum, and not just a plan within the gap


@dataclass(frozen=True)
class Comparison:
    """A row per instance, strategy and seed. Printing it gives its tables as Markdown."""

    runs: list[Run]

    @property
    def contradictions(self) -> list[str]:
        """Each pair of runs where one's bound is above the cost of the other's plan. Also each refused proof."""
        return list(contradictions(self.runs))

    def tables(self) -> list[Table]:
        """The summary, and the paired tests of each strategy against the first."""
        return [table for table in (summary_table(self.runs), significance_table(self.runs)) if table.rows]

    def save(self, folder: PathLike) -> None:
        """Write `runs.csv`, and `report.md` and `report.tex` with their pictures."""
        make_folder(Path(folder))
        write_csv(self.runs, Path(folder, "runs.csv"))
        write_report(self.runs, self.tables(), Path(folder))

    def to_frame(self) -> Any:
        """The runs as a pandas table, with the columns of `runs.csv`. It needs the `pandas` extra."""
        return runs_frame(self.runs)

    def _repr_html_(self) -> str:
        return comparison_html(self.runs, self.tables())

    def __str__(self) -> str:
        flags = [f"CONTRADICTION: {text}\n" for text in self.contradictions]
        flags += [f"WARNING: {text}\n" for text in run_warnings(self.runs)]
        return "\n".join([*(table.markdown() for table in self.tables()), *flags])


def compare(
    instances: Source | Iterable[Source],
    strategies: Strategies,
    seeds: Iterable[int] = (0,),
    *,
    gap: float = 1e-4,
    time_limit: float | None = 60,
    node_limit: int | None = None,
    out: PathLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    executor: Executor | None = None,
    on_run: OnRun | None = None,
    start: str | None = None,
    verify: bool = False,
) -> Comparison:
    """Run each strategy on each instance with each seed.

    `instances` are objects, files, folders, or families such as `"molina:items=5,seed=0..9"`. A strategy is text
    such as `"ta-network"`, `"bounding=network,branching=my:Rule"` or `"highs"`, or a mapping of arguments for
    `lotbound.solve`; a mapping of strategies gives them labels. All are checked before the first run.

    The runs go to `workers` local processes, to the Dask cluster at `scheduler`, or to your own `executor`.
    With `out`, each is saved in that folder at once and not done again, and the report is written there.

    With `start="best"`, the default preset first solves each instance, within the time limit. Every strategy then
    begins from its plan, or from a cheaper one that an earlier run has left in `out`.

    With `verify`, each run of ours writes a proof, which is then checked. A refused one counts as a contradiction.

    >>> grid = compare("toledo-armentano-2007:seed=0..1", ["default", "bounding=network"])
    >>> [run.status for run in grid.runs], grid.contradictions
    (['optimal', 'optimal', 'optimal', 'optimal'], [])
    """
    if start not in (None, "best"):
        raise unknown("start", start, ["best"])
    seeds, folder = take_seeds(seeds), None if out is None else Path(out)
    cases = load_cases(instances, runs_each=len(seeds) * count_strategies(strategies))
    jobs = plan_jobs(cases, strategies, seeds, Limits(gap, time_limit, node_limit))
    if verify:
        check_can_prove(job.strategy for job in jobs)
        jobs = [with_verification(job) for job in jobs]
    plans = BestPlans(folder / "plans" if folder else None)
    run = partial(run_jobs, workers=workers, scheduler=scheduler, executor=executor, on_run=on_run)
    if folder:  # refuse a folder or a saved plan that cannot be used, before any time is spent
        Journal(folder)
        for instance in cases.values():
            plans.cost(instance)
    if start:
        best = _best_plans(cases, jobs[0].limits, plans, run)
        jobs = [starting_from(job, best[job.name]) for job in jobs]
    comparison = Comparison(run(jobs, folder, plans=plans if folder else None))
    if out is not None:
        comparison.save(out)
    return comparison


def _best_plans(
    cases: Mapping[str, Instance], limits: Limits, plans: BestPlans, run: Callable[..., list[Run]]
) -> dict[str, Plan | None]:
    """Solve each instance with the default preset, unless that was done before, and return the best plans known."""
    # The node limit stands in for a missing time limit.
    nodes = limits.node_limit if limits.time_limit is None else None
    jobs = plan_jobs(cases, {"start": "default"}, [0], Limits(min(limits.gap, _START_GAP), limits.time_limit, nodes))
    done = zip(jobs, run(jobs, plans.folder, plans=plans), strict=True)
    if lost := [job for job, row in done if row.objective is not None and plans.is_beaten(job.instance, row.objective)]:
        run(lost, None, plans=plans)  # the run was saved, but the file of its plan has since been removed
    return {name: plans.get(instance) for name, instance in cases.items()}


def load(folder: PathLike) -> Comparison:
    """The runs that were saved in `folder`: for each instance, strategy and seed, the latest."""
    runs = read_journal(Path(folder, "runs.jsonl"))
    return Comparison(
        with_primal_integrals(list({(run.instance, run.strategy, run.seed): run for run in runs}.values()))
    )
