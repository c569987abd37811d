"""A mutated tree record or checkpoint is read, or refused as bad input. `FUZZ_ROUNDS=100` gives the long form."""

import hashlib
import json
import os
import random
import warnings
from contextlib import suppress
from math import inf, nan

import matplotlib.pyplot as plt
import numpy as np
import pytest

import bnb
import lotbound
from bnb.storage.packing import ROW
from lotbound.cli.plot import plot
from tests.support import branching_case

ROUNDS = range(int(os.environ.get("FUZZ_ROUNDS", "1")))
NUMBERS = [0, 1, -1, 2, 7, 39, 2**31 - 1, -(2**31), 2**62, -(2**63), 10**400, 0.5, 1e308, -1e308, inf, -inf, nan]
VALUES = [*NUMBERS, None, True, "", "nan", "-inf", "$\\x{", "\ud800", "x" * 5000, [], {}, [[]], [1, 2, 3], {"a": 1}]


def mutated_bytes(content, chance):
    at, length = chance.randrange(len(content)), chance.choice([1, 1, 2, 8, 61, 300])
    other = chance.randrange(len(content))
    middle = chance.choice([b"", chance.randbytes(length), content[other : other + length], b"[" * 3000, b"9" * 5000])
    return content[:at] + middle + chance.choice([content[at:], *[content[at + length :]] * 4, b""])


def mutated_data(data, chance):
    """One entry, at any depth, is changed or removed."""
    if not isinstance(data, dict | list) or not data or chance.random() < 0.05:
        return chance.choice(VALUES)
    data, key = data.copy(), chance.choice(list(data) if isinstance(data, dict) else range(len(data)))
    if chance.random() < 0.15:
        del data[key]
    else:
        data[key] = mutated_data(data[key], chance)
    return data


def mutated_record(content, chance):
    lines = content.splitlines(keepends=True)
    at, kind = chance.choice([0, 1, -1, chance.randrange(len(lines))]), chance.random()
    if kind < 0.25:
        return mutated_bytes(content, chance)
    if kind < 0.35:
        return b"".join(chance.choice([lines[:at], lines[:at] + lines[at + 1 :], lines[:1] + lines[:0:-1]]))
    lines[at] = json.dumps(mutated_data(json.loads(lines[at]), chance)).encode() + b"\n"
    return b"".join(lines)


def mutated_checkpoint(content, chance):
    """Mostly with the checksum made right again."""
    (first, line, rows), kind = content.split(b"\n", 2), chance.random()
    header = json.loads(first)
    if kind < 0.1:
        return mutated_bytes(content, chance)
    if kind < 0.15:
        return b"\n".join([json.dumps(mutated_data(header, chance)).encode(), line, rows])
    if kind < 0.25:
        line, rows = chance.choice([(mutated_bytes(line, chance), rows), (line, mutated_bytes(rows, chance))])
    elif kind < 0.65:
        line = json.dumps(mutated_data(json.loads(line), chance)).encode()
    else:
        table = np.frombuffer(rows, ROW).copy()
        with suppress(OverflowError, ValueError):  # the field cannot hold that number
            table[chance.choice(ROW.names)][chance.randrange(len(table))] = chance.choice(NUMBERS)
        rows = table.tobytes()
    header["sha256"] = hashlib.sha256(json.dumps(header["product_version"]).encode() + line + b"\n" + rows).hexdigest()
    return b"\n".join([json.dumps(header).encode(), line, rows])


@pytest.fixture
def files(tmp_path):
    files = {"checkpoint": tmp_path / "saved", "tree": tmp_path / "tree.jsonl"}
    lotbound.solve(branching_case("clsp")[0], branching="setup-counts", node_limit=6, **files)
    return files


def is_read(function, *arguments, **options):
    """The command turns an `InputError`, and nothing else, into exit status 2."""
    try:
        function(*arguments, **options)
    except lotbound.InputError:
        return False
    return True


@pytest.mark.parametrize("seed", ROUNDS)
@pytest.mark.parametrize(("name", "mutated"), [("checkpoint", mutated_checkpoint), ("tree", mutated_record)])
def test_a_search_goes_on_from_a_mutated_file_or_refuses_it(tmp_path, files, name, mutated, seed):
    chance, whole, clean = random.Random(seed), {key: path.read_bytes() for key, path in files.items()}, []

    def go_on():
        bounding = chance.choice(["exact-dual", "subgradient", "network"])
        result = lotbound.solve(branching_case("clsp")[0], bounding=bounding, node_limit=4, heuristics=[], **files)
        json.dumps(result.to_dict(), allow_nan=False)
        return result

    for _ in range(100):
        for key, path in files.items():
            path.write_bytes(mutated(whole[key], chance) if key == name else whole[key])
        with suppress(lotbound.InputError):
            clean.append(not go_on().warnings)
            assert name == "tree" or bnb.read_tree(files["tree"])
    assert len(clean) > 5
    assert sum(clean) < 100


@pytest.mark.parametrize("seed", ROUNDS)
def test_a_mutated_record_is_drawn_or_refused(tmp_path, files, seed):
    chance, whole, path, drawn = random.Random(seed), files["tree"].read_bytes(), files["tree"], 0
    for turn in range(150):
        path.write_bytes(mutated_record(whole, chance))
        if is_read(plot, [path], tmp_path / chance.choice(["tree.dot", "tree.vbc"])) and turn % 8 == 0:
            options = chance.choice([{}, {"height": "bound"}, {"kind": "progress"}])
            with warnings.catch_warnings(action="ignore"):
                drawn += is_read(plot, [path], tmp_path / "tree.svg", **options)
            plt.close("all")
    assert drawn
