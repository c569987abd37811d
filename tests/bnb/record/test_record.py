import json
import re

import matplotlib.pyplot as plt
import networkx as nx
import pytest

import bnb
from bnb.plots import plot_progress, plot_tree, plot_trees
from examples.knapsack import Dantzig, Knapsack


class Named(Knapsack):
    def describe(self, decision):
        return f'"x{decision.quantity}" \\ $\\bad{{$\n= {decision.lower}'

    def quantities(self, packed):
        return packed


def recorded(path, *observers, selection=bnb.BestBound, kind=Knapsack):
    problem = kind([61, 34, 88, 47, 53, 29, 76, 40, 95, 18], [27, 16, 41, 23, 25, 15, 37, 21, 46, 10], 130)
    recorder = bnb.TreeRecorder(path)
    search = bnb.Search(problem, Dantzig(), bnb.MostFractional(), selection(), observers=[recorder, *observers], gap=0)
    return search.run(), bnb.read_tree(path)


@pytest.mark.parametrize("selection", [bnb.BestBound, bnb.DepthFirst, bnb.TaHybrid])
@pytest.mark.parametrize("limit", [0, 7, 10**6])
def test_every_node_that_was_created_has_one_line(tmp_path, selection, limit):
    search, tree = recorded(tmp_path / "tree.jsonl", bnb.NodeLimit(limit), selection=selection)
    header, *lines = map(json.loads, (tmp_path / "tree.jsonl").read_text().splitlines())
    assert (header["format"], header["version"]) == ("lotbound-tree", 1)
    assert sorted(line["id"] for line in lines) == list(range(search.created))
    assert sorted(line["order"] for line in lines if line["order"]) == list(range(1, search.nodes + 1))
    assert {line["id"] for line in lines if line["outcome"] == "open"} == {node.id for node in search.frontier}
    assert all(len(tree.children.get(line["id"], ())) == 2 * (line["outcome"] == "branched") for line in lines)
    assert nx.is_arborescence(tree.to_networkx())
    assert tree.end["status"] == search.status


def test_the_record_has_each_incumbent_and_the_problems_own_words(tmp_path):
    found = []
    watcher = type("Watcher", (), {"incumbent_found": lambda self, incumbent, search: found.append(incumbent)})
    _, tree = recorded(tmp_path / "tree.jsonl", watcher())
    assert [(one["objective"], one["source"]) for one in tree.incumbents] == [one[1:3] for one in found]
    assert len(found) > 1
    assert re.fullmatch("(pack|leave) object [0-9]+", tree.nodes[1].decision)
    assert tree.best_path()[-1] == tree.incumbents[-1]["node"]


def test_the_best_path_keeps_to_the_best_solution(tmp_path):
    search, tree = recorded(tmp_path / "tree.jsonl", kind=Named)
    path = [tree.nodes[number] for number in tree.best_path()]
    assert [node.parent for node in path] == [None, *(node.id for node in path[:-1])]
    assert path[-1].outcome != "branched"
    assert all(search.incumbent.solution[node.range[0]] == node.range[1] for node in path[1:])


def test_no_label_breaks_dot_or_vbc(tmp_path):
    _, tree = recorded(tmp_path / "tree.jsonl", kind=Named)
    edges = re.findall(r'^  "\d+" -> "\d+" \[label="(?:[^"\\\n]|\\.)*"(?:, penwidth=3)?\];$', tree.to_dot(), re.M)
    assert len(edges) == len(tree.nodes) - 1
    known = {"0"}
    for line in tree.to_vbc().splitlines()[5:]:
        clock, action, first, *rest = line.split()
        assert re.fullmatch(r"\d\d:\d\d:\d\d\.\d\d", clock)
        assert action in "UL" or first in known
        known |= set(rest[:1]) if action == "N" else set()
    assert len(known) == len(tree.nodes) + 1


def test_a_record_that_was_cut_off_opens_and_a_damaged_one_names_its_line(tmp_path):
    path = tmp_path / "tree.jsonl"
    recorded(path)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:6]) + lines[6][:20])
    assert len(bnb.read_tree(path).nodes) == 5
    path.write_text("".join([*lines[:3], lines[3].replace('"depth"', '"deep"'), *lines[4:]]))
    with pytest.raises(bnb.TreeFileError, match="line 4: depth"):
        bnb.read_tree(path)
    path.write_text(lines[0].replace('"version": 1', '"version": 2'))
    with pytest.raises(bnb.TreeFileError, match="newer"):
        bnb.read_tree(path)


@pytest.mark.parametrize("height", ["depth", "bound"])
@pytest.mark.parametrize("limit", [0, 9, 10**6])
def test_the_picture_has_a_mark_for_each_node(tmp_path, height, limit):
    _, tree = recorded(tmp_path / "tree.jsonl", bnb.NodeLimit(limit), kind=Named)
    _, ax = plt.subplots()
    assert plot_tree(tree, ax, height) is ax
    assert sum(len(line.get_xdata()) for line in ax.lines if line.get_linestyle() == "None") == len(tree.nodes)
    ax.figure.savefig(tmp_path / "tree.png")


def test_trees_side_by_side_share_their_scale_and_progress_ends_at_the_optimum(tmp_path):
    search, whole = recorded(tmp_path / "whole.jsonl")
    left, right = plot_trees([whole, recorded(tmp_path / "part.jsonl", bnb.NodeLimit(3))[1]])
    assert left.get_ylim() == right.get_ylim()
    assert [line.get_ydata()[-1] for line in plot_progress(whole, against="nodes").lines] == [search.objective] * 2
