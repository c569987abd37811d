"""Write an instance, a formulation or a plan, in the format that the file's suffix names."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from instances.errors import InputError, located, unknown
from instances.files.disk import PathLike, replacing, write_text
from instances.files.json_instance import format_json
from instances.files.mip_text import format_lp, format_mps
from instances.files.tables.choice import parse_sheet, parse_sheets
from instances.files.tables.delimited import format_delimited
from instances.files.tables.plan import plan_sheets, plan_table
from instances.files.tables.planner import table_rows
from instances.files.tables.sheet import Sheet
from instances.files.tables.workbook import workbook_rows
from instances.files.tables.xlsx_writing import write_sheets
from instances.formulations import formulate
from instances.limits import MAX_SHEET_ROWS
from instances.models import Instance
from instances.plan import Plan

SEPARATORS = {".csv": ",", ".tsv": "\t"}
_MIP_FORMATS = {".mps": format_mps, ".lp": format_lp}
_Cells = TypeVar("_Cells")


def write(instance: Instance, path: PathLike, *, facility_location: bool = False) -> None:
    """Write `.json`, `.xlsx`, `.csv` or `.tsv`, which `read` gives back unchanged, or the MIP as `.mps` or `.lp`.

    A table holds no name, and not every instance fits in one. The MIP is the textbook formulation, or the tighter
    `facility_location` one.
    """
    suffix = Path(path).suffix.lower() or ".json"
    if facility_location and suffix not in _MIP_FORMATS:
        raise InputError(f"{path}: only .mps and .lp files hold a formulation")
    if suffix == ".xlsx":
        with replacing(path) as draft, located(path):
            write_sheets(_faithful(instance, workbook_rows, _from_sheets), draft)
        return
    with located(path):
        if suffix in _MIP_FORMATS:
            text = _MIP_FORMATS[suffix](formulate(instance, facility_location), instance.name)
        elif suffix in SEPARATORS:
            if instance.is_variant:
                raise InputError("one table cannot hold variables and constraints; write .json or .xlsx")
            rows = _faithful(instance, table_rows, lambda rows: parse_sheet(Sheet(rows), instance.name))
            if len(rows) > MAX_SHEET_ROWS:
                raise InputError(f"{len(rows):,} rows are more than a table can hold; write .json")
            text = format_delimited(rows, SEPARATORS[suffix])
        elif suffix == ".json":
            text = format_json(instance)
        else:
            raise unknown("suffix", suffix, (".json", ".xlsx", *SEPARATORS, *_MIP_FORMATS))
    write_text(path, text)


def write_plan(
    instance: Instance,
    plan: Plan | None,
    summary: Mapping[str, Any],
    path: PathLike,
    prices: Mapping[str, Any] | None = None,
) -> None:
    """Write a plan for a planner, as `.xlsx`, `.csv` or `.tsv`."""
    if (suffix := Path(path).suffix.lower()) in SEPARATORS:
        write_text(path, format_delimited(plan_table(instance, plan, summary, prices), SEPARATORS[suffix]))
    else:
        with replacing(path) as draft, located(path):
            write_sheets(plan_sheets(instance, plan, summary, prices), draft)


def _faithful(
    instance: Instance, lay_out: Callable[[Instance, bool], _Cells], parse: Callable[[_Cells], Instance]
) -> _Cells:
    """Plain labels if they read back as they are. An item called Total, say, needs them all marked as labels."""
    cells = lay_out(instance, False)
    with suppress(InputError):
        if parse(cells) == instance:
            return cells
    return lay_out(instance, True)


def _from_sheets(sheets: dict[str, list[list[Any]]]) -> Instance:
    return parse_sheets([Sheet(rows, title) for title, rows in sheets.items()], "", None)[0]
