"""A workbook's cells that only seem to be empty or to be numbers, and those that a person does not see."""

import re

import pytest

from instances import InputError, read
from instances.files import read_with_notes
from tests.instances.files.sheets import rewrite, save_workbook
from tests.support import command

# In each layout, B2 and C2 are numbers for which an empty cell would be taken as 0, and A2 is a label.
LAYOUTS = {
    "a row per item": {"Plan": "item,Jan,Feb,holding_cost; rye,7,8,2; oats,4,5,1"},
    "a row per period": {"Plan": "Month,Demand,Opening stock,Holding cost; Jan,7,8,2; Feb,4,,1"},
    "a sheet per field": {"demand": "item,Jan,Feb; rye,7,8; oats,4,5", "holding_cost": "2"},
    "two tables": {"Demand": "Month,rye,oats; Jan,7,8; Feb,4,5", "Items": "item,holding_cost; rye,2; oats,1"},
}


@pytest.fixture(params=LAYOUTS)
def saved(request, tmp_path):
    def saved(change=lambda sheet: None, **cells):
        path = save_workbook(tmp_path / "a.xlsx", LAYOUTS[request.param], lambda book: change(book.worksheets[0]))
        for name, xml in cells.items():
            old, new = f'<c r="{name}".*?</c>'.encode(), f'<c r="{name}" {xml}</c>'.encode()
            rewrite(path, lambda source, old=old, new=new: re.sub(old, new, source))
        return path

    return saved


@pytest.mark.parametrize("cell", ["B2", "A2", "B1"])
@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        ("><f>1+1</f>", "no saved result"),
        ("><f>1+1</f><v/>", "no saved result"),
        ("><f>1+1</f><v>0</v>", "no saved result"),
        ('><f t="shared" si="0"/>', "no saved result"),
        ('t="str"><f>"a"</f>', "no saved result"),
        ('t="str"><f>"a"</f><v></v>', "no saved result"),
        ('t="e"><f>NA()</f><v>#N/A</v>', "error value #N/A"),
        ('t="e"><v>#DIV/0!</v>', "error value #DIV/0!"),
        (f"><v>{'9' * 5000}</v>", r"5,000 digits is past the limit of 1e\+30"),
    ],
    ids=lambda value: value[:30],
)
def test_a_cell_without_a_value_is_refused_by_name(saved, cell, xml, cause):
    with pytest.raises(InputError, match=f"cell {cell}.*{cause}"):
        read(saved(**{cell: xml}))


def test_results_that_a_spreadsheet_saved_are_read(saved):
    path = saved(B2='t="str"><f>IF(1,"",7)</f><v></v>', C2="><f>2*4</f><v>8</v>")
    assert read(path).demand[0, 0] == 0


def test_a_number_with_thousands_of_decimals_is_read(saved):
    assert read(saved(B2=f"><v>7.{'0' * 5000}</v>")).demand[0, 0] == 7


@pytest.mark.parametrize(("span", "cell"), [("B2:C2", "C2"), ("B2:B3", "B3"), ("A2:B2", "B2")])
def test_a_merged_cell_is_no_zero(saved, span, cell):
    with pytest.raises(InputError, match=f"cell {cell}.*merged"):
        read(saved(lambda sheet: sheet.merge_cells(span)))


def test_merged_labels_and_titles_are_read(tmp_path):
    def merge(book):
        for span in ("A1:D1", "A3:A4"):
            book["Plan"].merge_cells(span)

    table = "Our plan; Item,Month,Demand,Holding cost; rye,Jan,7,2; ,Feb,8,2; oats,Jan,4,1; oats,Feb,5,1"
    assert read(save_workbook(tmp_path / "a.xlsx", {"Plan": table}, merge)).demand.tolist() == [[7, 8], [4, 5]]


def hide(sheet):
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["B"].hidden = sheet.row_dimensions[9].hidden = True


def test_hidden_rows_and_columns_are_read_and_named(saved):
    instance, notes = read_with_notes(saved(hide))
    assert [note.partition(" of ")[0] for note in notes if "hidden" in note] == [
        "read the hidden row 3",
        "read the hidden column B",
    ]
    assert instance == read(saved())


def test_the_command_tells_of_hidden_cells(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", LAYOUTS["a row per item"], lambda book: hide(book["Plan"]))
    assert "hidden row 3 of sheet 'Plan'" in command("convert", path, tmp_path / "a.json").stderr


def test_rows_out_of_order_are_not_lost(saved):
    expected = read(saved())
    swap = (rb'(<row r="2".*?</row>)(<row r="3".*?</row>)', rb"\2\1")
    assert read(rewrite(saved(), lambda source: re.sub(*swap, source))) == expected


@pytest.mark.parametrize("row", [1_048_577, 10**15])
def test_a_row_past_the_last_is_named(saved, row):
    extra = f'<row r="{row}"><c><v>1</v></c></row></sheetData>'.encode()
    with pytest.raises(InputError, match=f"row {row} is outside the limit of 1,048,576 rows"):
        read(rewrite(saved(), lambda source: source.replace(b"</sheetData>", extra)))
