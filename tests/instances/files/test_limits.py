"""Input past a limit is refused as that, before it is parsed. Each file here is broken further on, to show it."""

import re

import pytest

from instances import Clsp, InputError, read, write
from instances.files.json_result import read_result
from tests.instances.files.sheets import rewrite, save_csv, save_workbook


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda: '"demand": [' + ("[" + "0," * 4999 + "0],") * 2001, "limit of 10,000,000 cells, at the field demand"),
        (lambda: '"items": [' + '"",' * 10_000_001, "limit of 10,000,000 cells, at the field items"),
        (lambda: '"demand": [[' + "0," * 20_000 + "0]", "demand: .*limit of 20,000 machines x periods"),
        (lambda: '"model": "parallel", "capacity": [1, 2], "demand": [[' + "0," * 10_000 + "0]", "2 machines x 10,001"),
        (lambda: '"a": 1,' * 100_001, "limit of 100,000 fields"),
        (lambda: '"name": [' + "[[[[[[[]]]]]]]," * 3_000_000, "limit of 20,000,000 lists"),
    ],
)
@pytest.mark.parametrize("reader", [read, read_result])
def test_json(tmp_path, reader, body, message):
    (tmp_path / "a.json").write_text("{broken " * (reader is read_result) + '{"version": 1, ' + body())
    with pytest.raises(InputError, match=message):
        reader(tmp_path / "a.json")


@pytest.mark.parametrize("save", [save_csv, lambda path, text: save_workbook(path, {"Plan": text})])
def test_a_row_per_period(tmp_path, save):
    rows = ";".join(f"{period},1,broken" for period in range(20_001))
    with pytest.raises(InputError, match="20,001 periods is past the limit of 20,000"):
        read(save(tmp_path / "a", f"Day,Demand,Holding cost; {rows}"))


def test_commas_and_colons_in_a_text_do_not_count(tmp_path):
    name = '\\\\\\"' + ":" * 200_000 + "," * 10_000_001
    head = '{"format": "lotbound-instance", "version": 1, "model": "clsp", "demand": [[1]], "holding_cost": 1'
    (tmp_path / "a.json").write_text(f'{head}, "name": "{name}"}}')
    assert len(read(tmp_path / "a.json").name) == 10_200_003


@pytest.mark.parametrize(
    ("periods", "row", "count", "message"),
    [
        (2, b"<c/>" * 10_000, 2001, "limit of 20,000,000 cells"),
        (2, b'<c r="XFD2"><v>1</v></c>', 1300, "limit of 20,000,000 cells"),
        (5000, b'<c r="GJJ2"><v>1</v></c>', 2200, "limit of 10,000,000 cells"),
        (2, b"", 1_048_600, "limit of 1,048,576 rows"),
    ],
    ids=["empty cells", "far cells", "items x periods", "rows"],
)
def test_workbook(tmp_path, periods, row, count, message):
    path = save_workbook(tmp_path / "a.xlsx", {"Plan": "item,holding_cost," + ",".join(map(str, range(periods)))})
    rewrite(path, lambda source: re.sub(b"</sheetData>.*", b"", source) + b"<row>%s</row>" % row * count)
    with pytest.raises(InputError, match=message):
        read(path)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("x" * 131_073 + ",1,2", "line 3: a cell is past the limit of 131,072 characters$"),
        ('"' + "x\n" * 70_000 + '",1,2', "line 3: a cell is past the limit of 131,072 characters$"),
        ('"oats,1,2\n' + "spelt,1,2\n" * 20_000, "line 3: a quotation mark is not closed"),
        ("oats,1," + "9" * 5000, r"cell C3.*5,000 digits is past the limit of 1e\+30"),
    ],
    ids=["long", "long and quoted", "open quotation", "long number"],
)
def test_a_long_csv_cell_gets_its_true_cause(tmp_path, row, message):
    (tmp_path / "a.csv").write_text(f"item,holding_cost,Jan\nrye,1,2\n{row}\n")
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.csv")


def test_more_periods_than_a_sheet_has_columns_are_not_written(tmp_path):
    with pytest.raises(InputError, match="columns are more than a sheet can hold"):
        write(Clsp(demand=[[1] * 17_000], holding_cost=1), tmp_path / "a.xlsx")
    assert not list(tmp_path.iterdir())
