"""Read an instance for a command, and say how it was read."""

from pathlib import Path
from typing import Annotated

from typer import Option

from instances import Instance
from instances.files import read_with_notes
from instances.files.tables.sheet import HIDDEN
from instances.models.base import SIDE
from lotbound.cli.console import err, say
from lotbound.cli.tables import size_in_words

Encoding = Annotated[str | None, Option(help="The file's encoding, such as cp1250, if the guess is wrong.")]
Decimal = Annotated[str | None, Option(metavar="point|comma", help="The decimal mark, if the numbers leave it open.")]
SheetName = Annotated[str | None, Option(help="The workbook's sheet or the folder's file, if several hold a table.")]


def read_aloud(file: Path, encoding: str | None, decimal: str | None, sheet: str | None) -> Instance:
    instance, notes = read_with_notes(file, encoding, decimal, sheet)
    say(f"Read {file}: {instance.model}, {size_in_words(instance)}", err)
    hidden = [note for note in notes if note.startswith(HIDDEN)]
    notes = [note for note in notes if not note.startswith(HIDDEN)]
    say(f"  read as: {'; '.join(notes[:12])}{'; ...' * (len(notes) > 12)}", err)
    for note in hidden:
        say(f"  note: {note}", err)
    for axis in instance.labelled:
        if labels := getattr(instance, axis):
            some = labels if len(labels) <= 8 else (*labels[:4], "...", *labels[-3:])
            say(f"  {axis}: {' | '.join(label[:40] for label in some)}", err)
    fields = [field.name for field in instance.fields if field.name in instance.given]
    fields += [f"{len(listed):,} {key}" for key in SIDE if (listed := getattr(instance, key))]
    absent = [field for field in instance.fields if field.name not in instance.given]
    defaults = (f"{field.name} {'none' if field.default == 'absent' else field.default}" for field in absent)
    say(f"  fields found: {', '.join(fields)}" + f"; by default: {', '.join(defaults)}" * bool(absent), err)
    return instance
