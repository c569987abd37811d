"""`compare`: run a grid, and report on it."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from experiments.grid.cases import Case, Source, classified_cases
from experiments.grid.journal import Journal, holding, make_folder, read_journal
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
from experiments.grid.runs import Job, Run, versions, with_primal_integrals
from experiments.grid.verifying import check_can_prove
from experiments.report.document import write_report
from experiments.report.measures import contradictions, run_warnings
from experiments.report.notebook import comparison_html, runs_frame
from experiments.report.paired import checked_baseline, significance_table
from experiments.report.summary import class_tables, summary_table
from experiments.report.tables import Table
from experiments.report.tidy import write_csv
from experiments.study.inputs import Inputs
from experiments.study.record import Study, read_study
from experiments.study.surroundings import command_line, machine
from instances import InputError, Instance, Plan
from instances.errors import shown, unknown
from instances.files.disk import PathLike

_START_GAP = 1e-6  # so that a start is the optimum, and not just a plan within the gap


@dataclass(frozen=True)
class Comparison:
    """A row per instance, strategy and seed. Printing it gives its tables as Markdown."""

    runs: list[Run]
    baseline: str | None = None
    """The strategy against which the others are tested. By default the first."""
    study: Study | None = field(default=None, repr=False, compare=False)
    """How the runs were made, if they have a folder."""

    @property
    def contradictions(self) -> list[str]:
        """Each pair of runs where one's bound is above the cost of the other's plan. Also each refused proof."""
        return list(contradictions(self.runs))

    def tables(self, baseline: str | None = None) -> list[Table]:
        """The summary, the paired tests of each strategy against the baseline, and the tables by class."""
        tests = significance_table(self.runs, baseline or self.baseline)
        return [table for table in (summary_table(self.runs), tests, *class_tables(self.runs)) if table.rows]

    def save(self, folder: PathLike) -> None:
        """Write `runs.csv`, and `report.md` and `report.tex` with their pictures."""
        make_folder(Path(folder))
        write_csv(self.runs, Path(folder, "runs.csv"))
        write_report(self.runs, self.tables(), Path(folder), self.study)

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
    baseline: str | None = None,
) -> Comparison:
    """Run each strategy on each instance with each seed.

    `instances` are objects, files, folders, or families such as `"molina:items=5,seed=0..9"`. An object may also be a
    `Decomposition`, or any problem of `bnb` if each strategy has a `bounding` for it. A strategy is text
    such as `"ta-network"`, `"bounding=network,branching=my:Rule"` or `"highs"`, or a mapping of arguments for
    `lotbound.solve`; a mapping of strategies gives them labels. All are checked before the first run.

    The runs go to `workers` local processes, to the Dask cluster at `scheduler`, or to your own `executor`.
    With `out`, each is saved in that folder at once and not done again, and the report is written there. The
    folder also gets all that `rerun` needs. The paired tests are against the strategy with the label `baseline`.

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
    cases, sources = classified_cases(instances, runs_each=len(seeds) * count_strategies(strategies))
    jobs = grid_jobs(cases, strategies, seeds, Limits(gap, time_limit, node_limit), verify)
    checked_baseline(baseline, list(dict.fromkeys(job.strategy.label for job in jobs)))
    plans = BestPlans(folder / "plans" if folder else None)
    run = partial(run_jobs, workers=workers, scheduler=scheduler, executor=executor, on_run=on_run)
    with holding(folder):
        if folder:  # refuse a folder or a saved plan that cannot be used, before any time is spent
            Journal(folder)
            read_study(folder)
            for case in cases.values():
                plans.cost(case.instance)
        if start:
            best = _best_plans({name: case.instance for name, case in cases.items()}, jobs[0].limits, plans, run)
            jobs = [starting_from(job, best[job.name]) for job in jobs]
        if folder is None:
            return Comparison(run(jobs), baseline)
        study = _packed(folder, jobs, sources, baseline, machine(workers, bool(scheduler or executor)))
        comparison = Comparison(run(jobs, folder, plans=plans), baseline, study)
        comparison.save(folder)
    return comparison


def grid_jobs(
    cases: Mapping[str, Case], strategies: Strategies, seeds: list[int], limits: Limits, verify: bool
) -> list[Job]:
    """The jobs of a comparison, by instance, strategy and seed."""
    jobs = plan_jobs({name: case.instance for name, case in cases.items()}, strategies, seeds, limits)
    if verify:
        check_can_prove(job.strategy for job in jobs)
        for name in (name for name, case in cases.items() if not isinstance(case.instance, Instance)):
            raise InputError(f"verify: {shown(name)} is a problem of your own, and a proof needs a lot-sizing model")
        jobs = [with_verification(job) for job in jobs]
    return [replace(job, classes=cases[job.name].classes) for job in jobs]


def _packed(folder: Path, jobs: list[Job], sources: list[str], baseline: str | None, where: str) -> Study:
    """Write the study of these `jobs`."""
    inputs, by_case = Inputs(folder), {job.name: job for job in jobs}
    strategies, code, listings = inputs.pack_strategies(
        list({job.strategy.label: job.strategy for job in jobs}.values()), [job.instance for job in by_case.values()]
    )
    study = Study(
        command=command_line("compare"),
        sources=sources,
        cases=[inputs.pack_case(name, Case(job.instance, job.classes), job.start) for name, job in by_case.items()],
        strategies=strategies,
        code=code,
        listings=listings,
        seeds=list(dict.fromkeys(job.seed for job in jobs)),
        **jobs[0].limits._asdict(),
        verify=any(job.verifies for job in jobs),
        baseline=baseline,
        versions=versions(),
        machine=where,
        keys=[job.key for job in jobs],
    )
    study.write(folder)
    return study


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


def load(folder: PathLike, baseline: str | None = None) -> Comparison:
    """The runs that were saved in `folder`: for each instance, strategy and seed, the latest. No code is run."""
    saved, study = read_journal(Path(folder, "runs.jsonl")), read_study(Path(folder))
    runs = list({(run.instance, run.strategy, run.seed): run for run in saved}.values())
    labels = list(dict.fromkeys(run.strategy for run in runs))
    if baseline is None and study and study.strategies:  # the journal has the runs in the order in which they ended
        first = study.baseline or study.strategies[0].label
        baseline = first if first in labels[1:] else None
    checked_baseline(baseline, labels)
    return Comparison(with_primal_integrals(runs), baseline, study)
