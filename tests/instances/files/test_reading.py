import json
import pickle

import numpy as np
import pytest

import instances
from instances import Clsp, InputError, Parallel, read, write
from instances.limits import MAX_FILE_BYTES
from tests.irregular import MODELS, irregular
from tests.support import SHARED, needs_shared, trigeiro

GOOD = {
    "format": "lotbound-instance",
    "version": 1,
    "model": "clsp",
    "demand": [[40, 0, 60], [20, 30, 10]],
    "holding_cost": [1, 2],
    "capacity": [120, 80, 80],
}
TRIGEIRO = "2 3\n1\n100\n1.5 2. 10. 300.\n1 3. 20. 400.\n5 0\n6 7\n8 9\n Bi hi su su\n"


@pytest.fixture
def reading(tmp_path):
    def read_content(content):
        path = tmp_path / "case.txt"
        text = json.dumps(content) if isinstance(content, dict) else content
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return read(path)

    return read_content


def test_missing_trailing_axes_are_constant():
    instance = Parallel(demand=[[1, 2], [3, 4]], holding_cost=[5, 6], setup_cost=[[7, 8], [9, 10]], capacity=[1, 2])
    assert instance.holding_cost.tolist() == [[5, 5], [6, 6]]
    assert instance.setup_cost[1].tolist() == [[9, 9], [10, 10]]
    assert instance.capacity.tolist() == [[1, 1], [2, 2]]
    assert (instance.unit_time == 1).all()


def test_an_instance_cannot_be_changed_even_through_the_array_it_was_made_from():
    demand = np.ones((1, 2))
    instance = Clsp(demand=demand, holding_cost=1)
    demand[0, 0] = 5
    assert instance.demand[0, 0] == 1
    for copy in (instance, pickle.loads(pickle.dumps(instance))):
        with pytest.raises(ValueError, match="read-only"):
            copy.demand[0, 0] = 2
        with pytest.raises(AttributeError):
            copy.demand = demand


def test_stock_that_covers_demand_but_for_rounding_leaves_no_net_demand():
    assert not Clsp(demand=[[0.1, 0.2]], holding_cost=1, initial_stock=0.3).net_demand.any()


@pytest.mark.parametrize("model", MODELS)
def test_json_round_trip_changes_nothing(model, tmp_path):
    for seed in range(30):
        write(irregular(model, seed), tmp_path / "case.json")
        assert read(tmp_path / "case.json") == irregular(model, seed)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand": [[1, 2, 3], [4, 5]]}, "demand, item 2: ragged"),
        ({"demand": [[1, 2, 3], 4]}, "demand, item 2: ragged"),
        ({"holding_cost": [1, [2, 3, 4]]}, "holding_cost, item 2: ragged"),
        ({"demand": [[1, 2, 3], [4, -5, 6]]}, "demand, item 2, period 2: must not be negative"),
        ({"demand": [[1, 2, float("nan")], [4, 5, 6]]}, "demand, item 1, period 3: .*NaN"),
        ({"capacity": float("inf")}, "capacity: .*finite"),
        ({"capacity": 10**400}, "capacity: .*finite"),
        ({"demand": [1, 2, 3]}, "demand: must be two-dimensional"),
        ({"demand": [[]]}, "demand: must be two-dimensional"),
        ({"demand": [[[1]]]}, "demand: lists are nested too deeply"),
        ({"holding_cost": [1, "2"]}, "holding_cost, item 2: expected a number"),
        ({"holding_cost": [1, True]}, "holding_cost, item 2: expected a number"),
        ({"setup_cost": None}, "setup_cost: .*null"),
        ({"capacity": [1, 2]}, r"capacity: needs one entry per period \(3\), but has 2"),
        ({"setup_times": 5}, "unknown clsp field 'setup_times'.*did you mean 'setup_time'"),
        ({"eligible": True}, "unknown clsp field 'eligible'"),
        ({"self": 1}, "unknown clsp field 'self'"),
        ({"model": "clps"}, "unknown model 'clps'"),
        ({"model": []}, "unknown model"),
        ({"model": "parallel", "capacity": 5}, "capacity: must be a list with one entry per machine"),
        ({"version": 2}, "version: 2 is newer"),
        ({"version": True}, "version: expected"),
        ({"format": "lotbound-result"}, "format: expected 'lotbound-instance'"),
        ({"items": ["a", "a"]}, "items: the label 'a' is repeated"),
        ({"periods": ["a"]}, "periods: needs one label per period"),
        ({"demand": [[0] * 20_001], "holding_cost": 1}, "demand: .*past the limit"),
    ],
)
def test_bad_json_is_refused_with_its_field_and_cause(reading, changes, message):
    with pytest.raises(InputError, match=f"case.txt: .*{message}"):
        reading(GOOD | changes)


