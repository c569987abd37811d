import csv
import io
import re
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest

import lotbound
from instances import Clsp, InputError, read, write
from instances.files import read_with_notes
from tests.support import SHARED, command, needs_shared

ROWS = [
    ["item", "setup_cost", "holding_cost", "setup_time", "Nov", "Dec", "Jan", "Feb"],
    ["Crème", 1250, 0.5, 10, 40, 0, 1500, 20],
    ["Rye, dark", 300, 1.25, 15, 10, 70, 30, 0],
    ["Spelt", 95, 2, 5, 0, 25, 60, 45],
    ["capacity", "", "", "", 900, 800, 1700, 600],
]
EXPECTED = Clsp(
    name="sample",
    items=["Crème", "Rye, dark", "Spelt"],
    periods=["Nov", "Dec", "Jan", "Feb"],
    setup_cost=[1250, 300, 95],
    holding_cost=[0.5, 1.25, 2],
    setup_time=[10, 15, 5],
    demand=[[40, 0, 1500, 20], [10, 70, 30, 0], [0, 25, 60, 45]],
    capacity=[900, 800, 1700, 600],
)
TOTAL_ROW = ["Total", "", "", "", 50, 95, 1590, 65]


def text_of(rows=ROWS, separator=",", end="\n", number=str):
    text = io.StringIO()
    cells = ([cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows)
    csv.writer(text, delimiter=separator, lineterminator=end).writerows(cells)
    return text.getvalue()


def changed(row, column, value):
    rows = [list(cells) for cells in ROWS]
    rows[row][column] = value
    return rows


def with_column(title, cells):
    return [[*row, cell] for row, cell in zip(ROWS, [title, *cells, ""], strict=True)]


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


@pytest.fixture
def reading(tmp_path):
    def reading(content, encoding="utf-8", /, **options):
        text = content if isinstance(content, str) else text_of(content)
        (tmp_path / "sample.csv").write_bytes(text.encode(encoding))
        return read(tmp_path / "sample.csv", **options)

    return reading


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        book.save(tmp_path / "sample.xlsx")
        return tmp_path / "sample.xlsx"

    return workbook


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac_roman"])
@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_encodings_separators_and_line_ends_read_alike(reading, encoding, separator, end):
    assert reading(text_of(ROWS, separator, end), encoding) == EXPECTED


@pytest.mark.parametrize(("label", "encoding"), [("Chleb żytni mały", "cp1250"), ("Хлеб ржаной тёмный", "cp1251")])
def test_other_code_pages_keep_their_labels(reading, label, encoding):
    assert reading(changed(1, 0, label), encoding).items[0] == label


@pytest.mark.parametrize(
    "content",
    [
        text_of(ROWS, ";", number=german),
        text_of(ROWS, ",", number=german),
        text_of(number="{:,}".format),
        text_of(number="${:,.2f}".format),
        text_of(ROWS, ";", number=lambda value: german(value).replace(".", "\xa0")),
        text_of(number=lambda value: f" {value or ''} "),
        "sep=;\n" + text_of(ROWS, ";"),
        [["2027 plan"], [], ["Prepared for", "the bakery"], *ROWS[:2], [], [""] * 8, *ROWS[2:], [], ["Draft only"]],
        [[" Product ", "Set-up Cost (EUR)", "HOLDING COSTS", "setupTime", *ROWS[0][4:]], *ROWS[1:]],
        [ROWS[0], ROWS[4], *ROWS[1:4]],
        [ROWS[4], *ROWS[:4]],
        [[row[column] for column in (6, 2, 4, 0, 7, 1, 5, 3)] for row in ROWS],
        [["", *row, ""] for row in ROWS],
        [[index, *row] for index, row in zip(["", 0, 1, 2, 3], ROWS, strict=True)],
        [*ROWS, TOTAL_ROW],
        [*ROWS, ["Total", 1645, 3.75, 30, 950, 895, 3290, 665]],
        [ROWS[0], ["", "EUR", "EUR/kg", "min", *["kg"] * 4], *ROWS[1:]],
        [*ROWS[:3], ["Subtotal", "", "", "", 50, 70, 1530, 20], *ROWS[3:], TOTAL_ROW],
        with_column("Total", [1560, 110, 130]),
        with_column("Sum", ["=SUM(E2:H2)"] * 3),
        with_column("Notes", ["new", "", "seasonal"]),
    ],
)
def test_a_table_as_people_save_it_is_the_clean_one(reading, content):
    assert reading(content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (changed(2, 5, "7O"), "cell F3.*'Rye, dark' in period 'Dec': expected a number, found '7O'"),
        (changed(2, 5, -1), "cell F3.*negative"),
        (changed(2, 5, "NaN"), "cell F3.*expected a number"),
        (changed(2, 5, "5%"), "cell F3.*expected a number"),
        (changed(2, 2, ""), "cell C3.*holding_cost.*empty"),
        (changed(4, 6, ""), "cell G5.*capacity.*empty"),
        (changed(3, 0, "Crème"), "cell A4.*repeated"),
        (changed(3, 0, ""), "cell A4.*no name"),
        (changed(0, 1, "setup_cots"), "cell B1.*did you mean 'setup_cost'"),
        (changed(0, 2, "holdng cost"), "cell C1.*did you mean 'holding_cost'"),
        (changed(0, 3, "Weight"), "cell D1.*unlike the other periods"),
        (changed(0, 3, "Max lot"), "cell D1.*a maximum lot, which lotbound does not model"),
        (changed(0, 3, "Lead time (days)"), "cell D1.*a lead time; call it lead_time(?!.*setup_time)"),
        (changed(0, 3, "Setup carry-over"), "cell D2.*carry_over: must be true or false"),
        (changed(0, 3, "Overtime"), "cell D1.*may ask for overtime_limit or overtime_cost"),
        (changed(2, 5, "#N/A"), "cell F3.*error value #N/A"),
        (changed(2, 0, "#REF!"), "cell A3.*error value #REF!"),
        (changed(0, 5, "#REF!"), "cell F1.*error value #REF!"),
        (changed(0, 3, "capacity"), "cell D1.*needs a row"),
        (changed(0, 3, "setup cost"), "cell D1.*two columns"),
        (changed(0, 7, "Jan"), "cell H1.*repeated"),
        (changed(0, 7, ""), "cell H2.*no header"),
        (changed(4, 0, "capacty"), "did you mean 'capacity'"),
        (changed(4, 1, 900), "cell B5.*capacity under setup_cost"),
        (changed(2, 2, "1,25"), "decimal comma.*decimal point"),
        ([*ROWS, ["Everything", 1, 1, 1, *TOTAL_ROW[4:]]], "cell A6.*looks like a total"),
        ([*ROWS, ["Total", 1, 1, 1, 5, 5, 5, 5]], "cell A6.*not the sum"),
        (with_column("Year", [1560, 110, 130]), "cell I1.*looks like a total"),
        (with_column("2027", [1560, 110, 130]), "cell I1"),
        ([*ROWS, ["unit_cost", "", "", "", 1, 2, 3, 4]], "cell A6.*needs a column"),
        ([["Hours", *ROWS[4][1:]], *ROWS[:4]], "cell E1.*above the header"),
        ([*ROWS[:4], ["Max capacity", 0, 0, 0, *ROWS[4][4:]]], "cell A5.*did you mean 'capacity'"),
        ([*ROWS, ["Total (kg)", 1, 1, 1, 5, 5, 5, 5]], "cell A6.*not the sum"),
        ([*ROWS[:3], ["Bread", 1, 1, 1, 50, 70, 1530, 20], *ROWS[3:]], "cell A4.*looks like a total"),
        ([[*ROWS[0][:6], "Q1", "Q2"], *ROWS[1:]], "cell G1.*unlike the other periods"),
        ([[*ROWS[0][:4], "T-3", "T-2", "T-1", "T-0"], *ROWS[1:]], "order is ambiguous"),
        (changed(0, 2, "holding cost (% a year)"), "cell C1.*percentage"),
        (text_of(with_column("Notes", ["", "rush", ""])).replace("rush", '"rush'), "quotation mark"),
        ([*ROWS, ROWS[4]], "cell A6.*second capacity row"),
        ([*ROWS[:3], ROWS[3][:6]], "cell A4.*cut off"),
        ([ROWS[1], ROWS[0], *ROWS[2:]], "above the header"),
        (text_of().replace("Spelt", '"Spelt'), "quotation mark|cut off|cells"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cell(reading, content, message):
    with pytest.raises(InputError, match=message):
        reading(content)


def test_a_number_that_could_be_a_thousand_times_larger_needs_the_decimal_mark(reading):
    text = "item;holding_cost;1;2\nrye;2;1.250;40\n"
    with pytest.raises(InputError, match=r"cell C2.*1\.25 or 1250.*--decimal"):
        reading(text)
    assert [reading(text, decimal=mark).demand[0, 0] for mark in ("point", "comma")] == [1.25, 1250]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("W52 W1 W2", "W52 W1 W2"),
        ("P10 P9 P8", "P8 P9 P10"),
        ("Jun Apr May", "Apr May Jun"),
        *((same, same) for same in ("W50 W51 W2", "Thu Fri Mon", "27 30 2", "112026 122026 012027", "Oct Dec Feb")),
        ("28122026 04012027 11012027", "28122026 04012027 11012027"),
        ("Dec-26 Jan-27 Feb-27", "Dec-26 Jan-27 Feb-27"),
        ("2027-03-01 2027-01-01 2027-02-01", "2027-01-01 2027-02-01 2027-03-01"),
        ("28.12.2026 04.01.2027 11.01.2027", "28.12.2026 04.01.2027 11.01.2027"),
        ("28/12 04/01 11/01", "28/12 04/01 11/01"),
        ("Q4-2026 Q2-2027 Q1-2027", "Q4-2026 Q1-2027 Q2-2027"),
        ("spring summer autumn", "spring summer autumn"),
    ],
)
def test_periods_are_put_in_the_order_of_time(reading, given, expected):
    instance = reading([["item", "holding_cost", *given.split()], ["rye", 1, 0, 1, 2]])
    assert list(instance.periods) == expected.split()
    assert instance.demand[0].tolist() == [given.split().index(name) for name in expected.split()]


def test_an_item_with_a_total_in_its_name_is_kept(reading):
    assert reading([*ROWS[:2], ["Dim Sum", *ROWS[1][1:]], *ROWS[2:]]).items[1] == "Dim Sum"


def test_a_merged_number_is_not_followed_by_a_zero(workbook):
    book = openpyxl.load_workbook(path := workbook(Plan=ROWS))
    book["Plan"].merge_cells("E3:F3")
    book.save(path)
    with pytest.raises(InputError, match=r"cell F3.*merged"):
        read(path)


def test_extra_columns_choose_the_model(reading):
    rows = [["item", "holding_cost", "safety stock", "deficit cost", "shortage cost", 1, 2], ["rye", 1, 5, 4, 20, 9, 9]]
    assert reading(rows).model == "safety-stock"


def test_a_sheet_with_dates_and_a_title_is_a_table(workbook):
    dates = [datetime(2027, month, 1) for month in range(1, 5)]
    path = workbook(Notes=[["See the plan"]], Plan=[["Plan"], [], [*ROWS[0][:4], *dates], *ROWS[1:], TOTAL_ROW])
    instance, notes = read_with_notes(path)
    assert instance == EXPECTED.replace(periods=[f"2027-0{month}-01" for month in range(1, 5)])
    assert "left out the totals in row 8" in notes


def test_a_formula_without_a_result_is_not_an_empty_cell(workbook):
    with pytest.raises(InputError, match=r"cell F3.*no saved result"):
        read(workbook(Plan=changed(2, 5, "=7*10")))


def test_two_tables_need_a_choice(workbook):
    path = workbook(Old=changed(1, 4, 99), New=ROWS)
    with pytest.raises(InputError, match="--sheet"):
        read(path)
    assert read(path, sheet="New") == EXPECTED


def by_hand():
    return {
        "Demand": [["Product", *ROWS[0][4:]], *([row[0], *row[4:]] for row in ROWS[1:4])],
        "Holding cost": [["item", "value"], ["Spelt", 2], ["Crème", 0.5], ["Rye, dark", 1.25]],
        "setup_cost": [["", "Feb", "Jan", "Dec", "Nov"], *([row[0], *[row[1]] * 4] for row in ROWS[1:4])],
        "setup_time": [["Product", "setup time"], *([row[0], row[3]] for row in ROWS[1:4])],
        "unit_time": [[1]],
        "capacity": [["", *ROWS[0][4:]], ["hours", *ROWS[4][4:]]],
    }


def test_a_workbook_made_by_hand_is_matched_by_its_labels(workbook):
    assert read(workbook(**by_hand())) == EXPECTED


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"unit_costt": [[1]]}, "did you mean 'unit_cost'"),
        ({"unit_time": [["item", "value"], ["Spelt", 1]]}, "no entry for item 'Crème'"),
        ({"unit_time": [["item", "value"], ["Oats", 1]]}, "cell A2: unknown item 'Oats'"),
        ({"unit_time": [["item", "value"], ["Spelt", 1], ["Spelt", 2]]}, "cell B3.*twice"),
        ({"unit_time": [["value"], [-1]]}, "cell A2.*negative"),
        ({"lotbound": [["format", "lotbound-workbook"], ["version", 3]]}, "version: 3 is newer"),
    ],
)
def test_a_doubtful_workbook_is_refused_with_its_cell(workbook, sheets, message):
    with pytest.raises(InputError, match=message):
        read(workbook(**by_hand() | sheets))


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(257 * 2**20))
    with pytest.raises(InputError, match="unpacks past the size limit of 256 MiB"):
        read(tmp_path / "big.xlsx")


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize(
    "labels",
    [
        ["=1+1", "@rye", "-5", "'=quoted"],
        ["Total", "capacity", "setup_cost", "item"],
        ["4", "3", "2", "1"],
        ["1", "2", "3", "4"],
        [" spaced ", "", "two\nlines\x1b", 'item:"_x0041_"'],
    ],
)
def test_any_label_survives_a_round_trip(tmp_path, suffix, labels):
    instance = EXPECTED.replace(items=labels[:3], periods=labels, unit_cost=[0.1 + 0.2, 1.234, 1e-300])
    write(instance, tmp_path / f"sample{suffix}")
    assert read(tmp_path / f"sample{suffix}") == instance


