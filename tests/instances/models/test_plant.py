"""The data, the checker and the formulations of `plant`."""

import numpy as np
import pytest

from instances import InputError, Plan, Plant, check_plan, first_overload, read, write
from tests.instances.files.sheets import save_folder, save_workbook

BASE = {"demand": [[10, 20, 30]], "holding_cost": 1, "items": ["Bolts"], "periods": ["Mon", "Tue", "Wed"]}
CREW = {"shared_capacity": [25], "resources": ["crew"]}


def audit_of(lots, **rules):
    production = np.array([[lots]], dtype=float)
    return check_plan(Plant(**BASE | rules), Plan(production, production > 0))


@pytest.mark.parametrize(
    ("lots", "rules", "violation"),
    [
        ([10, 20, 30], {"min_lot": 15}, "machine 1, period Mon: the lot 10 is below the minimum lot 15"),
        ([12, 24, 25], {"batch_size": 12}, "period Wed: the lot 25 is not whole batches of 12"),
        ([15, 20, 29], {"min_stock": 5}, "item Bolts, period Wed: the stock 4 is below the floor 5"),
        ([30, 0, 30], {"max_stock": [[19, None, 0]]}, "period Mon: the stock 20 is above the ceiling 19"),
        ([0, 0, 60], {"backlog_cost": [[2, None, 2]]}, "period Tue: demand is short by 30"),
        ([0, 30, 29], {"backlog_cost": 0}, "period Wed: demand is short by 1"),
        ([0, 30, 30], {"backlog_cost": 1, "min_stock": [[1, 0, 0]]}, "period Mon: demand is short by 10"),
        ([10, 20, 30], {"capacity": [20], "overtime_limit": 9}, "the load 30 is over the capacity 29 by 1"),
        ([10, 20, 30], CREW | {"shared_unit_use": 0.5, "shared_setup_use": 11}, "crew, period Wed: the load 26 is"),
        ([36, 0, 24], CREW | {"shared_stock_use": 1}, "crew, period Mon: the load 26 is over the shared capacity 25"),
    ],
)
def test_a_plan_that_breaks_one_rule_is_told_which(lots, rules, violation):
    (found,) = audit_of(lots, **rules).violations
    assert violation in found


def test_backlog_overtime_and_all_stock_in_hand_are_paid_for():
    audit = audit_of(
        [0, 35, 27], backlog_cost=4, capacity=[30], overtime_limit=5, overtime_cost=3, min_stock=[[0, 2, 2]]
    )
    assert audit.feasible
    assert audit.costs == {"setup": 0, "production": 0, "holding": 5 + 2, "backlog": 4 * 10, "overtime": 3 * 5}


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"batch_size": -5}, "batch_size: must not be negative"),
        ({"batch_size": 1e-9}, "batch_size, item Bolts, machine 1: a lot could pass the limit"),
        ({"batch_size": 5, "demand": np.ones((1, 5000)), "periods": None}, "batch_size: 1 pairs .* past the limit"),
        ({"min_lot": [None]}, "min_lot, item 1: expected a number"),
        ({"max_stock": [float("nan")]}, "max_stock, item 1 .*: must be a finite number"),
        ({"overtime_cost": 3}, "overtime_cost: means nothing without overtime_limit"),
        ({"shared_stock_use": 1}, "shared_stock_use: means nothing without shared_capacity"),
        ({"shared_capacity": 5}, "shared_capacity: must be a list with one entry per resource"),
        (CREW | {"shared_unit_use": [[1, 2]]}, r"shared_unit_use: needs one entry per resource \(1\), but has 2"),
        ({"shelf_life": 1}, "asks for a shelf life"),
        ({"initial_setup": 0}, "asks for a setup from before the first period"),
        ({"setup_carryover": True}, "did you mean 'carry_over'"),
        ({"changeover_cost": [[0]]}, "asks for changeovers that depend on the sequence"),
    ],
)
def test_bad_data_and_foreign_rules_are_refused_by_name(rules, message):
    with pytest.raises(InputError, match=message):
        Plant(**BASE | rules)


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"min_stock": 9, "max_stock": [[9, 8, 9]]}, "item Bolts, period Tue: the floor on the stock, 9, is above"),
        ({"initial_stock": 50, "max_stock": 39}, "period Mon: 40 is still left of the opening stock"),
        ({"min_lot": 41, "capacity": [40]}, "period Mon: it must be made by then, but its minimum lot of 41 fits no"),
        ({"batch_size": 25, "max_stock": 14}, "minimum lot of 25 would take the stock above its ceiling"),
        (CREW | {"shared_setup_use": 26}, "its setup does not fit the resource crew"),
        (CREW | {"shared_stock_use": 2, "min_stock": 13}, "resource crew, period Mon is overloaded: the stock"),
        (CREW | {"shared_unit_use": 1.5}, "crew, period Wed is overloaded: what is due by then takes at least 90"),
        ({"backlog_cost": 1, "capacity": [15], "overtime_limit": 4}, "period Wed is overloaded"),
    ],
)
def test_an_infeasible_plant_says_why_in_its_own_labels(rules, reason):
    assert reason in first_overload(Plant(**BASE | rules))


