"""`lotbound solve`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import lotbound
from instances.files.disk import write_text
from instances.files.json_document import format_document
from lotbound.cli.console import err, say
from lotbound.cli.options import Gap, NodeLimit, TimeLimit, check_outputs
from lotbound.cli.tables import print_result, size_in_words


def solve(
    file: Annotated[Path, Argument(metavar="FILE", help="An instance: JSON, or Trigeiro's format.")],
    preset: Annotated[str, Option(help="default, ta-lagrangian, ta-network or heuristic.")] = "default",
    bounding: Annotated[str | None, Option(help="exact-dual, subgradient, network, surrogate or module:Class.")] = None,
    selection: Annotated[
        str | None,
        Option(help="best-bound, depth-first, breadth-first, best-estimate, plunge, ta-hybrid or module:Class."),
    ] = None,
    branching: Annotated[
        str | None,
        Option(
            help="most-fractional, pseudo-cost, strong, reliability, largest-setup-cost, ta-hybrid or module:Class."
        ),
    ] = None,
    heuristics: Annotated[
        str | None, Option(help="Names or module:Class, joined by +, in place of the preset's; or none.")
    ] = None,
    fixing: Annotated[bool | None, Option("--fixing/--no-fixing", help="Fix setups by their penalties.")] = None,
    cuts: Annotated[bool | None, Option("--cuts/--no-cuts", help="Let exact-dual add cuts to a large tree.")] = None,
    gap: Gap = 1e-4,
    time_limit: TimeLimit = None,
    node_limit: NodeLimit = None,
    memory_limit: Annotated[
        float, Option(metavar="MIB", help="For open nodes. Near it the search goes depth-first.")
    ] = 1024,
    workers: Annotated[int, Option(metavar="N", help="Processes for one search. Only 1 is supported.")] = 1,
    seed: Annotated[int, Option(help="The same seed gives the same tree.")] = 0,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")] = False,
    out: Annotated[Path | None, Option(metavar="RESULT", help="Write the result as JSON.")] = None,
    statistics: Annotated[bool, Option("--statistics", help="Print the time and success of each plug-in.")] = False,
) -> None:
    """Solve an instance to proven optimality, or until a limit."""
    instance = lotbound.read(file)
    check_outputs(file, out)
    say(f"Read {file}: {instance.model}, {size_in_words(instance)}", err)

    from lotbound.cli.progress import showing_progress  # loads Numba, so only once the input is known to be good
    from lotbound.plugins import split_names

    with showing_progress() as progress:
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
            observers=[progress],
            memory_limit=memory_limit,
        )
    try:
        if out:
            write_text(out, format_document(result.to_dict()))
    finally:  # a full disk must not lose the plan
        if as_json:
            print(format_document(result.to_dict()), end="")
        else:
            print_result(result, statistics)
    if result.status == "interrupted":
        raise typer.Exit(130)
