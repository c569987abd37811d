"""The commands, gathered."""

from typing import Annotated

import typer

from lotbound.cli import check, convert, generate, plot, solve, verify
from lotbound.cli.compile import compile_kernels
from lotbound.cli.options import make_app
from lotbound.version import __version__

app = make_app("Exact branch and bound for lot sizing.")
app.command()(solve.solve)
app.command()(check.check)
app.command()(verify.verify)
app.command()(convert.convert)
app.command()(plot.plot)
app.command("compile")(compile_kernels)
app.add_typer(generate.app, name="generate")


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"lotbound {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass
