"""Bills of materials, lead times and carry-over in tables."""

import numpy as np
import openpyxl
import pytest

import lotbound
from instances import InputError, Plant, Variant, generators
from instances.files.json_result import plan_from_dict
from instances.files.plan_file import read_plan_file
from instances.generators.irregular import irregular
from instances.generators.rough_links import with_rough_links
from tests.instances.files.tables.test_layouts import save_workbook
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::lotbound.InputWarning")

PLAN = "Product,Setup cost,Holding cost,Jan,Feb,Mar; tea,90,1,40,0,60; leaf,50,2,20,30,10"
ITEMS = "Product,Setup cost,Holding cost; tea,90,1; leaf,50,2"
BOM = "Parent,Component,Quantity; tea,leaf,2"


def read(tmp_path, sheets):
    return lotbound.read(save_workbook(tmp_path / "sample.xlsx", sheets))


@pytest.mark.parametrize(
    ("title", "table"),
    [
        ("Sheet2", BOM),
        ("BOM", "material_id,product_id,quantity_per_unit; leaf,tea,2"),
        ("Recipe", "Our recipes; Product,Ingredient,Qty,Unit; Tea,LEAF,2,kg"),
        ("Structure", "Item,Parent item,Quantity per parent; leaf,tea,2"),
        ("Bill of materials", "Level,Assembly,Component code,Component qty,Component description; 1,tea,leaf,2,dried"),
    ],
)
def test_a_sheet_of_parent_component_and_quantity_is_read(title, table, tmp_path):
    instance = read(tmp_path, {"Plan": PLAN + "; Capacity,,,200,150,100", title: table})
    assert instance.bom.tolist() == [[0, 0], [2, 0]]
    assert (instance.capacity.tolist(), instance.setup_cost[:, 0, 0].tolist()) == ([[200, 150, 100]], [90, 50])


def test_a_component_needs_no_row_of_demand(tmp_path):
    instance = read(tmp_path, {"Items": ITEMS, "Demand": "Product,Jan,Feb; tea,40,60", "BOM": BOM})
    assert (instance.items, instance.demand.tolist()) == (("tea", "leaf"), [[40, 60], [0, 0]])
    with pytest.raises(InputError, match="unknown component 'laef'"):
        read(tmp_path, {"Items": ITEMS, "Demand": "Product,Jan,Feb; tea,40,60", "BOM": BOM.replace("leaf", "laef")})


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (BOM + "; leaf,tea,1", "cycle: item (tea|leaf) takes item (tea|leaf), which takes"),
        (BOM + "; tea,tea,1", "cycle: item tea takes item tea"),
        ("Parent,Component,Quantity; tea,leaf,-2", "C2.*'leaf' in 'tea' must not be negative"),
        ("Parent,Component,Quantity; tea,leaf,", "C2.*is empty"),
        ("Parent,Component,Quantity; tea,milk,2", "B2.*unknown component 'milk'"),
        (BOM + "; tea,leaf,3", "repeated from row 2"),
        ("Parent,Component,Quantity,Scrap rate; tea,leaf,2,0.1", "D1.*scrap"),
        ("Parent,Component,Quantity,Offset; tea,leaf,2,1", "D1.*no numbers but the quantity"),
        ("Item,Product,Quantity; tea,leaf,2", "headed parent, component and quantity"),
    ],
)
def test_a_faulty_bill_of_materials_is_refused_in_the_planners_labels(table, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, {"Plan": PLAN, "BOM": table})


@pytest.mark.parametrize(
    "sheets",
    [
        {"Plan": "Product,Holding cost,Lead time,Jan,Feb; tea,1,,4,6; leaf,2,1,0,3"},
        {"Plan": "Product,Holding cost,Lead time (periods),Jan,Feb; tea,1,0,4,6; leaf,2,1,0,3"},
        {"Plan": PLAN, "Lead times": "Product,Lead time; tea,0; leaf,1"},
        {"Plan": "Product,Lead time,Week,Holding cost,Demand; tea,0,1,1,4; leaf,1,1,1,0; tea,0,2,1,6; leaf,1,2,1,3"},
    ],
)
def test_lead_times_in_periods_are_read(sheets, tmp_path):
    assert read(tmp_path, sheets).lead_time.tolist() == [0, 1]