def test_a_label_like_a_formula_stays_text_in_every_spreadsheet(tmp_path):
    instance = EXPECTED.replace(name="=A1", items=["=1+1", "b", "c"])
    result = lotbound.solve(instance)
    for name in ("plan.xlsx", "plan.csv"):
        result.write(tmp_path / name)
        write(instance, tmp_path / f"instance-{name}")
    for name in ("plan.xlsx", "instance-plan.xlsx"):
        cells = [cell for sheet in openpyxl.load_workbook(tmp_path / name) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if cell.value in ("=1+1", "=A1")} == {"s"}
    for name in ("plan.csv", "instance-plan.csv"):
        text = (tmp_path / name).read_text(encoding="utf-8-sig")
        assert "'=1+1" in text
        assert not re.search("(^|,)=", text, re.MULTILINE)


def test_a_planner_gets_the_plan_under_the_labels(tmp_path):
    result = lotbound.solve(EXPECTED)
    result.write(tmp_path / "plan.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["production"].values
    assert (header, [row[0] for row in rows]) == (("item", *EXPECTED.periods), list(EXPECTED.items))
    assert np.array([row[1:] for row in rows]) == pytest.approx(result.plan.production)


def test_an_instance_that_does_not_fit_in_a_table_is_not_written(tmp_path):
    with pytest.raises(InputError, match="holding_cost: varies by period"):
        write(EXPECTED.replace(holding_cost=np.arange(12).reshape(3, 4)), tmp_path / "sample.csv")
    assert not list(tmp_path.iterdir())


@needs_shared
def test_every_shared_plan_file_has_the_known_optimum():
    files = list((SHARED / "tables").glob("plan*"))
    assert [lotbound.solve(read(file), gap=0).objective for file in files] == pytest.approx([2919.5] * 5)


@needs_shared
@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("negative-demand.csv", "G4"),
        ("repeated-item.csv", "A3"),
        ("short-capacity.json", "capacity"),
        ("text-for-number.csv", "G3"),
        ("unknown-field.json", "setup_times"),
    ],
)
def test_every_shared_mistake_gets_status_2_and_its_place(name, place):
    finished = command("solve", SHARED / "tables" / f"refuse-{name}")
    assert finished.returncode == 2
    assert place in finished.stderr.partition(name)[2]
