"""Tables as people lay them out are read rightly, or refused with their place."""

import csv
import random
from datetime import date, timedelta

import numpy as np
import pytest

import lotbound
from instances import Clsp, InputError, Parallel, Piecewise, SafetyStock, Transport, read, write
from instances.fields import AXIS_NAMES
from instances.files import read_with_notes
from instances.files.disk import check_outputs
from tests.instances.files.sheets import save_csv, save_folder, save_workbook
from tests.irregular import MODELS, irregular
from tests.support import SHARED, command, needs_shared

MONTHS = ["Jan", "Feb", "Mar"]
ONE = Clsp(name="sample", periods=MONTHS, demand=[[7, 0, 9]], setup_cost=50, holding_cost=2)
TWO = Clsp(
    name="sample",
    items=["Rye", "Oats"],
    periods=MONTHS,
    demand=[[7, 0, 9], [4, 5, 6]],
    setup_cost=[50, 30],
    holding_cost=[2, 1],
)
TIGHT = TWO.replace(capacity=[20, 15, 25])
LINES = Parallel(
    **{key: value for key, value in TWO.values().items() if key in ("name", "items", "periods", "demand")},
    machines=["Old", "New"],
    holding_cost=[2, 1],
    setup_cost=[[50, 40], [30, 20]],
    capacity=[[20, 15, 25], [9, 9, 8]],
)
ITEMS = "Product,Setup cost,Holding cost; Oats,30,1; Rye,50,2"
WIDE = "Product,Jan,Feb,Mar; Rye,7,,9; Oats,4,5,6"
TALL = "Month,Rye,Oats; Jan,7,4; Feb,0,5; Mar,9,6"
LONG = "SKU,Month,Qty; Rye,Jan,7; Rye,Feb,0; Rye,Mar,9; Oats,Jan,4; Oats,Feb,5; Oats,Mar,6"
HOURS = "Month,Capacity; Jan,20; Feb,15; Mar,25"
WHOLE = "Product,Setup cost,Holding cost,Jan,Feb,Mar; Rye,50,2,7,0,9; Oats,30,1,4,5,6"
BY_PERIOD = "Month,Demand,Setup cost,Holding cost; Jan,7,50,2; Feb,0,50,2; Mar,9,50,2"
HEAD = "Item,Month,Demand,Setup cost,Holding cost"
ROUTES = "Product,Machine,Setup cost; Rye,Old,50; Rye,New,40; Oats,Old,30; Oats,New,20"
ON_LINES = {
    "Demand": WIDE,
    "Items": "Product,Holding cost; Rye,2; Oats,1",
    "Routes": ROUTES,
    "Capacity": "Machine,Jan,Feb,Mar; Old,20,15,25; New,9,9,8",
}


@pytest.fixture(params=["text", "workbook"])
def reading(request, tmp_path):
    """Read one table or several, as CSV and as a workbook."""

    def reading(tables):
        if request.param == "workbook":
            return read(
                save_workbook(tmp_path / "sample.xlsx", {"Sheet1": tables} if isinstance(tables, str) else tables)
            )
        if isinstance(tables, str):
            return read(save_csv(tmp_path / "sample.csv", tables))
        return read(save_folder(tmp_path / "sample", tables))

    return reading