def test_a_required_field_is_named_when_missing(reading):
    with pytest.raises(InputError, match=r"holding_cost: .*missing"):
        reading({key: value for key, value in GOOD.items() if key != "holding_cost"})


def test_a_repeated_field_is_refused(reading):
    with pytest.raises(InputError, match="'capacity' is given twice"):
        reading(json.dumps(GOOD)[:-1] + ', "capacity": 5}')


def test_json_that_is_cut_off_anywhere_says_so(reading):
    text = json.dumps(GOOD)
    for length in range(1, len(text)):
        with pytest.raises(InputError, match="cut off"):
            reading(text[:length])
    with pytest.raises(InputError, match="at the field demand"):
        reading(text[: text.index("60")])


def test_deep_nesting_is_refused(reading):
    with pytest.raises(InputError, match="nesting is past the limit of 32 levels, at the field demand"):
        reading('{"demand": ' + "[" * 10**6)


def test_brackets_in_a_label_are_not_nesting(reading):
    assert reading(GOOD | {"name": '"' + "[" * 99}).name == '"' + "[" * 99


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="size limit"):
        read(tmp_path / "huge.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_encodings_read_alike(reading, encoding):
    text = json.dumps(GOOD | {"items": ["Müsli", "Café"]}, ensure_ascii=False)
    assert reading(text.encode(encoding)) == reading(text)


def test_trigeiro_columns_land_in_their_fields(reading):
    expected = Clsp(
        name="case",
        demand=[[5, 6, 8], [0, 7, 9]],
        unit_time=[1.5, 1],
        holding_cost=[2, 3],
        setup_time=[10, 20],
        setup_cost=[300, 400],
        capacity=100,
    )
    assert reading(TRIGEIRO) == expected
    assert reading(TRIGEIRO.replace(" ", "\t").replace("\n", "\r\n") + "\x1a\0\0") == expected


def test_trigeiro_demand_comes_in_blocks_of_fifteen_items(reading):
    demand = np.arange(34).reshape(17, 2)
    head = "17 2\n1\n999\n" + "1 1 1 1\n" * 17

    def lines(block):
        return "".join(" ".join(map(str, row)) + "\n" for row in block.T)

    assert reading(head + lines(demand[:15]) + lines(demand[15:])).demand.tolist() == demand.tolist()
    with pytest.raises(InputError, match="blocks of 15"):
        reading(head + lines(demand))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TRIGEIRO[: TRIGEIRO.index("8 9")], "demand, period 3.*cut off"),
        (TRIGEIRO.replace("6 7", "6"), "demand, period 2.*ragged"),
        (TRIGEIRO.replace("8 9", "8 9\n1 2"), "more numbers"),
        (TRIGEIRO.replace("6 7", "6 nan"), "demand, period 2.*'nan'"),
        (TRIGEIRO.replace("6 7", "6 -7"), "demand, item 2, period 2: must not be negative"),
        ("99999999 99999999\n1\n5\n", "past the limit"),
        ("", "empty"),
    ],
)
def test_a_bad_trigeiro_file_is_refused(reading, text, message):
    with pytest.raises(InputError, match=message):
        reading(text)


@needs_shared
def test_all_trigeiro_files_are_read():
    files = {path.stem: instances.read(path) for path in (SHARED / "trigeiro").glob("*.DAT")}
    assert len(files) == 218
    assert files["G42"].fingerprint() == files["G43"].fingerprint()
    assert files["X32228A"].shape == (30, 1, 20)
    assert trigeiro("G30").unit_time[:, 0].tolist() == [0.5, 0.7, 0.9, 1.1, 1.3, 1.5]
