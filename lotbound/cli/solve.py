"""`lotbound solve`."""

import gc
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import lotbound
from instances.files.disk import check_outputs
from instances.files.json_document import format_document
from lotbound.cli.console import err, say
from lotbound.cli.options import Gap, NodeLimit, Scheduler, TimeLimit
from lotbound.cli.reading import Decimal, Encoding, SheetName, read_aloud
from lotbound.cli.tables import print_result
from lotbound.names import split_names
from lotbound.running.garbage import without_full_collections


def solve(
    file: Annotated[Path, Argument(metavar="FILE", help="JSON, Trigeiro's format, a table, a workbook or a folder.")],
    preset: Annotated[str, Option(help="default, ta-lagrangian, ta-network or heuristic.")] = "default",
    bounding: Annotated[str | None, Option(help="exact-dual, subgradient, network, surrogate or module:Class.")] = None,
    selection: Annotated[
        str | None,
        Option(help="best-bound, depth-first, breadth-first, best-estimate, plunge, ta-hybrid or module:Class."),
    ] = None,
    branching: Annotated[
        str | None,
        Option(
            help="most-fractional, pseudo-cost, strong, reliability, feasible-first, "
            "setup-counts, look-ahead, largest-setup-cost, "
            "ta-hybrid or module:Class. Rules joined by + are asked in turn."
        ),
    ] = None,
    heuristics: Annotated[
        str | None, Option(help="Names or module:Class, joined by +, in place of the preset's; or none.")
    ] = None,
    fixing: Annotated[bool | None, Option("--fixing/--no-fixing", help="Fix setups by their penalties.")] = None,
    cuts: Annotated[bool | None, Option("--cuts/--no-cuts", help="Let exact-dual add cuts to a large tree.")] = None,
    subtrees: Annotated[
        bool | None, Option("--subtrees/--no-subtrees", help="Let exact-dual close small subtrees in compiled code.")
    ] = None,
    extra_bounds: Annotated[
        bool | None, Option("--extra-bounds/--no-extra-bounds", help="Also bound by periods, windows and the LP.")
    ] = None,
    blocks: Annotated[
        str | None, Option(help="auto, uncapacitated or capacitated: whether an item's block knows the capacity.")
    ] = None,
    start: Annotated[
        Path | None,
        Option(metavar="RESULT", help="Begin from the plan in this result, workbook or CSV file, once checked."),
    ] = None,
    debug_plan: Annotated[
        Path | None,
        Option(metavar="RESULT", help="Stop with status 1 at the first bound, fixing or cut that excludes this plan."),
    ] = None,
    gap: Gap = 1e-4,
    time_limit: TimeLimit = None,
    node_limit: NodeLimit = None,
    memory_limit: Annotated[
        float, Option(metavar="MIB", help="For open nodes. Near it the search goes depth-first.")
    ] = 1024,
    workers: Annotated[int, Option(metavar="N", help="Processes for this one search.")] = 1,
    scheduler: Scheduler = None,
    seed: Annotated[int, Option(help="The same seed gives the same tree.")] = 0,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")] = False,
    out: Annotated[
        Path | None, Option(metavar="RESULT", help="Write the result as JSON, or the plan as .xlsx or .csv.")
    ] = None,
    tree: Annotated[Path | None, Option(metavar="RECORD", help="Write every node, as JSON Lines.")] = None,
    proof: Annotated[
        Path | None, Option(metavar="FILE", help="Write a proof of the bound, which `lotbound verify` checks.")
    ] = None,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Save the search here. The same command goes on from it.")
    ] = None,
    checkpoint_interval: Annotated[float, Option(metavar="SECONDS", help="The longest wait between saves.")] = 30,
    explain: Annotated[
        bool, Option("--explain/--no-explain", help="If there is no plan, name limits that conflict.")
    ] = True,
    statistics: Annotated[bool, Option("--statistics", help="Print the time and success of each plug-in.")] = False,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
) -> None:
    """Solve an instance to proven optimality, or until a limit.

    A plug-in's name may carry arguments, as in --bounding "subgradient(steps=50)".
    """
    instance = read_aloud(file, encoding, decimal, sheet)
    check_outputs(file, out, tree, checkpoint, proof)
    if checkpoint and checkpoint.exists():
        say(f"Going on from {checkpoint}", err)
    terminations: list[int] = []
    if checkpoint or tree or proof:  # `solve` passes the signal on once it has saved; the result is still to come
        signal.signal(signal.SIGTERM, lambda number, _: terminations.append(number))

    from lotbound.cli.progress import showing_progress  # loads Numba, so only once the input is known to be good

    with _reporting_exclusion(), without_full_collections(), showing_progress() as progress:
        result = lotbound.solve(
            instance,
            preset,
            bounding,
            selection,
            branching,
            gap,
            time_limit,
            node_limit,
            workers,
            seed,
            heuristics=None if heuristics is None else split_names(heuristics),
            fixing=fixing,
            cuts=cuts,
            blocks=blocks,
            subtrees=subtrees,
            extra_bounds=extra_bounds,
            start=start,
            debug_plan=debug_plan,
            explain=explain,
            observers=[progress],
            memory_limit=memory_limit,
            tree=tree,
            proof=proof,
            checkpoint=checkpoint,
            checkpoint_interval=checkpoint_interval,
            scheduler=scheduler,
        )
        gc.freeze()  # freeing a large tree node by node would delay the result and the exit by seconds
    for warning in result.warnings:
        say(f"warning: {warning}", err)
    try:
        if out:
            result.write(out)
    finally:  # a full disk must not lose the plan
        if as_json:
            print(format_document(result.to_dict()), end="")
        else:
            print_result(result, statistics)
    if result.status == "interrupted":
        raise typer.Exit(143 if terminations else 130)


@contextmanager
def _reporting_exclusion() -> Iterator[None]:
    from bnb import SolutionExcludedError

    try:
        yield
    except SolutionExcludedError as error:
        say(f"The plan to debug with is excluded: {error}", err)
        raise typer.Exit(1) from None