READ = {
    "a row per period": (BY_PERIOD, ONE),
    "other words, other order": ("Carrying cost,Sales,Period,Ordering cost; 2,7,Jan,50; 2,,Feb,50; 2,9,Mar,50", ONE),
    "an empty corner": (BY_PERIOD.replace("Month", ""), ONE),
    "an unknown corner": (BY_PERIOD.replace("Month", "Kuukausi"), ONE),
    "the item's name for its demand": (BY_PERIOD.replace("Demand", "Rye"), ONE.replace(items=["Rye"])),
    "counted periods": ("t,Demand,Setup cost,Holding cost; 1,7,50,2; 2,0,50,2; 3,9,50,2", ONE.replace(periods=None)),
    "a title, gaps and a total": (
        f"Plan 2027; Made by,Ann; ; {BY_PERIOD.replace('; Feb', '; ; Feb')}; Total,16,150,; Draft only",
        ONE,
    ),
    "a row of units": (BY_PERIOD.replace("; Jan", "; ,kg,EUR,EUR; Jan"), ONE),
    "units under every header": (BY_PERIOD.replace("; Jan", "; (name),kg,EUR,EUR; Jan"), ONE),
    "newest first": ("Month,Demand,Setup cost,Holding cost; Mar,9,50,2; Feb,0,50,2; Jan,7,50,2", ONE),
    "a year and a month": (
        "Year,Month,Demand,Setup cost,Holding cost; 2026,12,7,50,2; 2027,1,0,50,2; ,2,9,50,2",
        ONE.replace(periods=["2026 12", "2027 1", "2027 2"]),
    ),
    "a week and its date": (
        "Week,Date,Demand,Setup cost,Holding cost; 2,2027-01-11,0,50,2; 1,2027-01-04,7,50,2; 3,2027-01-18,9,50,2",
        ONE.replace(periods=["2027-01-04", "2027-01-11", "2027-01-18"]),
    ),
    "costs above the table": ("Setup cost,50; Holding cost,2; ; Month,Demand; Jan,7; Feb,; Mar,9", ONE),
    "a cost above a planner's table": (
        "Setup cost,50; Product,Holding cost,Jan,Feb,Mar; Rye,2,7,0,9",
        ONE.replace(items=["Rye"]),
    ),
    "an opening stock": (
        "Month,Demand,Setup cost,Holding cost,Opening stock; Jan,7,50,2,3; Feb,0,50,2,; Mar,9,50,2,",
        ONE.replace(initial_stock=3),
    ),
    "a row per field": ("Month,Jan,Feb,Mar; Demand,7,0,9; Setup cost,50,50,50; Holding cost,2,2,2", ONE),
    "a row per field, with totals": (
        ",Jan,Feb,Mar,Total; Forecast,7,0,9,16; Setup cost,50,50,50,150; Holding cost,2,2,2,; Initial stock,3,,,",
        ONE.replace(initial_stock=3),
    ),
    "a row per field, counted": (
        "Period,1,2,3; Holding cost,2,2,2; Demand,7,0,9; Setup cost,50,50,50",
        ONE.replace(periods=None),
    ),
    "a row per item and field": (
        "Item,Measure,Jan,Feb,Mar; Rye,Demand,7,0,9; ,Setup cost,50,50,50; ,Holding cost,2,2,2; Oats,Demand,4,5,6;"
        ",Setup cost,30,30,30; ,Holding cost,1,1,1; ,Capacity,20,15,25",
        TIGHT,
    ),
    "rows of items, then of fields": (
        f"{WIDE}; Setup cost,5,6,7; Holding cost,1,1,1",
        TWO.replace(setup_cost=[[5, 6, 7]] * 2, holding_cost=1),
    ),
    "transposed": (
        "item,Rye,Oats,capacity; setup_cost,50,30,; holding_cost,2,1,; Jan,7,4,20; Feb,0,5,15; Mar,9,6,25",
        TIGHT,
    ),
    "transposed, with totals": (
        "Month,Rye,Oats,Total; Jan,7,4,11; Feb,0,5,5; Mar,9,6,15; Total,16,15,31; Setup cost,50,30,; Holding cost,2,1,",
        TWO,
    ),
    "a corner that names the columns": (WHOLE.replace("Product", "Month"), TWO),
    "items named like months": (
        "Name,Setup cost,Holding cost,1,2,3; May,50,2,7,0,9; June,30,1,4,5,6",
        TWO.replace(items=["May", "June"], periods=None),
    ),
    "items named like weeks": (
        {"Demand": ",early,late; W1,7,0; W2,4,5", "Holding cost": "Item,value; W1,2; W2,1"},
        Clsp(
            name="sample", items=["W1", "W2"], periods=["early", "late"], demand=[[7, 0], [4, 5]], holding_cost=[2, 1]
        ),
    ),
    "items named like fields": (
        WHOLE.replace("Rye", "On hand").replace("Oats", "Sales"),
        TWO.replace(items=["On hand", "Sales"]),
    ),
    "numbered items under a corner that names the columns": (
        "Period,Setup cost,Holding cost,1,2,3; 101,50,2,7,0,9; 102,30,1,4,5,6",
        TWO.replace(items=["101", "102"], periods=None),
    ),
    "no row where there is no demand": (
        f"{HEAD}; Rye,Jan,7,50,2; Rye,Mar,9,50,2; Oats,Jan,4,30,1; Oats,Feb,5,30,1; Oats,Mar,6,30,1",
        TWO,
    ),
    "no row, and one demand for each item": (
        f"{HEAD}; Rye,Jan,7,50,2; Oats,Feb,5,30,1; Oats,Mar,5,30,1",
        TWO.replace(demand=[[7, 0, 0], [0, 5, 5]]),
    ),
    "fields down and items across": (
        {
            "Demand": WIDE,
            "Costs": ",Rye,Oats; Setup cost,50,30; Holding cost,2,1",
            "Capacity": "Month,Jan,Feb,Mar; Hours,20,15,25",
        },
        TIGHT,
    ),
    "a row per field under a title": (
        "Plan; ,1,2,3; Demand,7,0,9; Setup cost,50,50,50; Holding cost,2,2,2",
        ONE.replace(periods=None),
    ),
    "each item on its own machine": (
        "Product,Line,Holding cost,Jan,Feb,Mar; Rye,Old,2,7,0,9; Oats,New,1,4,5,6; capacity,Old,,20,15,25;"
        "capacity,New,,9,9,8",
        LINES.replace(setup_cost=0, eligible=[[1, 0], [0, 1]]),
    ),
    "a pivot table": (
        f"{HEAD}; Rye,Jan,7,50,2; ,Feb,0,50,2; ,Mar,9,50,2; Rye Total,,16,,; Oats,Jan,4,30,1; ,Feb,5,30,1;"
        ",Mar,6,30,1; Oats Total,,15,,; Grand Total,,31,,",
        TWO,
    ),
    "items and demand apart": ({"Items": ITEMS, "Demand": WIDE}, TWO),
    "sheets with no telling names": ({"Sheet1": ITEMS, "Sheet2": WIDE, "Sheet3": HOURS, "Notes": "Version,3"}, TIGHT),
    "a column per item": (
        {"Forecast 2027": TALL, "Items": ITEMS, "Capacity": HOURS.replace("Capacity", "Hours")},
        TIGHT,
    ),
    "a long table apart": ({"Orders": LONG, "Items": ITEMS, "Capacity": "Jan,Feb,Mar; 20,15,25"}, TIGHT),
    "numbered items across": (
        {"Demand": "Week,101,102; 1,7,4; 2,0,5; 3,9,6", "Items": ITEMS.replace("Rye", "101").replace("Oats", "102")},
        TWO.replace(items=["101", "102"], periods=None),
    ),
    "a capacity beside a whole table": ({"Plan": WHOLE, "Calendar": HOURS}, TIGHT),
    "a note below the table": (f"{BY_PERIOD}; ,,,; Information,,,; ,Fill in the yellow cells.,,", ONE),
    "a note below a planner's table": (f"{WHOLE}; ,,,,,; ,,,Source: sales,,", TWO),
    "compound headers": (
        {"Items": ITEMS, "A": LONG.replace("SKU,Month,Qty", "product_id,plan_month,forecast_qty")},
        TWO,
    ),
    "a column that never changes": (
        {"Items": ITEMS, "Demand": "ScenarioId,MaterialId,PlanningPeriod" + LONG[9:].replace("; ", "; BASE,")},
        TWO,
    ),
    "items that are called after the demand": (
        {
            name: text.replace("Rye", "Demand_A").replace("Oats", "Demand_S")
            for name, text in (("A", ITEMS), ("B", TALL))
        },
        TWO.replace(items=["Demand_A", "Demand_S"]),
    ),
    "an abbreviation on a field's own sheet": (
        {"Items": ITEMS, "Demand": WIDE, "Capacity": HOURS.replace("Capacity", "Lt")},
        TIGHT,
    ),
    "an accent in two forms": (
        {
            "Items": ITEMS.replace("Rye", "Rye\u0301"),
            "Demand": LONG.replace("Rye", "Ry\xe9", 1).replace("Rye", "Rye\u0301"),
        },
        TWO.replace(items=["Ry\xe9", "Oats"]),
    ),
    "a sheet per field, transposed": (
        {"Demand": TALL, "Holding cost": "2", "Setup cost": "Month,Rye,Oats; Jan,50,30; Feb,50,30; Mar,50,30"},
        TWO.replace(holding_cost=2),
    ),
    "a cost by period, where items are counted too": (
        {"Demand": "Item,1,2; 1,7,0; 2,4,5", "Holding cost": "Week,value; 1,2; 2,3"},
        Clsp(name="sample", demand=[[7, 0], [4, 5]], holding_cost=[[2, 3], [2, 3]]),
    ),
    "machines": (ON_LINES, LINES),
    "machines across": (
        ON_LINES | {"Capacity": "Month,Old,New; Jan,20,9; Feb,15,9; Mar,25,8"},
        LINES,
    ),
    "a machine that cannot make an item": (
        ON_LINES | {"Routes": ROUTES.removesuffix("; Oats,New,20")},
        LINES.replace(setup_cost=[[50, 40], [30, 0]], eligible=[[1, 1], [1, 0]]),
    ),
    "safety stock": (
        {"Items": ITEMS, "Demand": WIDE, "Policy": "Safety stock,3; Deficit cost,4; Lost sales cost,20"},
        SafetyStock(**TWO.values(), safety_stock=3, deficit_cost=4, shortage_cost=20),
    ),
    "containers": (
        {
            "Plan": WHOLE,
            "Freight": "Parameter,Value; Container size,10; Contract containers,1; Contract rate,5; Spot rate,8",
        },
        Transport(**TWO.values(), container_size=10, contract_containers=1, contract_rate=5, spot_rate=8),
    ),
    "a tariff": (
        {
            "Items": ITEMS,
            "Demand": TALL,
            "Tariff": "Segment,Segment length,Segment fixed cost,Segment rate; 2,90,-3,1; 1,10,5,2",
        },
        Piecewise(
            **{key: value for key, value in TWO.values().items() if not key.endswith("time")},
            segment_length=[10, 90],
            segment_fixed_cost=[5, -3],
            segment_rate=[2, 1],
        ),
    ),
}


