"""The commands of `lotbound-lab`. Each imports what it needs, so that help is quick."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from experiments.soak.command import soak
from lotbound.cli.console import err, say
from lotbound.cli.options import Gap, NodeLimit, Scheduler, TimeLimit, make_app

app = make_app("Compare strategies, benchmark against other solvers, and reproduce the papers.")

Instances = Annotated[list[str], Argument(help="Files, folders, or families such as toledo-armentano-2007:seed=0..9.")]
Out = Annotated[Path | None, Option(metavar="FOLDER", help="Save here. The same command again goes on from it.")]
Workers = Annotated[int | None, Option(help="Runs at a time. By default one per core.")]


@app.callback()
def _commands() -> None:
    pass


@app.command()
def compare(
    instances: Instances,
    strategy: Annotated[
        list[str],
        Option(
            "--strategy",
            "-s",
            help="Once for each: a preset and rules, such as default,branching=my:Rule; or a rival, such as highs-fl.",
        ),
    ],
    seeds: Annotated[int, Option(min=1, metavar="N", help="Run each with the seeds 0 to N - 1.")] = 1,
    gap: Gap = 1e-4,
    time_limit: TimeLimit = 60,
    node_limit: NodeLimit = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Annotated[Path, Option(metavar="FOLDER", help="Save here. The same command again goes on from it.")] = Path(
        "runs/compare"
    ),
    start: Annotated[
        str | None, Option(metavar="best", help="Begin every run from the best plan known for its instance.")
    ] = None,
    verify: Annotated[bool, Option("--verify", help="Write a proof in each run of ours, and check it.")] = False,
    baseline: Annotated[str | None, Option(metavar="LABEL", help="Test against this strategy, not the first.")] = None,
) -> None:
    """Run instances by strategies by seeds. Writes a CSV row per run, and a report in Markdown and LaTeX."""
    import experiments
    from experiments.display import show, showing_runs, warn
    from experiments.grid.runner import all_cores

    with showing_runs() as on_run:
        comparison = experiments.compare(
            instances,
            strategy,
            range(seeds),
            gap=gap,
            time_limit=time_limit,
            node_limit=node_limit,
            out=out,
            workers=all_cores() if workers is None else workers,
            scheduler=scheduler,
            on_run=on_run,
            start=start,
            verify=verify,
            baseline=baseline,
        )
    for table in comparison.tables():
        show(table)
    say(f"The runs and the report are in {out}", err)
    warn(comparison.runs)


@app.command()
def rerun(
    folder: Annotated[Path, Argument(help="A folder that compare has written.")],
    out: Annotated[Path, Option(metavar="FOLDER", help="Save here. The same command again goes on from it.")],
    workers: Workers = None,
) -> None:
    """Make a study again from its folder alone, and say where nodes or optima differ. This runs the folder's code."""
    import experiments
    from experiments.display import show, showing_runs, warn
    from experiments.grid.runner import all_cores

    with showing_runs() as on_run:
        repetition = experiments.rerun(folder, out, workers=all_cores() if workers is None else workers, on_run=on_run)
    for table in repetition.tables():
        show(table)
    say(f"The runs and the report are in {out}", err)
    warn(repetition.runs, repetition.contradictions)


