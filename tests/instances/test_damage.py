"""Whatever happens to a file, a reader returns an instance or raises `InputError`."""

import random
import zipfile

import openpyxl
import pytest

from instances import InputError, Instance, read, write
from tests.irregular import MODELS, irregular
from tests.support import ROOT

SCRAPS = [
    b"",
    b",",
    b";",
    b"\n",
    b'"',
    b"-",
    b"\0",
    b"\xff",
    b"1e999",
    b"9" * 400,
    b"[",
    b"}",
    b"null",
    b"Total",
    b".5",
]
CELLS = [None, "", "x", -1, 1e300, True, "=A1", "item", "value", "machine", "period", "total", 'item:"', "capacity"]


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        other = chance.randrange(len(content) + 1)
        scrap = chance.choice([*SCRAPS, content[other : other + 20], chance.randbytes(2)])
        content = content[:start] + scrap + content[start + chance.choice([0, 1, 1, 5, 60, 10**6]) :]
    return content


def outcomes(path, damage, count):
    """The kinds of answer that `read` gave."""
    kinds = set()
    for seed in range(count):
        damage(random.Random(seed))
        try:
            kinds.add(isinstance(read(path), Instance))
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
    count = 150 if suffix == ".xlsx" else 1000
    assert outcomes(path, lambda chance: path.write_bytes(damaged(content, chance)), count) == {True, "refused"}


def test_damaged_parts_of_a_workbook(tmp_path):
    path = tmp_path / "sample.xlsx"
    write(irregular("parallel", 1), path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    def damage(chance):
        victim = chance.choice(list(parts))
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, damaged(content, chance) if name == victim else content)

    assert outcomes(path, damage, 150) == {True, "refused"}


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

    assert "refused" in outcomes(path, damage, 40) <= {True, "refused"}
