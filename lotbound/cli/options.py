"""Options that both commands share."""

from typing import Annotated

import typer

Gap = Annotated[float, typer.Option(help="The relative gap at which a plan counts as optimal.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Without reading and compiling.")]
NodeLimit = Annotated[int | None, typer.Option(metavar="N", help="Stop after bounding so many nodes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def make_app(description: str) -> typer.Typer:
    return typer.Typer(
        help=description,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