@app.command()
def bench(
    instances: Annotated[list[str] | None, Argument(help="Files, folders or families, as for compare.")] = None,
    peers: Annotated[str, Option(help="The rivals, joined by commas; or all, with scip-fl.")] = "highs,highs-fl,scip",
    strategy: Annotated[str, Option(help="Our side: a preset, and rules such as branching=strong.")] = "default",
    gap: Gap = 1e-4,
    time_limit: TimeLimit = 60,
    seed: int = 0,
    workers: Annotated[int, Option(help="Runs at a time. More than 1 disturbs the timings.")] = 1,
    out: Out = None,
    node_lps: Annotated[
        int | None, Option(min=2, metavar="N", help="Time the network simplex on N node LPs instead.")
    ] = None,
    cold_network: Annotated[
        int | None, Option(min=10, metavar="N", help="Time the network simplex on random graphs of N nodes instead.")
    ] = None,
    recording: Annotated[
        int | None, Option(min=1, metavar="N", help="Time N nodes with and without a tree record instead.")
    ] = None,
    team: Annotated[int | None, Option(min=2, metavar="N", help="Time one search on N workers instead.")] = None,
    reading: Annotated[int | None, Option(min=10, metavar="N", help="Time the readers on N items instead.")] = None,
    scheduler: Scheduler = None,
    roots: Annotated[bool, Option("--roots", help="Compare the boundings at the root instead.")] = False,
) -> None:
    """Time lotbound beside HiGHS and SCIP: one thread each, to the same gap."""
    from experiments.bench import bench_table
    from experiments.bench.cold_solves import cold_solve_table
    from experiments.bench.overheads import reading_table, recording_table, team_table
    from experiments.bench.resolves import resolve_table
    from experiments.bench.roots import root_table
    from experiments.display import show, showing_runs, warn
    from experiments.grid.cases import load_cases
    from experiments.grid.peers import PEERS, Limits
    from experiments.grid.runner import plan_jobs, run_jobs
    from experiments.report.tidy import write_csv
    from instances.errors import unknown

    if cold_network:
        return show(cold_solve_table(cold_network, seed))
    if reading:
        return show(reading_table(reading))
    rivals = list(PEERS) if peers.strip() == "all" else [name.strip() for name in peers.split(",")]
    cases = load_cases(instances or [], runs_each=1 + len(rivals))
    if roots:
        return show(root_table(cases, time_limit))
    if node_lps:
        return show(resolve_table(cases, node_lps))
    if recording:
        return show(recording_table(cases, recording))
    if team:
        return show(team_table(cases, team, Limits(gap, time_limit), scheduler))
    for name in set(rivals) - PEERS.keys():
        raise unknown("peer", name, PEERS)
    jobs = plan_jobs(cases, [strategy, *rivals], [seed], Limits(gap, time_limit))
    with showing_runs() as on_run:
        runs = run_jobs(jobs, out, workers, scheduler, on_run=on_run)
    table = bench_table(runs)
    show(table)
    if out:
        write_csv(runs, out / "runs.csv")
        table.save(out / "bench")
    warn(runs)


@app.command()
def reproduce(
    paper: Annotated[
        str,
        Argument(
            help="toledo-armentano-2007 (also with -ablation or -swapped), toledo-armentano-2006, absi-kedad-sidhoum, "
            "molina or rizk."
        ),
    ],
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
    largest: Annotated[
        int | None, Option(min=1, metavar="SETUPS", help="Leave out sizes with more items x machines x periods.")
    ] = None,
) -> None:
    """Run a paper's experiment, and print its figures beside ours. Writes CSV, Markdown and LaTeX."""
    from experiments.display import show, showing_runs, warn
    from experiments.grid.runner import all_cores, run_jobs
    from experiments.report.tidy import write_csv
    from experiments.reproduce import STUDIES, Scope
    from instances.errors import InputError, unknown

    if paper not in STUDIES:
        raise unknown("paper", paper, STUDIES)
    if trigeiro and not trigeiro.is_dir():
        raise InputError(f"{trigeiro}: --trigeiro must name a folder")
    study = STUDIES[paper](Scope(quick, samples, time_limit, trigeiro, largest))
    if not study.jobs:
        raise InputError(f"--largest {largest}: leaves none of the paper's sizes")
    out = out or Path("runs", paper + "-quick" * quick)
    with showing_runs() as on_run:
        runs = run_jobs(study.jobs, out, all_cores() if workers is None else workers, scheduler, on_run=on_run)
    write_csv(runs, out / "runs.csv")
    for number, table in enumerate(study.tables(runs), start=1):
        table.save(out / f"table-{number}")
        show(table)
    say(f"The runs and the tables are in {out}", err)
    warn(runs)


app.command()(soak)
