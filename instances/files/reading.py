"""Tell a file's format by its content, and read it."""

from contextlib import nullcontext
from pathlib import Path

from instances.errors import InputError, located, unknown
from instances.files.disk import PathLike, read_bytes
from instances.files.encodings import decode
from instances.files.json_instance import parse_json
from instances.files.tables.delimited import parse_delimited
from instances.files.tables.outline import find_header
from instances.files.tables.planner import parse_table
from instances.files.tables.workbook import parse_workbook
from instances.files.tables.xlsx import read_sheets
from instances.files.trigeiro import looks_like_trigeiro, parse_trigeiro
from instances.models import Instance

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or one with a password; save it as plain xlsx",
    b"\x1f\x8b": "a gzip archive; unpack it",
    b"%PDF": "a PDF document, not data",
}


def read(
    path: PathLike, *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> Instance:
    """Read an instance. The content tells the format: JSON, Trigeiro's, a planner's table or a workbook.

    Where a file is ambiguous, name its `encoding`, its `decimal` mark (`point` or `comma`) or its `sheet`.
    Raises `InputError`, with the file, the place and the cause, if the file cannot be used.
    """
    return read_with_notes(path, encoding, decimal, sheet)[0]


def read_with_notes(
    path: PathLike, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> tuple[Instance, list[str]]:
    """As `read`, and a few words on each choice that the reading made."""
    if decimal not in _MARKS:
        raise unknown("decimal mark", decimal, ("point", "comma"))
    name, mark = Path(path).stem.encode("utf-8", "replace").decode(), _MARKS[decimal]
    with located(path):
        content = read_bytes(path)
        if content.startswith(b"PK\x03\x04"):
            return parse_workbook(read_sheets(content, mark), name, sheet)
        for start, kind in _FOREIGN.items():
            if content.startswith(start):
                raise InputError(f"this is {kind}")
        text, encoding = decode(content, encoding)
        if not text.strip():
            raise InputError("the file is empty")
        is_json = text.lstrip().startswith(("{", "["))
        if is_json and (text.lstrip()[1:].lstrip()[:1] in '"{[' or not _is_table(text)):
            with located(f"read as {encoding}") if "guess" in encoding else nullcontext():
                return parse_json(text, name), ["JSON", encoding]
        if looks_like_trigeiro(text) and not _is_table(text):
            return parse_trigeiro(text, name, mark), ["Trigeiro's format", encoding]
        table = parse_delimited(text, mark)
        return parse_table(table, name), ["a table", encoding, *table.notes]


def _is_table(text: str) -> bool:
    """A table's title may begin with a year or a bracket."""
    try:
        top = parse_delimited(text[:20_000], None)
    except InputError:
        return False
    header = find_header(top)
    return header is not None and any(len(row) >= len(top.rows[header]) > 2 for row in top.rows[header + 1 :])
