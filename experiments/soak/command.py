"""`lotbound-lab soak`."""

from math import inf
from pathlib import Path
from time import monotonic
from typing import Annotated

from typer import Argument, Exit, Option

from lotbound.cli.console import err, say


def soak(
    models: Annotated[list[str] | None, Argument(help="By default all models, in turn.")] = None,
    instances: Annotated[int, Option(min=1, metavar="N", help="How many in all, with those done before.")] = 10_000,
    minutes: Annotated[float | None, Option(min=0, help="Stop after this time, without the compiling.")] = None,
    faults: Annotated[int, Option(min=1, metavar="N", help="Stop after so many faults.")] = 10,
    tight: Annotated[bool, Option("--tight", help="Few items, small machines, and the capacitated block.")] = False,
    verify: Annotated[bool, Option("--verify", help="Write a proof in each trial, and check it.")] = False,
    bounding: Annotated[str | None, Option(metavar="NAME", help="Use this bounding in every trial.")] = None,
    rivals: Annotated[
        bool, Option("--rivals/--no-rivals", help="Without HiGHS and SCIP, only the proofs of --verify are the test.")
    ] = True,
    slack: Annotated[
        bool | None,
        Option("--slack/--no-slack", help="Only random instances, or only those that fit a plan exactly. Else half."),
    ] = None,
    variants: Annotated[
        bool | None,
        Option("--variants/--no-variants", help="Side constraints in every instance, or in none. Else in a third."),
    ] = None,
    links: Annotated[
        bool | None,
        Option(
            "--links/--no-links",
            help="A bill of materials, lead times or carry-over in every plant, or in none. Else in a third.",
        ),
    ] = None,
    seed: Annotated[int, Option(min=0)] = 0,
    workers: Annotated[int | None, Option(min=1, max=256, help="Processes. By default one per core.")] = None,
    out: Annotated[
        Path, Option(metavar="FOLDER", help="Save here. The same command goes on from it, until the code changes.")
    ] = Path("runs/soak"),
) -> None:
    """Look for wrong answers on small irregular instances, beside HiGHS and SCIP. A fault gives exit status 1."""
    from bnb.workers.executors import open_executor
    from experiments.grid.peers import PEERS
    from experiments.grid.runner import all_cores
    from experiments.soak.campaign import RAN, Campaign, Tally
    from instances import MODELS
    from instances.errors import InputError, unknown
    from lotbound.plugins import BOUNDINGS, resolve

    if bounding is not None:
        resolve("bounding", bounding, BOUNDINGS)
    for model in set(models or ()) - MODELS.keys():
        raise unknown("model", model, MODELS)
    if not rivals and not verify and slack is not False:
        raise InputError("--no-rivals: needs --verify or --no-slack, or nothing would check the bounds")
    for peer in PEERS.values() if rivals and slack is not False else ():
        peer.require()
    campaign = Campaign(out, seed, models or list(MODELS), tight, verify, bounding, rivals, slack, variants, links)
    due = 0.0
    say(f"{campaign.tally.done:,} instances are done already. The first use of a model compiles its kernels.", err)

    def show_progress(tally: Tally) -> None:
        nonlocal due
        if monotonic() >= due:
            due = monotonic() + 10
            say(f"{tally.done:,}/{instances:,} instances, {len(tally.faults)} faults", err)

    with open_executor(workers := workers or all_cores()) as executor:
        seconds = inf if minutes is None else 60 * minutes
        tally = campaign.run(executor, workers, instances, seconds, faults, show_progress)
    say(f"{tally.done:,} instances, {len(tally.faults)} faults")
    counts = [f"{kind}: {count:,}" for kind, count in sorted(tally.counts.items())]
    say(", ".join(words for words in counts if not words.startswith(RAN)))
    say(
        "Searches that ran "
        + (", ".join(words[len(RAN) :] for words in counts if words.startswith(RAN)) or "no extras")
    )
    for fault in tally.faults:
        say(fault)
    if tally.faults:
        raise Exit(1)
