"""The plan in any file that a result writes."""

from typing import Any

from instances.errors import located
from instances.files.disk import PathLike, read_bytes
from instances.files.encodings import decode
from instances.files.json_document import parse_document
from instances.files.json_result import FORMAT, VERSION
from instances.files.tables.delimited import parse_delimited
from instances.files.tables.plan_reading import parse_plan
from instances.files.tables.size import Allowance
from instances.files.tables.xlsx_reading import read_sheets
from instances.models import Instance


def read_plan_file(instance: Instance, path: PathLike) -> dict[str, Any]:
    """The data of a result. A workbook or a table gives only `plan`, since an edit outdates its other figures."""
    with located(path):
        content = read_bytes(path)
        if content.startswith(b"PK\x03\x04"):
            plan = parse_plan(instance, read_sheets(content, None, Allowance()))
        elif "quantity" in (text := decode(content)[0]).lower() and not text.lstrip().startswith(("{", "[")):
            plan = parse_plan(instance, [parse_delimited(text, None)])
        else:
            return parse_document(text, FORMAT, VERSION)
    arrays = {name: array.tolist() for name, array in vars(plan).items() if name != "variables" and array is not None}
    return {"plan": arrays | {"variables": plan.variables}}