@pytest.mark.parametrize("layout", READ)
def test_a_layout_is_read_as_it_is_meant(reading, layout):
    tables, expected = READ[layout]
    assert reading(tables) == expected


def with_column(text, title, value):
    header, *rows = text.split(";")
    return ";".join([f"{header},{title}", *(f"{row},{value}" for row in rows)])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (with_column(BY_PERIOD, "Shelf life", 1), "E1.*a shelf life, which lotbound does not model"),
        (with_column(BY_PERIOD, "Temperature", 1), "E1.*'Temperature' is no field"),
        (with_column(BY_PERIOD, "Forecast", 1), "E1.*demand has two columns"),
        (with_column(BY_PERIOD, "Closing stock", 1), "E1.*may ask for min_stock"),
        (with_column(BY_PERIOD.replace("Demand", "Usage"), "Made", 1), "B1.*'Usage' is no field.*write item:"),
        (BY_PERIOD.replace("Setup cost", "Setup cots"), "C1.*did you mean 'setup_cost'"),
        (BY_PERIOD.replace("Feb,0,50", "Feb,0,"), "C3.*setup_cost of period 'Feb': the cell is empty"),
        (BY_PERIOD.replace("Feb,0", "Feb,#DIV/0!"), "B3.*error value"),
        (BY_PERIOD.replace("Feb,0", "Feb,-1"), "B3.*negative"),
        (BY_PERIOD.replace("Feb", "Jan"), "B3.*repeated from row 2"),
        (BY_PERIOD.replace("Feb", ""), "A3.*period has no name"),
        (BY_PERIOD + "; Total,17,,", "A5.*not the sum"),
        (BY_PERIOD + "; Rest,3,50,2", "A5.*unlike the other periods"),
        (BY_PERIOD + "; ,16,150,6", "A5.*period has no name"),
        (BY_PERIOD + "; Unit cost,4,,", "B5.*the row is unit_cost, but the column is demand"),
        (f"Shelf life,2; {BY_PERIOD}", "A1.*a shelf life"),
        (f"Shelf life,2; {WHOLE}", "A1.*a shelf life"),
        ("Holding cost (%),2; Month,Demand; Jan,7", "A1.*percentage"),
        ("Month,Demand; Jan,7; Feb,8", "holding_cost: required"),
        ("Month,Demand,Holding cost,Opening stock; Jan,7,2,; Feb,8,2,5", "D3.*first period"),
        ("Month,Demand,Holding cost,Opening stock; Jan,7,2,9; Feb,8,2,5", "D3.*differs"),
        ("Period,Holding cost,1,2; 1,2,7,0; 2,1,4,5", "A1.*rows or the columns"),
        ("Month,Jan,Feb; Demand,7,0; Holding cost,2,2; Shelf life,1,1", "A4.*a shelf life"),
        ("Month,Jan,Feb; Demand,7,0; Holding cost,2,2; Made,7,0", "A4.*'Made' is no field"),
        ("Month,Jan,Feb; Usage,7,0; Holding cost,2,2; Made,7,0", "A2.*'Usage' is no field"),
        ("Month,Jan,Feb; Demand,7,0; Forecast,7,1; Holding cost,2,2", "B3.*repeated"),
        ("Month,Jan,Feb; Demand,7,0; Holding cost,2,2; Setup cots,7,0", "A4.*did you mean 'setup_cost'"),
        (f"{HEAD}; Rye,Jan,7,50,2; Rye,Jan,3,50,2", "C3.*item 'Rye', period 'Jan' is repeated"),
        (f"{HEAD}; Rye,Jan,7,50,2; rye,Feb,3,50,2", "A3.*also spelt"),
        (f"{HEAD}; Rye,1,7,50,2; Rye,2,3,50,2; Oats,4,3,30,1", "B4.*no period between '2' and '4'"),
        (f"{HEAD}; Rye,a,7,50,2; Rye,b,3,50,2; Oats,a,3,30,1; Oats,c,3,30,1", "order of the periods"),
        (f"{HEAD},Capacity; Rye,Jan,7,50,2,20; Oats,Jan,3,30,1,25", "F3.*capacity of period 'Jan'.*differs"),
        ("Product,Jan,Feb,,Product,Holding cost; Rye,7,0,,Oats,1; Oats,4,5,,Rye,2", "E2.*second table"),
        ({"Items": with_column(ITEMS, "Weight", 3), "Demand": WIDE}, "D1.*'Weight' is no field"),
        ({"Items": with_column(ITEMS, "Weight", 3), "Sheet2": WIDE}, "D1.*'Weight' is no field"),
        ({"Items": with_column(ITEMS, "Lot size", 3), "Demand": WIDE}, "D1.*may ask for batch_size"),
        ({"Items": with_column(ITEMS, "Capacity", 3), "Demand": WIDE}, "D2.*share the capacity"),
        ({"Items": ITEMS + "; Spelt,1,1", "Demand": WIDE}, "A4.*unknown item 'Spelt'"),
        ({"Items": ITEMS.removesuffix("; Rye,50,2"), "Demand": WIDE}, "no entry for holding_cost of item 'Rye'"),
        ({"Items": ITEMS, "Demand": WIDE, "Capacity": HOURS.removesuffix("; Mar,25")}, "capacity of period 'Mar'"),
        ({"Items": ITEMS, "Demand": WIDE, "Capacity": HOURS + "; Apr,25"}, "A5.*unknown period 'Apr'"),
        ({"Items": ITEMS, "Demand": WIDE, "Capacity": "Month,Hours,Shifts; Jan,9,1"}, "B1.*'Hours' is no field"),
        ({"Items": ITEMS, "Demand": WIDE, "Calendar": HOURS.replace("Capacity", "Hours")}, "both seem to hold"),
        ({"Items": ITEMS, "Demand": WIDE, "Lead times": "Product,Days; Rye,1; Oats,2"}, "a lead time"),
        ({"Items": ITEMS, "Demand": WIDE, "Rules": "Product,Shelf life; Rye,1; Oats,2"}, "B1.*a shelf life"),
        ({"Items": ITEMS, "Stock": WIDE}, "unknown field"),
        ({"Costs": "Holding cost,1", "Demand": WIDE + "; Spelt,1,1,1; All,12,6,16"}, "A5.*looks like a total"),
        ({"Items": ITEMS}, "demand: no table holds it|no period columns"),
        ({"Plan": WHOLE, "Items": ITEMS.replace("50", "51")}, "setup_cost of item 'Rye' is given twice"),
        ({"Low": BY_PERIOD, "High": BY_PERIOD.replace("7", "8")}, "--sheet"),
        ("Stage,Usage,Holding cost; 1,5,1; 2,6,1", "A1.*items or periods"),
        (with_column(WHOLE, "Unit price", 3), "G1.*is no field that lotbound models(?!.*did you mean)"),
        ({"Plan": WHOLE, "Last year": WIDE.replace("7", "8")}, "Last year.*names the item 'Rye' and holds numbers"),
        ({"Plan": WHOLE, "Bill of materials": "Of,Needs,Each; Rye,Oats,2"}, "asks for a bill of materials"),
        ({"Plan": WHOLE, "Changeover": "From,Rye,Oats; Rye,0,5; Oats,9,0"}, "asks for changeovers"),
        ({"Plan": WHOLE, "Lead time": "Product,Wait; Rye,two weeks"}, "B2.*lead_time: expected a number"),
        ({"Plan": WHOLE, "Notes": "MaterialId,BatchSizeFix; Rye,25"}, "B1.*may ask for batch_size"),
        ({"Demand": WIDE, "Holding cost": "2", "Mixing": "Rye,Oats,2"}, "Mixing.*names the item 'Rye'"),
        (with_column(BY_PERIOD, "Late delivery allowed", "yes"), "E1|E2"),
        (WHOLE.replace("Rye", "Ry\xe9").replace("Oats", "Rye\u0301"), "A3.*is repeated"),
        (f"{HEAD}; R1,Jan,7,50,2; R\uff11,Feb,3,50,2", "A3.*also spelt"),
        ({"Plan": WHOLE, "More": "Product,Parent item; Rye,3; Oats,3"}, "B1.*a bill of materials"),
        ({"Demand": WIDE, "Holding cost": "2", "More": "Product,Shelf life; Rye,3"}, "B1.*a shelf life"),
        (ON_LINES | {"Routes": "Product,Machine; Rye,Old; Oats,New"}, "B1.*'eligible'"),
        (ON_LINES | {"Capacity": HOURS}, "each machine needs a capacity"),
        (ON_LINES | {"Policy": "Deficit cost,3"}, "deficit_cost together with several machines"),
    ],
)
def test_a_doubtful_layout_is_refused_with_its_place(reading, tables, message):
    with pytest.raises(InputError, match=message):
        reading(tables)


