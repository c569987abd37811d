"""A program that was written against a release keeps working. The stored surfaces are never written again."""

import json

import pytest

from tests import surface
from tests.support import RELEASES


@pytest.fixture(params=RELEASES)
def released(request):
    return json.loads((RELEASES[request.param] / "surface.json").read_text())


def accepts_old_calls(old, new):
    """Old arguments keep their names, places and defaults, and new ones are optional."""
    by_name = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in by_name or default not in (None, by_name[name][2]):
            return False
        if "POSITIONAL" in kind and by_name[name][:2] != (place, kind):
            return False
    added = (one for one in new if one[0] not in {name for name, _, _ in old})
    return all(default is not None or kind.startswith("VAR") for _, kind, default in added)


@pytest.mark.parametrize(
    "changed", [lambda b, a=1: 0, lambda a, b=2: 0, lambda a, *, b=1: 0, lambda a, b=1, *, c: 0, lambda a: 0]
)
def test_a_break_would_be_noticed(changed):
    assert not accepts_old_calls(surface.arguments(lambda a, b=1: 0), surface.arguments(changed))


def test_every_public_name_is_there_and_takes_its_arguments(released):
    names = surface.names()
    assert released["names"].keys() - names.keys() == set()
    assert [name for name, old in released["names"].items() if old and not accepts_old_calls(old, names[name])] == []


def test_every_flag_is_there_with_its_default(released):
    flags, released = surface.flags(), released["flags"]
    assert released.keys() - flags.keys() == set()
    assert [flag for flag, default in released.items() if default not in ("required", flags[flag])] == []


def test_every_plug_in_preset_and_family_keeps_its_name(released):
    assert released["choices"].keys() <= set(surface.choices())


def test_the_generators_give_the_same_instances(released):
    for words, fingerprint in released["generated"].items():
        assert surface.fingerprint_of(words) == fingerprint, words
