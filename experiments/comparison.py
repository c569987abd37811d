"""`compare`: run a grid, and report on it."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from experiments.grid.cases import Source, load_cases
from experiments.grid.journal import make_folder, read_journal
from experiments.grid.peers import Limits
from experiments.grid.runner import OnRun, Strategies, count_strategies, plan_jobs, run_jobs, take_seeds
from experiments.grid.runs import Run
from experiments.report.document import write_report
from experiments.report.measures import contradictions, run_warnings
from experiments.report.summary import significance_table, summary_table
from experiments.report.tables import Table
from experiments.report.tidy import write_csv
from instances.files.disk import PathLike


@dataclass(frozen=True)
class Comparison:
    """A row per instance, strategy and seed. Printing it gives its tables as Markdown."""

    runs: list[Run]

    @property
    def contradictions(self) -> list[str]:
        """Each pair of runs where one's bound is above the cost of the other's plan. One of the two is wrong."""
        return list(contradictions(self.runs))

    def tables(self) -> list[Table]:
        """The summary, and the paired tests of each strategy against the first."""
        return [table for table in (summary_table(self.runs), significance_table(self.runs)) if table.rows]

    def save(self, folder: PathLike) -> None:
        """Write `runs.csv`, and `report.md` and `report.tex` with their pictures."""
        make_folder(Path(folder))
        write_csv(self.runs, Path(folder, "runs.csv"))
        write_report(self.runs, self.tables(), Path(folder))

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
) -> Comparison:
    """Run each strategy on each instance with each seed.

    `instances` are objects, files, folders, or families such as `"molina:items=5,seed=0..9"`. A strategy is text
    such as `"ta-network"`, `"bounding=network,branching=my:Rule"` or `"highs"`, or a mapping of arguments for
    `lotbound.solve`; a mapping of strategies gives them labels. All are checked before the first run.

    The runs go to `workers` local processes, to the Dask cluster at `scheduler`, or to your own `executor`.
    With `out`, each is saved in that folder at once and not done again, and the report is written there.

    >>> grid = compare("toledo-armentano-2007:seed=0..1", ["default", "bounding=network"])
    >>> [run.status for run in grid.runs], grid.contradictions
    (['optimal', 'optimal', 'optimal', 'optimal'], [])
    """
    seeds = take_seeds(seeds)
    cases = load_cases(instances, runs_each=len(seeds) * count_strategies(strategies))
    jobs = plan_jobs(cases, strategies, seeds, Limits(gap, time_limit, node_limit))
    comparison = Comparison(run_jobs(jobs, None if out is None else Path(out), workers, scheduler, executor, on_run))
    if out is not None:
        comparison.save(out)
    return comparison


def load(folder: PathLike) -> Comparison:
    """The runs that were saved in `folder`: for each instance, strategy and seed, the latest."""
    runs = read_journal(Path(folder, "runs.jsonl"))
    return Comparison(list({(run.instance, run.strategy, run.seed): run for run in runs}.values()))