def _cell(number):
    return repr(float(number)) if number < np.inf else ""


@pytest.mark.parametrize("model", MODELS)
def test_every_model_is_read_from_long_tables_in_any_order(tmp_path, model):
    for seed in range(8):
        chance, instance = random.Random(seed), irregular(model, seed)
        labels = {axis: [f"{axis}{at}x" for at in range(size)] for axis, size in instance.sizes.items()}
        labels["t"] = [str(date(2026, 12, 21) + timedelta(weeks=week)) for week in range(instance.sizes["t"])]
        labels["k"] = [str(at + 1) for at in range(instance.sizes.get("k", 0))]
        tables = {}
        for number, field in enumerate(field for field in instance.fields if getattr(instance, field.name) is not None):
            values = np.asarray(getattr(instance, field.name), dtype=float)
            rows = [
                [*(labels[axis][at] for axis, at in zip(field.axes, index, strict=True)), _cell(values[index])]
                for index in np.ndindex(values.shape)
            ]
            if "j" not in field.axes:  # the first mention sets the order of items and machines
                rows.sort(key=lambda row: (row[0] if field.name == "demand" else "", chance.random()))
            header = [*map(AXIS_NAMES.get, field.axes), field.name]
            tables[f"table {number:02}"] = ";".join(
                map(",".join, [header, *rows] if field.axes else [header + rows[0]])
            )
        found = read(save_folder(tmp_path / str(seed), tables))
        assert found.fingerprint() == instance.fingerprint() or (instance.plan_axes, instance.shape[1]) == ("ijt", 1)
        assert np.array_equal(found.shop.setup_cost, instance.shop.setup_cost)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_periods_numbered_past_999_read_back(tmp_path, suffix):
    instance = Clsp(name="sample", demand=[np.arange(1100) % 7], holding_cost=1)
    write(instance, tmp_path / f"sample{suffix}")
    assert read(tmp_path / f"sample{suffix}") == instance


