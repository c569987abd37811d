"""`lotbound convert`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from instances import write
from instances.files.disk import check_outputs
from lotbound.cli.console import err, say
from lotbound.cli.reading import Decimal, Encoding, SheetName, read_aloud


def convert(
    source: Annotated[Path, Argument(metavar="IN", help="An instance in any format that solve reads.")],
    target: Annotated[Path, Argument(metavar="OUT", help=".json, .xlsx, .csv, .tsv, .mps or .lp.")],
    facility_location: Annotated[
        bool, Option("--facility-location", help="For .mps and .lp: the tighter, larger formulation.")
    ] = False,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: SheetName = None,
) -> None:
    """Write an instance in another format, or as a MIP for another solver."""
    check_outputs(source, target)
    write(read_aloud(source, encoding, decimal, sheet), target, facility_location=facility_location)
    say(f"Wrote {target}", err)
