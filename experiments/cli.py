"""The commands of `lotbound-lab`. Each imports what it needs, so that help is quick."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lotbound.cli.options import Gap, TimeLimit, make_app

app = make_app("Compare strategies, benchmark against other solvers, and reproduce the papers.")

Instances = Annotated[list[str], Argument(help="Files, folders, or families such as toledo-armentano-2007:seed=0..9.")]
Out = Annotated[Path | None, Option(metavar="FOLDER", help="Save here. The same command again goes on from it.")]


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
) -> None:
    """Time lotbound beside HiGHS and SCIP: one thread each, to the same gap."""
    from experiments.bench import bench_table
    from experiments.cases import load_cases
    from experiments.display import show, showing_runs, warn
    from experiments.peers import PEERS, Limits
    from experiments.runner import plan_jobs, run_jobs
    from experiments.tidy import write_csv
    from instances.errors import unknown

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