@pytest.mark.parametrize("periods", ["998,999,1000", "P999,P1000,P1001", "500,1000,1500", "Day 999,Day 1000,Day 1001"])
def test_a_long_period_number_is_no_year(reading, periods):
    assert reading(f"item,holding_cost,{periods}; rye,1,5,6,7").periods == tuple(periods.split(","))


def test_what_is_assumed_is_said(tmp_path):
    notes = read_with_notes(save_csv(tmp_path / "a.csv", READ["no row where there is no demand"][0]))[1]
    assert any("demand of 0 for 1 pairs" in note for note in notes)
    notes = read_with_notes(save_csv(tmp_path / "a.csv", BY_PERIOD.replace("Mar", "Apr")))[1]
    assert "there is no period between 'Feb' and 'Apr'" in notes


def test_python_warns_of_what_is_left_out_or_assumed_and_of_nothing_else(tmp_path, recwarn):
    read(save_workbook(tmp_path / "a.xlsx", {"Items": ITEMS, "Demand": WIDE}))
    assert not recwarn
    tables = {"Items": ITEMS, "Demand": LONG.replace(" Rye,Feb,0;", ""), "Notes": "As of 4 May"}
    with pytest.warns(lotbound.InputWarning) as caught:
        read(save_workbook(tmp_path / "a.xlsx", tables))
    assert [str(one.message).partition("a.xlsx: ")[2][:26] for one in caught] == [
        "took a demand of 0 for 1 p",
        "left out the sheet 'Notes'",
    ]


