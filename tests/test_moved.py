import json
from importlib import import_module

import pytest

from tests.support import ROOT

RELEASED = json.loads((ROOT / "tests/stored/version-1/modules.json").read_text())
"""Each module of release 0.1.0, with the public functions and classes that it defined."""


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_import_path_still_works(module):
    assert [name for name in RELEASED[module].split() if not hasattr(import_module(module), name)] == []


def test_an_old_path_gives_the_same_class_as_the_new_one():
    assert import_module("bnb.team.leader").Team is import_module("bnb.workers").Team
    assert import_module("lotbound.recipe").Recipe is import_module("lotbound.factory").SearchFactory
    assert import_module("lotbound.keeping").keeping is import_module("lotbound.search_files").open_search_files
