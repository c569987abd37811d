"""The sheets of an xlsx file, through openpyxl."""

import io
import re
import warnings
import zipfile
from typing import Any

from instances.errors import InputError, shown
from instances.files.tables.sheet import Sheet
from instances.files.tables.size import Allowance, check_table_size
from instances.limits import MAX_CELLS, MAX_SHEET_ROWS

_GLANCE = 50_000  # the cells of a large sheet that are parsed before its size is first judged


def read_sheets(content: bytes, mark: str | None, allowance: Allowance) -> list[Sheet]:
    """Every worksheet, with each formula's saved result in its place."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            allowance.take_bytes(sum(member.file_size for member in archive.infolist()), "the workbook unpacks")
            if not (main := next((name for name in archive.namelist() if name.endswith("workbook.xml")), None)):
                raise InputError("a zip archive, but not an xlsx workbook; save it as xlsx or CSV")
            if b"purl.oclc.org/ooxml/spreadsheetml" in archive.read(main):
                raise InputError("the Strict Open XML format is not read; save it as an ordinary Excel workbook or CSV")
            return _sheets(content, mark, allowance)
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each fail in their own ways
        raise InputError(f"the workbook is damaged or cut off: {type(error).__name__}: {str(error)[:200]}") from None


def _sheets(content: bytes, mark: str | None, allowance: Allowance) -> list[Sheet]:
    """`load_workbook` would parse a whole sheet just to learn its size, so its steps are taken one by one."""
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet
    from openpyxl.xml.constants import SHARED_STRINGS

    from instances.files.tables.xlsx_cells import CellReader, shared_strings, unescaped

    book = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    book.read_manifest()
    book.read_workbook()
    parts = [(about, link.target) for about, link in book.parser.find_sheets() if "chartsheet" not in link.Type]
    if any(not about.id for about in book.parser.sheets) or any(path not in book.valid_files for _, path in parts):
        raise InputError("the workbook is damaged: a sheet is missing")
    heights = [_measure(book.archive.read(path), about.name, allowance) for about, path in parts]
    if listed := book.package.find(SHARED_STRINGS):
        with book.archive.open(listed.PartName[1:]) as source:
            book.shared_strings = shared_strings(source)
    apply_stylesheet(book.archive, book.wb)
    readers = []
    for (about, path), (height, written) in zip(parts, heights, strict=True):
        sheet, cells, glance = Sheet([], unescaped(about.name), mark, is_hidden=about.state != "visible"), 0, _GLANCE
        with book.archive.open(path) as source:
            readers.append(CellReader(source, sheet, book.shared_strings, book.wb))
            for added in readers[-1].fill():
                allowance.take_cells(max(cells + added, written) - max(cells, written), sheet.name)
                if (cells := cells + added) >= glance:
                    check_table_size(sheet, height, is_input=len(parts) == 1)
                    glance *= 2
        check_table_size(sheet, height, is_input=len(parts) == 1)
    _mark_unworked_formulas(readers, book)
    return [reader.sheet for reader in readers]


def _measure(source: bytes, title: str, allowance: Allowance) -> tuple[int, int]:
    """The rows that hold a value, and all cells and rows, counted in the bytes. Parsing them would take minutes."""
    root = re.search(rb"<(\w{1,50}:)?worksheet\b", source[:10_000])
    prefix = root[1] or b"" if root else b""

    def count(tag: bytes) -> int:
        return source.count(b"<" + prefix + tag)  # with longer tags such as `col`, of which there are few

    rows = count(b"row")
    allowance.take_cells(written := count(b"c") + rows, f"sheet {shown(title)}")
    last = re.compile(rb' r="([0-9]{7,30})"').search(source, max(source.rfind(b"<" + prefix + b"row "), 0))
    if (number := max(rows - 1, int(last[1]) if last else 0)) > MAX_SHEET_ROWS:
        raise InputError(f"sheet {shown(title)}: row {number} is outside the limit of {MAX_SHEET_ROWS:,} rows")
    if written > MAX_CELLS and count(b"v>") - source.count(b't="s"') > MAX_CELLS:
        raise InputError(f"sheet {shown(title)}: its numbers are past the limit of {MAX_CELLS:,} cells")
    return source.count(b"</%sv></%sc></%srow>" % (prefix, prefix, prefix)), written


def _mark_unworked_formulas(readers: list[Any], book: Any) -> None:
    """Some writers give every formula the result 0 or "", and ask the spreadsheet to work them out when it opens."""
    is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', book.archive.read(book.parser.workbook_part_name))
    if is_stale and not any(reader.has_other_results for reader in readers):
        for reader in readers:
            for row, column, formula in reader.blank_results:
                reader.sheet.rows[row][column] = formula
