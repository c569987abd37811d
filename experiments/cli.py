"""The commands of `lotbound-lab`. Each imports what it needs, so that help is quick."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lotbound.cli.console import err, say
from lotbound.cli.options import Gap, TimeLimit, make_app

app = make_app("Compare strategies, benchmark against other solvers, and reproduce the papers.")

Instances = Annotated[list[str], Argument(help="Files, folders, or families such as toledo-armentano-2007:seed=0..9.")]
Out = Annotated[Path | None, Option(metavar="FOLDER", help="Save here. The same command again goes on from it.")]
Workers = Annotated[int | None, Option(help="Runs at a time. By default one per core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


@app.callback()
def _commands() -> None:
    pass


@app.command()
def bench(
    instances: Instances,
    peers: Annotated[str, Option(help="The rivals, joined by commas.")] = "highs,highs-fl,scip",
    strategy: Annotated[str, Option(help="Our side: a preset, and rules such as branching=strong.")] = "default",
    gap: Gap = 1e-4,
    time_limit: TimeLimit = 60,
    seed: int = 0,
    workers: Annotated[int, Option(help="Runs at a time. More than 1 disturbs the timings.")] = 1,
    out: Out = None,
    node_lps: Annotated[
        int | None, Option(min=2, metavar="N", help="Time the network simplex on N node LPs instead.")
    ] = None,
) -> None:
    """Time lotbound beside HiGHS and SCIP: one thread each, to the same gap."""
    from experiments.bench import bench_table
    from experiments.cases import load_cases
    from experiments.display import show, showing_runs, warn
    from experiments.peers import PEERS, Limits
    from experiments.resolves import resolve_table
    from experiments.runner import plan_jobs, run_jobs
    from experiments.tidy import write_csv
    from instances.errors import unknown

    if node_lps:
        show(resolve_table(load_cases(instances), node_lps))
        return
    rivals = [name.strip() for name in peers.split(",")]
    for name in set(rivals) - PEERS.keys():
        raise unknown("peer", name, PEERS)
    jobs = plan_jobs(load_cases(instances), [strategy, *rivals], [seed], Limits(gap, time_limit))
    with showing_runs() as on_run:
        runs = run_jobs(jobs, out, workers, on_run=on_run)
    table = bench_table(runs)
    show(table)
    if out:
        write_csv(runs, out / "runs.csv")
        table.save(out / "bench")
    warn(runs)


@app.command()
def reproduce(
    paper: Annotated[str, Argument(help="toledo-armentano-2007.")],
    quick: Annotated[bool, Option("--quick", help="A small sample, in about a minute.")] = False,
    samples: Annotated[int | None, Option(min=1, help="Instances per cell, in place of the paper's number.")] = None,
    time_limit: TimeLimit = None,
    trigeiro: Annotated[
        Path | None, Option(metavar="FOLDER", help="Trigeiro's files, for the papers that use them.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Annotated[
        Path | None, Option(metavar="FOLDER", help="By default runs/PAPER. The same command goes on from it.")
    ] = None,
) -> None:
    """Run a paper's experiment, and print its figures beside ours. Writes CSV, Markdown and LaTeX."""
    from experiments.display import show, showing_runs, warn
    from experiments.reproduce import STUDIES, Scope
    from experiments.runner import all_cores, run_jobs
    from experiments.tidy import write_csv
    from instances.errors import unknown

    if paper not in STUDIES:
        raise unknown("paper", paper, STUDIES)
    study = STUDIES[paper](Scope(quick, samples, time_limit, trigeiro))
    out = out or Path("runs", paper + "-quick" * quick)
    with showing_runs() as on_run:
        runs = run_jobs(study.jobs, out, all_cores() if workers is None else workers, scheduler, on_run=on_run)
    write_csv(runs, out / "runs.csv")
    for number, table in enumerate(study.tables(runs), start=1):
        table.save(out / f"table-{number}")
        show(table)
    say(f"The runs and the tables are in {out}", err)
    warn(runs)
