import matplotlib.pyplot as plt
import pytest

import lotbound
from lotbound import plots
from tests.irregular import MODELS
from tests.support import ROOT, branching_case, command

EXTRAS = {"safety-stock": "Deficits and lost sales", "transport": "Containers", "piecewise": "Cost of the resource"}
EXTRAS["plant"] = "Stock, and backlog below 0"


@pytest.mark.parametrize("model", MODELS)
def test_a_plan_shows_loads_stock_and_the_models_own_picture(tmp_path, model):
    instance = branching_case(model)[0]
    periods = [f"$\\week{{{period}$" for period in range(instance.shape[2])]
    result = lotbound.solve(instance.replace(name="$\\bad{$", periods=periods))
    axes = plots.plot_plan(result)
    axes[0].figure.savefig(tmp_path / "plan.png")
    loads = result.audit().series["load"].reshape(instance.shape[1:])
    assert [[bar.get_height() for bar in ax.containers[0]] for ax in axes[: len(loads)]] == loads.tolist()
    assert [label.get_text() for label in axes[0].get_xticklabels()] == periods
    assert axes[-1].get_title() == EXTRAS.get(model, "Stock")


def test_subgradient_steps_stay_under_the_exact_dual():
    _, ax = plt.subplots()
    assert plots.plot_convergence(branching_case("clsp")[0], ax) is ax
    *climbs, exact = (line.get_ydata() for line in ax.lines)
    assert len(climbs) == 2 * 4
    assert all(max(bounds) <= exact[0] * (1 + 1e-9) for bounds in climbs)
    for bounds in climbs[::2]:
        assert bounds[0] < 0.999 * bounds[-1] <= exact[0] < 1.01 * bounds[-1]


def test_the_command_draws_records_and_results_in_each_format(tmp_path):
    bakery = ROOT / "examples/bakery.json"
    assert command("solve", bakery, "--tree", "tree.jsonl", "--out", "result.json", cwd=tmp_path).returncode == 0
    for *words, start in [
        ("tree.jsonl", "tree.jsonl", "--height", "bound", "--out", "trees.png", b"\x89PNG"),
        ("tree.jsonl", "result.json", "--out", "progress.svg", b"<?xml"),
        ("result.json", "--out", "plan.pdf", b"%PDF"),
        ("tree.jsonl", "--out", "tree.dot", b"digraph"),
        ("tree.jsonl", "--out", "tree.vbc", b"#TYPE"),
    ]:
        finished = command("plot", *words, cwd=tmp_path)
        assert finished.returncode == 0, finished.stderr
        assert (tmp_path / words[-1]).read_bytes().startswith(start)
    refused = command("plot", "result.json", "--kind", "tree", "--out", "tree.png", cwd=tmp_path)
    assert (refused.returncode, "Traceback" in refused.stderr) == (2, False)
