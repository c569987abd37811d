"""Tree records that are written by hand, so that a test knows what is in them."""

import json
import random


def write_record(path, lines, **header):
    head = {"format": "lotbound-tree", "version": 1, "bounding": "b", "selection": "s", "branching": "r"} | header
    path.write_text("".join(json.dumps(line) + "\n" for line in [head, *lines]))
    return path


def seven_nodes(words="set up rye in May"):
    """The root has the children 1 and 2; 1 has 3 and 4, and 2 has 5 and 6. Node 3 finds a plan, and 6 the optimum."""
    rows = [
        (0, None, 0, None, 100, "branched", 1, 100),
        (1, 0, 1, "no setup of rye in May", 104, "branched", 2, 100),
        (3, 1, 2, "no setup of oats in June", 130, "solved", 3, 100),
        (4, 1, 2, "set up oats in June", None, "infeasible", 4, 100),
        (2, 0, 1, words, 107, "branched", 5, 107),
        (6, 2, 2, "set up spelt in July", 111.5, "solved", 6, 107),
        (5, 2, 2, "no setup of spelt in July", 119, "pruned", 7, 111.5),
    ]
    keys = "id", "parent", "depth", "decision", "bound", "outcome", "order", "tree_bound"
    lines = [dict(zip(keys, row, strict=True), seconds=row[6] / 10) for row in rows]
    for line in (lines[2], lines[5]):
        found = {"objective": line["bound"], "source": "leaf", "nodes": line["order"], "seconds": line["seconds"]}
        line["incumbents"] = [found]
    lines[5]["in_subtree"] = lines[6]["in_subtree"] = True
    lines[-1]["end"] = {"status": "optimal"}
    return lines


def many_nodes(count):
    """A ragged tree: a random leaf is branched until there are `count` nodes."""
    draw = random.Random(0)
    lines = [{"id": 0, "parent": None, "depth": 0, "decision": None, "bound": 1000.0, "outcome": "pruned"}]
    leaves = lines[:]
    while len(lines) < count:
        parent = leaves.pop(draw.randrange(len(leaves)))
        parent["outcome"], where = "branched", f"item {draw.randrange(30)} in period {draw.randrange(20)}"
        for side in ("no setup of", "set up"):
            child = {"id": len(lines), "parent": parent["id"], "depth": parent["depth"] + 1, "outcome": "pruned"}
            lines.append(child | {"decision": f"{side} {where}", "bound": parent["bound"] + draw.random()})
            leaves.append(lines[-1])
    for order, line in enumerate(lines, start=1):
        line |= {"order": order, "seconds": order / 1e5, "tree_bound": 1000 + order / count}
    lines[-1]["incumbents"] = [{"objective": lines[-1]["bound"], "source": "leaf", "nodes": count, "seconds": 1}]
    return lines
