import json

import pytest

import lotbound
from lotbound.models import MODELS
from lotbound.names import parse_name, split_names, split_outside
from lotbound.presets import assemble
from tests.support import ROOT, command


class Mine:
    def __init__(self, depth: int = 1, word="a", weights=()):
        self.depth, self.word, self.weights = depth, word, weights

    def branch(self, node, relaxation, search):
        return None


def parts(**choices):
    return assemble(MODELS["clsp"], **choices)


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("a", {}),
        (" a ( ) ", {}),
        ("a(x=1, y=-2.5, z=1e+3, w=inf,)", {"x": 1, "y": -2.5, "z": 1000.0, "w": float("inf")}),
        ("a(x=True, y=false, z=None)", {"x": True, "y": False, "z": None}),
        ("a(x=best-bound, y='1, )', z=m:C(u=1, v=2))", {"x": "best-bound", "y": "1, )", "z": "m:C(u=1, v=2)"}),
        ("a(x=[1, [b], 'c,d'])", {"x": [1, ["b"], "c,d"]}),
        ("a(x=__import__('os').getpid(), y=1+1)", {"x": "__import__('os').getpid()", "y": "1+1"}),
    ],
)
def test_arguments_are_parsed_and_never_evaluated(text, arguments):
    assert parse_name(text) == ("a", arguments)


def test_a_separator_inside_brackets_separates_nothing():
    assert split_outside("label=Ann's, b=f(x=1, y=')')", ",") == ["label=Ann's", "b=f(x=1, y=')')"]
    assert split_names("dive+neighbourhoods(nodes=1e+2)") == ["dive", "neighbourhoods(nodes=1e+2)"]


def test_every_role_takes_arguments():
    made = parts(
        bounding="subgradient(steps=7, fixing=false)",
        selection="plunge(reach=1)",
        branching=f"{__name__}:Mine(depth=3, word=deep, weights=[1, 2])",
        heuristics=["paper(steps=4)", "neighbourhoods(nodes=1e2)"],
    )
    assert (made.bounding.steps, made.bounding.fixing, made.settings["fixing"]) == (7, False, False)
    assert (made.selection.reach, made.seeds[0].steps, made.heuristics[0].nodes) == (1, 4, 100)
    assert vars(made.branching) == {"depth": 3, "word": "deep", "weights": [1, 2]}


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"bounding": "subgradient(steps=50"}, r"bounding: .* a closing \) is missing"),
        ({"bounding": "subgradient)"}, "character 12 closes nothing"),
        ({"bounding": "subgradient(steps=5)x"}, "nothing may follow"),
        ({"bounding": "subgradient(steps=5)(steps=6)"}, "nothing may follow"),
        ({"bounding": "subgradient(50)"}, "expected key=value, not '50'"),
        ({"bounding": "subgradient(steps=1, steps=2)"}, "steps is given twice"),
        (
            {"bounding": "subgradient(stepps=5)"},
            "bounding subgradient: unknown argument 'stepps' .did you mean 'steps'",
        ),
        ({"bounding": "subgradient(steps=many)"}, "steps: expected a whole number.* not 'many'"),
        ({"bounding": "subgradient(steps=2.5)"}, "steps: expected a whole number"),
        ({"bounding": "subgradient(steps=-1)"}, "steps: must be a number from 0"),
        ({"bounding": "exact-dual(cuts=true)", "cuts": False}, "the two differ"),
        ({"bounding": "subgradiant(steps=5)"}, "unknown bounding 'subgradiant'"),
        ({"bounding": "a(x=" * 30 + ")" * 30}, "past the limit of 20 levels"),
        ({"selection": "depth-first(x=1)"}, "takes no arguments"),
        ({"branching": "reliability(history=old)"}, "history: expected a History from Python or none"),
        ({"branching": f"{__name__}:Mine(depth=deep)"}, "depth: expected a whole number"),
        ({"heuristics": ["paper(model=clsp)"]}, "unknown argument 'model'"),
    ],
)
def test_a_slip_in_a_name_is_refused_with_its_cause(choices, words):
    with pytest.raises(lotbound.InputError, match=words):
        parts(**choices)


def test_the_command_line_takes_arguments_and_records_them():
    words = "solve", ROOT / "examples/bakery.json", "--json", "--node-limit", 3, "--heuristics", "none", "--branching"
    never, always = (json.loads(command(*words, f"reliability(probes={n})").stdout) for n in (0, 9))
    assert always["settings"]["branching"] == "reliability(probes=9)"
    assert never["probes"] == 0 < always["probes"]
