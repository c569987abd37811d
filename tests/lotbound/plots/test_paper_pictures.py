"""At a column's width, nothing that is written covers the data or other writing, or leaves the figure."""

import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.text import Text

import bnb
import experiments
import lotbound
from instances import generators
from lotbound import plots
from lotbound.cli.plot import plot
from tests.bnb.record.records import many_nodes, seven_nodes, write_record
from tests.experiments.bench.test_bench import row

LONG = "bounding=subgradient(steps=50, rule=volume),heuristics=none"


def tree(folder, lines):
    return bnb.read_tree(write_record(folder / "tree.jsonl", lines, name=LONG, bounding=LONG))


def progress(folder):
    ax = plots.plot_progress(tree(folder, seven_nodes()), label=LONG)
    return plots.plot_progress(tree(folder, many_nodes(9)), ax, label="other")


def plan(_):
    ones = np.ones((9, 24))
    labels = {"items": [f"A long name of item {n}" for n in range(9)], "periods": [f"2027-W{n}" for n in range(24)]}
    data = {"stock": ones.tolist(), "load": [ones[0].tolist()], "capacity": [ones[0].tolist()]} | labels
    return plots.plot_plan({"name": LONG, "status": "optimal", "plan": data})[0]


def profile(_):
    labels = ("default", LONG, "highs", "scip")
    runs = [row(str(n), label, seconds=1 + n * at, nodes=1) for n in range(3) for at, label in enumerate(labels)]
    return experiments.plot_profile(runs)


def network(_):
    return plots.plot_network(generators.toledo_armentano_2007(2, 2, 3))


PICTURES = {
    "small tree": lambda folder: plots.plot_tree(tree(folder, seven_nodes())),
    "crowded tree": lambda folder: plots.plot_tree(tree(folder, many_nodes(31))),
    "by bound": lambda folder: plots.plot_tree(tree(folder, many_nodes(31)), height="bound"),
    "two trees": lambda folder: plots.plot_trees([tree(folder, seven_nodes())] * 2)[0],
    "progress": progress,
    "plan": plan,
    "profile": profile,
    "network": network,
}


def writing(figure):
    """The box of each title, axis label, legend and label in the data that is drawn."""
    for ax in figure.axes:
        for artist in (ax.title, ax.xaxis.label, ax.yaxis.label, *ax.texts):
            if artist.get_visible() and artist.get_text().strip():
                yield artist.get_text(), Text.get_window_extent(artist)
        if ax.get_legend():
            yield "the legend", ax.get_legend().get_window_extent()


@pytest.mark.parametrize("name", PICTURES)
def test_no_writing_collides(tmp_path, name):
    with plots.paper_style("column"):
        figure = PICTURES[name](tmp_path).figure
        figure.canvas.draw()
        boxes = list(writing(figure))
        legends = [ax.get_legend().get_window_extent() for ax in figure.axes if ax.get_legend()]
        frames = [frame for ax in figure.axes for frame in (ax.bbox, ax.xaxis.get_tightbbox()) if frame]
    assert len(boxes) >= 3
    assert [(one, other) for (one, box), (other, near) in combinations(boxes, 2) if box.fully_overlaps(near)] == []
    assert [text for text, box in boxes if not (figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1))] == []
    assert not any(legend.fully_overlaps(frame) for legend in legends for frame in frames)


@pytest.mark.parametrize("size", [(12, 7), (24, 4)])
def test_a_tree_that_has_room_keeps_all_of_its_labels(tmp_path, size):
    ax = plots.plot_tree(tree(tmp_path, seven_nodes()))
    ax.figure.set_size_inches(size)
    ax.figure.canvas.draw()
    assert sum(text.get_visible() for text in ax.texts) == 6 + 6  # the finite bounds, and the decisions


def test_a_vector_picture_has_a_columns_width_unless_another_is_given(tmp_path):
    record = write_record(tmp_path / "tree.jsonl", seven_nodes())
    plot([record], tmp_path / "tree.pdf")
    content = (tmp_path / "tree.pdf").read_bytes()
    assert float(re.search(rb"/MediaBox \[ 0 0 ([0-9.]+)", content)[1]) == pytest.approx(3.4 * 72)
    assert b"/Type3" not in content
    plot([record], tmp_path / "tree.svg", width="5")
    assert 'width="360pt"' in (tmp_path / "tree.svg").read_text()
    for width in ("colum", "0", "nan", "900"):
        with pytest.raises(lotbound.InputError, match="width: choose column, page, or from"):
            plot([record], tmp_path / "tree.svg", width=width)
