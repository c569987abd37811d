"""Whatever happens to a file, a reader reads it or raises `InputError`. For a long run, set LOTBOUND_FUZZ=50."""

import contextlib
import io
import json
import os
import random
import re
import zipfile

import openpyxl
import pytest
import typer

from instances import InputError, read, write
from instances.files.tables.choice import parse_sheets
from instances.files.tables.sheet import Sheet
from lotbound.cli.check import check
from tests.instances.files.sheets import cells, rewrite, save_csv, save_workbook
from tests.instances.files.tables.test_layouts import READ
from tests.irregular import MODELS, irregular
from tests.support import ROOT

LENGTH = int(os.environ.get("LOTBOUND_FUZZ", "1"))
STORED = ROOT / "tests/stored/version-1"
SCRAPS = [
    b"",
    *b', ; " - \0 \xff 1e999 [ } null Total .5 \\ : \xc2\xb2'.split(b" "),
    b"\n",
    b"\r",
    b"9" * 400,
    b"9" * 5000,
]
CELLS = [None, "", "x", -1, 1e300, True, "=A1", "item", "value", "machine", "period", "total", 'item:"', "capacity"]
WORDS = [
    *"Month Year Item Machine Segment Demand Capacity Eligible Total Measure value Notes Jan W1 1 2 1000 2027".split(),  # noqa: SIM905
    *("", "", "-", "²", "1,5", "1.250", "1e99", "=A1", "#N/A", "item:x", "period:", "machine:M", "Rye", "Rye Total"),
    *(
        "Holding cost",
        "Initial stock",
        "Segment length",
        "Spot rate",
        "Lead time",
        "MOQ",
        "2027-01-04",
        "31/12",
        "9" * 400,
    ),
]
VALUES = [None, True, "x", "\ud800", -1, 0, 1e308, 10**400, float("nan"), [], [[]], {}, [1, [2]], [None], [[[[1]]]]]
XML_VALUES = [b"", b"0", b"-1", b"1e999", b"nan", b"9" * 5000, b"99999999999", b"A0", b"ZZZ9", b"A1:XFD1048576", b"A:B"]
XML_VALUES += [b"s", b"e", b"b", b"d", b"str", b"inlineStr", b"true"]


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        other = chance.randrange(len(content) + 1)
        scrap = chance.choice([*SCRAPS, content[other : other + 20], chance.randbytes(2)])
        content = content[:start] + scrap + content[start + chance.choice([0, 1, 1, 5, 60, 10**6]) :]
    return content


def damaged_xml(content, chance):
    """Still well formed, as a rule: another value in an attribute or an element, or an element lost or doubled."""
    found = list(re.finditer(chance.choice([rb'(?<==")[^"]*', rb"(?<=>)[^<]+", rb"<(\w+)\b[^>]*>.*?</\1>"]), content))
    if not found or chance.random() < 0.2:
        return damaged(content, chance)
    match = chance.choice(found)
    new = chance.choice([b"", match[0] * 2] if match[0].startswith(b"<") else XML_VALUES)
    return content[: match.start()] + new + content[match.end() :]


def damaged_value(value, chance):
    """Valid JSON still, with one value somewhere in it changed."""
    if not (isinstance(value, dict | list) and value) or chance.random() < 0.15:
        return chance.choice(VALUES)
    key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
    value = value.copy()
    value[key] = damaged_value(value[key], chance)
    return value


def outcomes(path, damage, count, reader=read):
    """The kinds of answer that `reader` gave."""
    kinds = set()
    for seed in range(count * LENGTH):
        damage(random.Random(seed))
        try:
            reader(path)
            kinds.add("read")
        except InputError as error:
            kinds.add(str(path) in str(error) and "refused")
    return kinds


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".xlsx", ".dat"])
def test_damaged_bytes(tmp_path, suffix):
    path = tmp_path / f"sample{suffix}"
    if suffix == ".dat":
        path.write_text("2 3\n1\n90\n1 2 10 50\n1.5 1 5 70\n10 20\n0 30\n25 5\n")
    else:
        write(read(ROOT / "examples/bakery.json"), path)
    content = path.read_bytes()
    count = 100 if suffix == ".xlsx" else 400
    assert outcomes(path, lambda chance: path.write_bytes(damaged(content, chance)), count) == {"read", "refused"}


