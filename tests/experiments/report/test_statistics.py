"""Giving up earns nothing in any figure, and the tables by class."""

import re
from math import log

import pytest
from scipy.stats import ttest_1samp

import experiments
import lotbound
from experiments import Comparison
from tests.experiments.bench.test_bench import row


def by_name(table):
    return [dict(zip(table.header, line, strict=True)) for line in table.rows]


def run_of(instance, strategy, seconds, is_solved):
    figures = {"seconds": seconds, "nodes": int(1000 * seconds), "objective": 100, "bound": 100 if is_solved else 90}
    figures |= {"primal_dual_integral": 0.1 * seconds}
    return row(instance, strategy, "optimal" if is_solved else "node_limit", **figures)


def test_a_strategy_that_gives_up_sooner_loses_in_every_figure():
    runs = [run_of(str(n), "patient", 0.2 + n / 10, n < 9) for n in range(12)]
    runs += [run_of(str(n), "hasty", 0.01, False) for n in range(12)]
    summary, tests = map(by_name, Comparison(runs).tables())
    assert [line["solved"] for line in summary] == ["9 of 12", "0 of 12"]
    for figure in ("seconds", "total nodes", "primal-dual integral"):
        assert float(summary[0][figure]) < float(summary[1][figure]), figure
    assert [(line["measure"], line["verdict"], line["losses"]) for line in tests] == [
        (measure, "worse", "9") for measure in ("solved", "seconds", "total nodes")
    ]
    assert {line["verdict"] for line in by_name(Comparison(runs).tables("hasty")[1])} == {"better"}


def test_a_failure_is_censored_too():
    runs = [run_of(str(n), "sound", 1 + n, True) for n in range(8)] + [
        row(str(n), "frail", "crashed") for n in range(8)
    ]
    summary, tests = map(by_name, Comparison(runs).tables())
    assert (summary[1]["seconds"], {line["verdict"] for line in tests}) == ("8.00", {"worse"})


def test_a_ratios_interval_is_students():
    ratios = [0.5, 0.8, 1.1, 0.4, 0.7]
    runs = [run_of(str(n), label, time, True) for n, one in enumerate(ratios) for label, time in (("a", 1), ("b", one))]
    ends = by_name(Comparison(runs).tables()[1])[0]["95% interval"].split(" to ")
    expected = ttest_1samp(list(map(log, ratios)), 0).confidence_interval()
    assert [log(float(end)) for end in ends] == pytest.approx(list(expected), abs=0.005)


def test_each_value_of_each_varied_argument_has_a_row(tmp_path):
    family = "toledo-armentano-2007:items=3+4,periods=3,setup_cost=low+high,seed=0..1"
    strategies = {"a": "default", "b": "ta-network"}
    comparison = experiments.compare(family, strategies, out=tmp_path, baseline="b")
    tables = {table.title: table for table in experiments.load(tmp_path).tables()}
    classes = ["items=3", "items=4", "setup_cost=low", "setup_cost=high"]
    assert tables["By class: solved"].rows == [[name, "4 of 4", "4 of 4"] for name in classes]
    nodes = [run.total_nodes + 100 for run in comparison.runs if run.strategy == "b" and "NH" in run.instance]
    expected = (nodes[0] * nodes[1] * nodes[2] * nodes[3]) ** 0.25 - 100
    assert float(tables["By class: total nodes"].rows[3][2]) == pytest.approx(expected, abs=0.5)
    assert "Paired tests against b" in tables
    for name, start in (("report.md", r"\| "), ("report.tex", "")):
        assert len(re.findall(rf"^{start}setup\\_cost=high ", (tmp_path / name).read_text(), re.MULTILINE)) == 4
    with pytest.raises(lotbound.InputError, match="baseline"):
        experiments.compare(family, strategies, baseline="c")
