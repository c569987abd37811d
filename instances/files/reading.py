"""Tell a file's format by its content, and read it."""

import os
import re
import warnings
from contextlib import nullcontext
from pathlib import Path

from instances.errors import InputError, InputWarning, located, unknown
from instances.files.disk import PathLike, read_bytes
from instances.files.encodings import NotTextError, decode
from instances.files.json_instance import parse_json
from instances.files.tables.choice import notes_on, parse_sheet, parse_sheets
from instances.files.tables.delimited import parse_delimited
from instances.files.tables.folder import read_folder
from instances.files.tables.keyed.heading import find_heading
from instances.files.tables.left_out import Assumption, encoding_note
from instances.files.tables.outline import find_header
from instances.files.tables.size import Allowance
from instances.files.tables.xlsx_reading import read_sheets
from instances.files.trigeiro import looks_like_trigeiro, parse_trigeiro
from instances.models import Instance

_FORMATS = (
    "lotbound reads its own JSON, Trigeiro's text format, a table in CSV or TSV whose header names fields such as "
    "holding_cost, an xlsx workbook, and a folder of tables"
)
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or one with a password; save it as plain xlsx",
    b"\x1f\x8b": "a gzip archive; unpack it",
    b"%PDF": "a PDF document, not data",
}


def read(
    path: PathLike, *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> Instance:
    """Read an instance. The content tells the format: JSON, Trigeiro's, a table or a workbook. A folder's
    tables are read like a workbook's sheets.

    Where a file is ambiguous, name its `encoding`, its `decimal` mark (`point` or `comma`) or its `sheet`.
    Raises `InputError`, with the file, the place and the cause, if the file cannot be used. Each part that is left
    out, and each assumption, gives an `InputWarning`.
    """
    instance, notes = read_with_notes(path, encoding, decimal, sheet)
    for note in notes:
        if isinstance(note, Assumption):
            warnings.warn(f"{path}: {note}", InputWarning, stacklevel=2)
    return instance


def read_with_notes(
    path: PathLike, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> tuple[Instance, list[str]]:
    """As `read`, with a few words on each choice that the reading made in place of its warnings."""
    if decimal not in _MARKS:
        raise unknown("decimal mark", decimal, ("point", "comma"))
    is_folder, mark = os.path.isdir(path), _MARKS[decimal]
    name = (Path(os.path.abspath(path)).name if is_folder else Path(path).stem).encode("utf-8", "replace").decode()
    with located(path):
        if is_folder:
            sheets, on_files = read_folder(Path(path), encoding, mark)
            instance, notes = parse_sheets(sheets, name, sheet)
            return instance, ["a folder", *notes, *on_files]
        content = read_bytes(path)
        if content.startswith(b"PK\x03\x04"):
            return parse_sheets(read_sheets(content, mark, Allowance()), name, sheet)
        for start, kind in _FOREIGN.items():
            if content.startswith(start):
                raise InputError(f"this is {kind}; {_FORMATS}")
        try:
            text, encoding = decode(content, encoding)
        except NotTextError as error:
            raise InputError(f"{error}; {_FORMATS}") from None
        del content
        return _parse_text(text, name, encoding_note(encoding), mark)


def _parse_text(text: str, name: str, encoding: str, mark: str | None) -> tuple[Instance, list[str]]:
    if not text or text.isspace():
        raise InputError("the file is empty")
    if (start := re.match(r"\s*+[{\[]\s*+(.?)", text)) and (start[1] in '"{[' or not _is_table(text)):
        if start[1].isalpha() and start[0].lstrip()[0] == "[":  # a section of an INI or TOML file
            raise InputError(f"the file is in no known format; {_FORMATS}")
        with located(f"read as {encoding}") if "guess" in encoding else nullcontext():
            return parse_json(text, name), ["JSON", encoding]
    if looks_like_trigeiro(text) and not _is_table(text):
        return parse_trigeiro(text, name, mark), ["Trigeiro's format", encoding]
    table = parse_delimited(text, mark)
    if find_header(table) is None and find_heading(table) is None:
        raise InputError(f"the file is in no known format; {_FORMATS}")
    return parse_sheet(table, name), ["a table", encoding, *notes_on([table])]


def _is_table(text: str) -> bool:
    """A table's title may begin with a year or a bracket."""
    try:
        top = parse_delimited(text[:20_000], None)
    except InputError:
        return False
    headers = (header for header in (find_header(top), find_heading(top)) if header is not None)
    return any(len(row) >= len(top.rows[header]) > 2 for header in headers for row in top.rows[header + 1 :])
