"""The data and the checker of `safety-stock`, `transport` and `piecewise`."""

import json

import numpy as np
import pytest

from instances import Piecewise, Plan, SafetyStock, Transport, check_plan, write
from instances.generators import absi_kedad_sidhoum, molina, rizk, trigeiro_like, van_norden_van_de_velde
from tests.support import command

GUARDED = SafetyStock(demand=[[10, 20]], holding_cost=1, safety_stock=5, deficit_cost=4, shortage_cost=30)
SHIPPED = Transport(
    demand=[[10, 20]],
    holding_cost=1,
    backlog_cost=3,
    container_size=8,
    contract_containers=2,
    contract_rate=5,
    spot_rate=9,
    contract_fee=7,
)
BOUGHT = Piecewise(
    demand=[[10, 20]], holding_cost=1, segment_length=[20, 15], segment_fixed_cost=[6, -10], segment_rate=[2, 1]
)


def audit(instance, production, shortage=None):
    lots = np.array([production], dtype=float)
    return check_plan(instance, Plan(lots, lots > 0, shortage and np.array([shortage], dtype=float)))


def test_only_stock_above_the_safety_stock_is_charged_and_sales_can_be_lost_with_stock_in_hand():
    costs = audit(GUARDED, [22, 0], shortage=[0, 10]).costs
    assert (costs["holding"], costs["deficit"], costs["shortage"]) == (7, 3 * 4, 300)
    assert not audit(GUARDED, [0, 0], shortage=[11, 19]).feasible


def test_containers_are_whole_and_backlog_must_end():
    assert audit(SHIPPED, [0, 30]).cost == 10 * 3 + 2 * 5 + 2 * 9 + 2 * 7
    assert "period 2: demand is short by 1" in audit(SHIPPED, [0, 29]).violations[0]
    assert not audit(SHIPPED.replace(backlog_cost=None), [0, 30]).feasible


def test_the_cheaper_side_of_a_breakpoint_counts_and_the_last_one_is_the_limit():
    assert audit(BOUGHT, [10, 20]).costs["resource"] == (6 + 20) + (6 + 40 - 10)
    assert audit(BOUGHT, [35, 0]).costs["resource"] == 6 + 40 - 10 + 15
    assert not audit(BOUGHT, [36, 0]).feasible


@pytest.mark.parametrize(
    ("instance", "field", "value"),
    [
        (SHIPPED, "spot_rate", 4),
        (SHIPPED, "container_size", 0),
        (SHIPPED, "contract_containers", 1.5),
        (BOUGHT, "segment_fixed_cost", [-1, 0]),
        (BOUGHT, "capacity", 50),
        (GUARDED, "spot_rate", 1),
    ],
)
def test_bad_data_gets_status_2_and_its_field(tmp_path, instance, field, value):
    path = tmp_path / "bad.json"
    write(instance, path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {field: value}))
    finished = command("solve", path)
    assert finished.returncode == 2
    assert field in finished.stderr.partition("bad.json")[2]


def test_the_safety_stock_covers_the_periods_ahead():
    base = trigeiro_like(3, 6)
    instance = absi_kedad_sidhoum(base, coverage=1.5, setup_time_factor=2)
    assert (instance.safety_stock[:, 1] == base.demand[:, 2] + base.demand[:, 3] / 2).all()
    assert (instance.setup_time == 2 * base.setup_time).all()
    assert (instance.shortage_cost > instance.deficit_cost).all()


@pytest.mark.parametrize(("group", "fitting"), [(1, 2), (3, 3)])
def test_the_contract_fits_the_papers_share_of_the_periods(group, fitting):
    instance = van_norden_van_de_velde(group=group)
    loads = np.sort(instance.demand.sum(axis=0)) / instance.container_size
    assert instance.contract_containers - 1 < loads[fitting - 1] <= instance.contract_containers


def test_molinas_capacity_is_the_mean_load_over_alpha():
    instance = molina(capacity="normal")
    assert instance.capacity[0] == np.floor((instance.demand + instance.setup_time).sum() / (0.85 * 12))


def test_rizks_fleets_have_the_papers_numbers_of_segments():
    assert [rizk(fleet=fleet).segment_length.size for fleet in ("private", "public")] == [30, 5]
