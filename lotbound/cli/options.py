"""Options that both commands share, and the check on output paths."""

from pathlib import Path
from typing import Annotated

import typer

from instances import InputError
from instances.files.disk import check_writable

Gap = Annotated[float, typer.Option(help="The relative gap at which a plan counts as optimal.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Without reading and compiling.")]
NodeLimit = Annotated[int | None, typer.Option(metavar="N", help="Stop after bounding so many nodes.")]


def make_app(description: str) -> typer.Typer:
    return typer.Typer(
        help=description,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


def check_outputs(source: Path | None, *outputs: Path | None) -> None:
    """Before any work, refuse outputs that cannot be written, or that would overwrite the input or each other."""
    taken = [source.resolve()] if source else []
    for path in filter(None, outputs):
        check_writable(path)
        if path.resolve() in taken:
            raise InputError(f"{path}: is named twice, so writing it would lose data; choose another name")
        taken.append(path.resolve())