def test_damaged_bytes_of_any_layout(tmp_path):
    path = tmp_path / "sample.csv"
    contents = [save_csv(path, tables).read_bytes() for tables, _ in READ.values() if isinstance(tables, str)]
    kinds = outcomes(path, lambda chance: path.write_bytes(damaged(chance.choice(contents), chance)), 400)
    assert kinds == {"read", "refused"}


def test_damaged_cells_of_any_layout():
    kinds = set()
    for seed in range(2000 * LENGTH):
        chance = random.Random(seed)
        tables, _ = chance.choice(list(READ.values()))
        tables = {"Plan": tables} if isinstance(tables, str) else tables
        sheets = [Sheet(cells(text), title) for title, text in tables.items()]
        for _ in range(chance.randint(1, 4)):
            sheet = chance.choice(sheets)
            row, kind = chance.choice([sheet.rows[0], chance.choice(sheet.rows)]), chance.random()
            at = chance.randint(0, len(row))
            if kind < 0.7:
                row[at : at + 1] = [chance.choice(WORDS)]
            elif kind < 0.8:
                sheet.rows = [other[:at] + other[at + 1 :] for other in sheet.rows]
            elif kind < 0.9:
                sheet.rows = [other for other in sheet.rows if other is not row] or [[]]
            else:
                sheet.title = chance.choice(WORDS)
        try:
            kinds.add(parse_sheets(sheets, "", None)[0].model)
        except InputError:
            kinds.add("refused")
    assert kinds == {*MODELS, "refused"}


@pytest.mark.parametrize("is_ours", [True, False])
def test_damaged_xml_of_a_workbook(tmp_path, is_ours):
    def dress(book):
        sheet = book.worksheets[0]
        sheet.merge_cells("A9:B9")
        sheet.row_dimensions[2].hidden = sheet.column_dimensions["B"].hidden = True
        sheet["A9"], sheet["B2"].number_format = "=A1", "0.0"

    path = tmp_path / "sample.xlsx"
    if is_ours:
        write(irregular("parallel", 1), path)
    else:
        save_workbook(
            path,
            READ["a column per item"][0] | {"Notes": "x"},
            lambda book: (book.move_sheet("Notes", -3), dress(book)),
        )
    content = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if not name.startswith(("docProps", "xl/theme"))]

    def damage(chance):
        path.write_bytes(content)
        rewrite(path, lambda part: damaged_xml(part, chance), chance.choice(parts))

    assert outcomes(path, damage, 100) == {"read", "refused"}


@pytest.mark.parametrize("model", MODELS)
def test_damaged_cells_of_a_workbook(tmp_path, model):
    clean, path = tmp_path / "clean.xlsx", tmp_path / "sample.xlsx"
    write(irregular(model, 3), clean)

    def damage(chance):
        book = openpyxl.load_workbook(clean)
        sheet = chance.choice(book.worksheets)
        for _ in range(chance.randint(1, 3)):
            sheet.cell(chance.randint(1, 3), chance.randint(1, 3)).value = chance.choice(CELLS)
        chance.choice([sheet.delete_rows, sheet.delete_cols, sheet.insert_rows, abs])(chance.randint(1, 3))
        book.save(path)

    assert "refused" in outcomes(path, damage, 20) <= {"read", "refused"}


@pytest.mark.parametrize("model", MODELS)
def test_damaged_values_of_an_instance(tmp_path, model):
    write(irregular(model, 3), path := tmp_path / "sample.json")
    document = json.loads(path.read_text())
    kinds = outcomes(path, lambda chance: path.write_text(json.dumps(damaged_value(document, chance))), 150)
    assert kinds == {"read", "refused"}


def test_a_damaged_result(tmp_path):
    path, content = tmp_path / "result.json", (STORED / "result.json").read_bytes()
    document = json.loads(content)

    def damage(chance):
        plan = document | {"plan": damaged_value(document["plan"], chance)}
        texts = (json.dumps(value).encode() for value in (plan, damaged_value(document, chance)))
        path.write_bytes(chance.choice([damaged(content, chance), *texts]))

    def checked(path):
        with contextlib.suppress(typer.Exit), contextlib.redirect_stdout(io.StringIO()):  # a plan that is rejected
            check(STORED / "instance.json", path)

    assert outcomes(path, damage, 300, checked) == {"read", "refused"}
