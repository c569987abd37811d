"""A folder of tables, whose files stand for the sheets of a workbook."""

from pathlib import Path

from instances.errors import InputError, located, shown
from instances.files.disk import TABLE_SUFFIXES, read_bytes
from instances.files.encodings import decode
from instances.files.tables.delimited import parse_delimited
from instances.files.tables.keyed.heading import field_in_title
from instances.files.tables.left_out import Assumption, encoding_note
from instances.files.tables.rules import check_modelled
from instances.files.tables.sheet import Sheet
from instances.files.tables.size import Allowance
from instances.files.tables.xlsx_reading import read_sheets
from instances.limits import MAX_FOLDER_FILES

_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")


def read_folder(folder: Path, encoding: str | None, mark: str | None) -> tuple[list[Sheet], list[str]]:
    """The tables directly in `folder`, which share the limits of one file; and notes on how they were read."""
    try:
        files = sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    tables = [file for file in files if file.suffix.lower() in TABLE_SUFFIXES]
    if other := next((file for file in files if file.suffix.lower() in _OTHER_SPREADSHEETS), None):
        raise InputError(f"file {shown(other.name)}: this format is not read; save it as xlsx or CSV, or remove it")
    if not tables:
        raise InputError(f"this folder holds no table, that is, no {', '.join(TABLE_SUFFIXES)} file")
    if len(tables) > MAX_FOLDER_FILES:
        raise InputError(f"the folder is past the limit of {MAX_FOLDER_FILES:,} tables")
    sheets, notes, allowance = [], [], Allowance()
    for file in tables:
        with located(f"file {shown(file.name)}"):
            content = read_bytes(file)
            if content.startswith(b"PK\x03\x04"):
                found = [sheet for sheet in read_sheets(content, mark, allowance) if any(sheet.rows)]
            else:
                allowance.take_bytes(len(content), "the folder is")
                text, words = decode(content, encoding)
                found = [parse_delimited(text, mark, allowance)]
                notes.append(encoding_note(words))
        for sheet in found:
            sheet.file = file.name
            if len(found) == 1 and not field_in_title(sheet.title or ""):
                sheet.title = file.stem if sheet.is_delimited or field_in_title(file.stem) else sheet.title
        sheets += found
    others = [file for file in files if file not in tables]
    for file in others:
        check_modelled(file.stem, f"file {shown(file.name)}")
    notes += [Assumption(f"left out the file {shown(file.name)}") for file in others[:5]]
    return sheets, list(dict.fromkeys(notes))