def test_a_chosen_sheet_is_read_whatever_the_others_hold(tmp_path):
    path = save_workbook(tmp_path / "sample.xlsx", {"Plan": WHOLE, "Lead time": "Product,Days; Rye,3"})
    with pytest.warns(lotbound.InputWarning, match="left out the sheet 'Lead time'"):
        assert read(path, sheet="Plan") == TWO


def test_escapes_in_a_workbook_are_decoded_once(tmp_path):
    path = save_workbook(
        tmp_path / "a.xlsx", {"Plan": WHOLE.replace("Rye", "R_x0079_e_x000D_").replace("Oats", "_x005F_x0041_")}
    )
    assert read(path).items == ("Rye", "_x0041_")


def test_a_csv_keeps_to_the_limit_on_rows(tmp_path, monkeypatch):
    monkeypatch.setattr("instances.files.tables.delimited.MAX_SHEET_ROWS", 3)
    assert read(save_csv(tmp_path / "sample.csv", WHOLE)) == TWO
    with pytest.raises(InputError, match="row 4 is past the limit of 3 rows"):
        read(save_csv(tmp_path / "sample.csv", BY_PERIOD))


def test_a_folder_leaves_out_what_is_no_table_and_is_not_written_into(tmp_path):
    folder = save_folder(tmp_path / "sample", {"items": ITEMS, ".hidden": WIDE, "~$demand": WIDE})
    save_workbook(folder / "demand.xlsx", {"Sheet1": TALL})
    (folder / "README.txt").write_text("Our plan, as of 4 May.\n")
    (folder / "result.json").write_text("{}")
    assert read(folder) == TWO
    check_outputs(folder, folder / "result.json")
    with pytest.raises(InputError, match="one of the tables"):
        check_outputs(folder, folder / "items.csv")