@pytest.mark.parametrize(
    "sheets",
    [
        *(
            {"Plan": f"Product,Holding cost,{title},Jan,Feb; tea,1,0,4,6; leaf,2,1,0,3"}
            for title in ("Lead time (days)", "Lead time [wk]", "lead_time_days", "LeadTimeWeeks", "LT")
        ),
        {"Plan": "Product,Holding cost,Lead time,Jan,Feb; ,EUR,days,pcs,pcs; tea,1,0,4,6; leaf,2,1,0,3"},
        {"Plan": PLAN, "Lead time": "Product,Days; tea,0; leaf,1"},
        {"Plan": PLAN, "Lead time": "Product,Value,Unit; tea,0,days; leaf,1,days"},
        {"Plan": PLAN, "More": "Product,Lead time,Unit; tea,0,days; leaf,1,days"},
        {"Plan": PLAN, "Lead time (days)": "Product,Value; tea,0; leaf,1"},
        {"Plan": "Lead time,1,days; " + PLAN},
    ],
)
def test_a_lead_time_in_another_unit_is_refused_with_the_remedy(sheets, tmp_path):
    with pytest.raises(InputError, match="give it in whole periods"):
        read(tmp_path, sheets)


def test_a_fractional_lead_time_is_refused_by_its_cell(tmp_path):
    with pytest.raises(InputError, match=r"C3.*whole number"):
        read(tmp_path, {"Plan": "Product,Holding cost,Lead time,Jan,Feb; tea,1,0,4,6; leaf,2,1.5,0,3"})


def test_stock_that_is_called_carry_over_is_not_taken_for_setups(tmp_path):
    with pytest.raises(InputError, match="carry_over"):
        read(tmp_path, {"Plan": "Product,Holding cost,Carry over,Jan,Feb; tea,1,25,4,6; leaf,2,0,0,3"})


def test_our_workbook_holds_the_links_and_one_table_refuses_to_lose_them(tmp_path):
    carrying = Variant(generators.multi_level(4, 2, 3, lead_time=1, carry_over=True))
    carrying.add(carrying.carried.sum() <= 2)
    for instance in (carrying.instance, *(with_rough_links(irregular("plant", seed), seed)[0] for seed in range(15))):
        lotbound.write(instance, tmp_path / "own.xlsx")
        assert lotbound.read(tmp_path / "own.xlsx") == instance
    plain = Plant(name="own", demand=[[0, 4], [0, 1]], holding_cost=1, lead_time=[0, 1])
    lotbound.write(plain, tmp_path / "own.csv")
    assert lotbound.read(tmp_path / "own.csv") == plain
    for link in ({"bom": [[0, 0], [1, 0]]}, {"carry_over": True}):
        with pytest.raises(InputError, match="does not fit in one table"):
            lotbound.write(plain.replace(**link), tmp_path / "own.csv")


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".json"])
def test_a_plan_with_carried_setups_is_read_back(suffix, tmp_path):
    result = lotbound.solve(instance := lotbound.read(ROOT / "examples/pastry"), gap=0.02)
    result.write(path := tmp_path / f"plan{suffix}")
    plan = plan_from_dict(instance, read_plan_file(instance, path)["plan"])
    assert result.plan.carried.any()
    assert np.array_equal(plan.carried, result.plan.carried)
    assert lotbound.check_plan(instance, plan).cost == pytest.approx(result.objective)
    assert suffix != ".xlsx" or {"carried", "taken"} <= set(openpyxl.load_workbook(path).sheetnames)
