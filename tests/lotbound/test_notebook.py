import sys
from html.parser import HTMLParser

import numpy as np
import pytest

import lotbound
from experiments.comparison import Comparison
from experiments.grid.runs import Run
from instances import Clsp, InputError, Plan, generators
from instances.notebook.frames import plan_frame
from tests.irregular import MODELS
from tests.support import branching_case

MARKUP = '</td><script>alert("x")</script><img src=x onerror=alert(1)>&amp;'
OUR_TAGS = {"div", "p", "strong", "details", "summary", "table", "thead", "tbody", "tr", "th", "td"}


class Page(HTMLParser):
    """The tags of what a notebook would show, and the text of each row."""

    def __init__(self, shown):
        super().__init__()
        self.tags, self.rows, self.texts = set(), [], []
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.rows += [[]] * (tag == "tr")

    def handle_data(self, data):
        self.texts.append(data)
        if self.lasttag in ("th", "td"):
            self.rows[-1].append(data)


def two_months(item="rye", capacity=50):
    """One setup of 30 costs 50 + 20 for the stock, and two cost 100."""
    labels = {"items": [item], "periods": ["Jan", "Feb"], "name": item}
    return Clsp(demand=[[10, 20]], holding_cost=1, setup_cost=50, capacity=capacity, **labels)


def runs(strategy="mine"):
    figures = {"objective": 70.0, "bound": 70.0, "gap": 0.0, "nodes": 3, "seconds": 0.5}
    return [
        Run("a", "clsp", 1, 1, 2, strategy, 0, "optimal", **figures),
        Run("a", "clsp", 1, 1, 2, "other", 0, "error", message="no"),
    ]


def test_an_instance_and_a_result_show_their_numbers_under_their_labels():
    instance, result = Page(two_months()), Page(lotbound.solve(two_months()))
    assert all(row in instance.rows for row in (["item", "Jan", "Feb"], ["rye", "10", "20"], ["capacity", "50"]))
    assert all(row in result.rows for row in (["status", "optimal"], ["objective", "70"], ["rye", "30", "0"]))


def test_labels_stay_text_in_a_notebook():
    for shown in (two_months(MARKUP), lotbound.solve(two_months(MARKUP)), Comparison(runs(MARKUP))):
        page = Page(shown)
        assert page.tags <= OUR_TAGS
        assert MARKUP in page.texts


def test_a_large_instance_is_cut_short_and_keeps_its_last_cell():
    demand = np.arange(300 * 400).reshape(300, 400)
    instance = Clsp(demand=demand, holding_cost=1, setup_cost=50, capacity=1e9)
    page = Page(instance)
    assert len(instance._repr_html_()) < 10_000
    assert (page.rows[-1][0], page.rows[-1][-1]) == ("300", "119999")
    assert "Cut short: 300 rows, 400 columns." in page.texts


def test_a_plans_frame_has_a_row_per_item_and_period_in_their_order():
    frame = lotbound.solve(two_months()).to_frame()
    assert frame.round(9).to_dict("list") == {
        "item": ["rye", "rye"],
        "period": ["Jan", "Feb"],
        "production": [30, 0],
        "setup": [True, False],
        "demand": [10, 20],
        "stock": [20, 0],
    }
    assert list(frame.pivot(index="item", columns="period", values="production")) == ["Jan", "Feb"]


def test_with_machines_no_figure_is_repeated():
    instance = generators.toledo_armentano_2007(3, 2, 4)
    production = np.arange(24.0).reshape(3, 2, 4)
    lots, items, machines = (
        plan_frame(instance, Plan(production, production > 0), by) for by in ("lot", "item", "machine")
    )
    assert lots.query("item == 3 and machine == 1 and period == 2").production.tolist() == [production[2, 0, 1]]
    assert lots.production.sum() == items.production.sum() == production.sum()
    assert items.demand.sum() == instance.demand.sum()
    assert machines.capacity.tolist() == instance.capacity.ravel().tolist()


@pytest.mark.parametrize("model", MODELS)
def test_every_model_shows_and_has_its_frames(model):
    result = lotbound.solve(branching_case(model)[0], node_limit=1)
    items, machines, periods = result.instance.shape
    assert ["model", model] in Page(result.instance).rows
    assert "production" in Page(result).texts
    sizes = [len(result.to_frame(by)) for by in ("lot", "item", "machine")]
    assert sizes == [items * machines * periods, items * periods, machines * periods]


def test_a_result_without_a_plan_has_the_columns_and_no_rows():
    result = lotbound.solve(two_months(capacity=5))
    assert ["status", "infeasible"] in Page(result).rows
    assert (len(result.to_frame()), list(result.to_frame())[:3]) == (0, ["item", "period", "production"])
    with pytest.raises(InputError, match="machine"):
        result.to_frame("machines")


def test_a_comparisons_frame_has_a_row_per_run():
    frame = Comparison(runs()).to_frame()
    assert frame[["strategy", "status"]].to_numpy().tolist() == [["mine", "optimal"], ["other", "error"]]
    assert (frame.objective.sum(), frame.root_bound.dtype) == (70, float)


def test_without_pandas_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    for shown in (lotbound.solve(two_months()), Comparison(runs())):
        assert Page(shown).rows
        with pytest.raises(ImportError, match=r"lotbound\[pandas\]"):
            shown.to_frame()