@pytest.mark.parametrize(
    "content",
    [
        b"Dear Ann,\nhere is the plan.\n",
        b"2027 was a good year\n",
        b"3 4\n1 2 3 4\n5 6 7 8\n9 1 2 3\n",
        b"12\n5\n",
        b"<html><body>1</body></html>",
        b"[tool]\nkey = 1\n",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        b"%PDF-1.7",
    ],
)
def test_a_file_in_no_known_format_is_told_the_formats(tmp_path, content):
    (tmp_path / "sample").write_bytes(content)
    with pytest.raises(InputError, match=r"lotbound reads its own JSON.*CSV.*xlsx"):
        read(tmp_path / "sample")


@needs_shared
def test_every_shared_layout_gives_its_expected_line():
    with (SHARED / "layouts/expected.txt").open() as file:
        expected = {f"layouts/{row['name']}": row["optimum"] for row in csv.DictReader(file)}
    for name, optimum in (expected | {"faults/period-numbers-past-999.csv": "40"}).items():
        if name == "layouts/refuse-lead-time.csv":  # its line is from before `plant` had lead times
            assert lotbound.solve(read(SHARED / name)).status == "infeasible"
        elif optimum == "refused":
            with pytest.raises(InputError, match="cell"):
                read(SHARED / name)
        else:
            assert lotbound.solve(read(SHARED / name), gap=0).objective == pytest.approx(float(optimum)), name


def test_the_commands_take_a_folder(tmp_path):
    folder = save_folder(tmp_path / "sample", {"items": ITEMS, "demand": TALL})
    assert command("convert", folder, tmp_path / "out.json").returncode == 0
    assert read(tmp_path / "out.json") == TWO
