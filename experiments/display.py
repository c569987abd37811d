"""What `lotbound-lab` shows: progress on standard error, tables on standard output."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from time import monotonic

import typer
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from experiments.grid.runner import OnRun
from experiments.grid.runs import FAILED, Run
from experiments.report.measures import contradictions, run_warnings
from experiments.report.tables import Table
from lotbound.cli.console import err, say
from lotbound.cli.tables import print_table


@contextmanager
def showing_runs() -> Iterator[OnRun]:
    """A bar on a terminal; elsewhere a line every ten seconds."""
    bar = Progress(
        BarColumn(), MofNCompleteColumn(), "runs", TimeElapsedColumn(), console=err, disable=not err.is_terminal
    )
    task, due = bar.add_task(""), 0.0

    def on_run(run: Run | None, done: int, total: int) -> None:
        nonlocal due
        bar.update(task, completed=done, total=total)
        if run is None:
            say(f"{total} runs, of which {done} are saved already. The first use of a model compiles its kernels.", err)
        elif not err.is_terminal and (monotonic() >= due or done == total):
            due = monotonic() + 10
            say(f"{done}/{total} runs: {run.instance}, {run.strategy}: {run.status}", err)

    with bar:
        yield on_run


def show(table: Table) -> None:
    if table.rows:
        print_table(table.title, table.header, table.rows, table.text_columns)
    for note in table.notes:
        say(note)


def warn(runs: Sequence[Run], found: Sequence[str] | None = None) -> None:
    """Name the runs that failed or are in doubt. Runs that contradict each other give the exit status 1.

    `found` are the contradictions, if they are known already.
    """
    for run in runs:
        if run.status in FAILED:
            say(f"{run.status}: {run.instance}, {run.strategy}, seed {run.seed}: {run.message}", err)
    for text in run_warnings(runs):
        say(f"warning: {text}", err, style="bold")
    found = list(contradictions(runs)) if found is None else found
    for contradiction in found:
        say(f"contradiction: {contradiction}", err, style="bold red")
    if found:
        raise typer.Exit(1)