ITEMS = {"demand": [[10, 20], [5, 0]], "holding_cost": [1, 2], "items": ["Rye", "Oats"], "periods": ["Jan", "Feb"]}
TABLES = {"Demand": "Product,Jan,Feb; Rye,10,20; Oats,5,0", "Holding cost": "Product,Value; Rye,1; Oats,2"}
OVERTIME = {"capacity": [[30, 25]], "overtime_limit": [[5, 0]], "overtime_cost": 3}


@pytest.mark.parametrize(
    ("tables", "rules"),
    [
        (
            {
                "Plan": "Product,Holding cost,MOQ,Safety stock,Backlog cost,Max stock,Jan,Feb;"
                "Rye,1,25,,0,,10,20; Oats,2,,3,,9,5,"
            },
            {"min_lot": [25, 0], "min_stock": [0, 3], "backlog_cost": [0, None], "max_stock": [None, 9]},
        ),
        (
            {"Plan": "Product,Holding cost,Batch size,Jan,Feb; Rye,1,6,10,20; Oats,2,0,5,0; Capacity,,,30,25"},
            {"batch_size": [6, 0], "capacity": [[30, 25]]},
        ),
        (
            {
                "Plan": "Product,Holding cost,Jan,Feb; Rye,1,10,20; Oats,2,5,0; Capacity,,30,25;"
                "Overtime limit,,5,0; Overtime cost,,3,3"
            },
            OVERTIME,
        ),
        (TABLES | {"Hours": "Month,Capacity,Max overtime,Overtime cost; Jan,30,5,3; Feb,25,0,3"}, OVERTIME),
        (
            TABLES | {"Capacity": "Period,Value; Jan,30; Feb,25", "Minimum lot": "Item,Value; Rye,7; Oats,8"},
            {"capacity": [[30, 25]], "min_lot": [7, 8]},
        ),
        (
            TABLES
            | {
                "Resources": "Resource,Shared capacity; Crew,2; Store,90",
                "Uses": "Product,Resource,Shared setup use,Shared stock use; Rye,Crew,1,; Rye,Store,,2; Oats,Crew,1,",
            },
            {"resources": ["Crew", "Store"], "shared_capacity": [2, 90]}
            | {"shared_setup_use": [[1, 0], [1, 0]], "shared_stock_use": [[0, 2], [0, 0]]},
        ),
        (
            TABLES
            | {"Shared capacity": "Period,Value; Jan,30; Feb,25", "Shared stock use": "Item,Value; Rye,7; Oats,8"},
            {"shared_capacity": [[30, 25]], "shared_stock_use": [7, 8]},
        ),
    ],
)
@pytest.mark.parametrize("save", [save_folder, save_workbook])
def test_a_planners_tables_give_the_rules(tmp_path, save, tables, rules):
    assert read(save(tmp_path / "week", tables)) == Plant(name="week", **ITEMS | rules)


def test_one_machine_and_its_blanks_fit_in_a_table(tmp_path):
    plant = Plant(name="week", **ITEMS, capacity=[[30, 25]], backlog_cost=[None, 2], max_stock=[40, None], min_lot=5)
    write(plant, tmp_path / "week.csv")
    assert read(tmp_path / "week.csv") == plant
    with pytest.raises(InputError, match="does not fit in one table"):
        write(plant.replace(overtime_limit=3), tmp_path / "more.csv")
