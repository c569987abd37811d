"""Keep the import paths of earlier releases working. Each gives the module that now stands in its place."""

import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.machinery import ModuleSpec
from operator import attrgetter
from types import ModuleType
from typing import Any

MOVED = {
    "bnb.checkpoint": "bnb.storage.checkpoint",
    "bnb.compiled": "bnb.jit",
    "bnb.drafts": "bnb.atomic",
    "bnb.errors": "bnb.storage.errors",
    "bnb.executors": "bnb.workers.executors",
    "bnb.packing": "bnb.storage.packing",
    "bnb.palette": "bnb.record.palette",
    "bnb.plots.timeline": "bnb.record.timeline",
    "bnb.storage.atomic": "bnb.atomic",
    "bnb.team": "bnb.workers",
    "bnb.team.helper": "bnb.workers.helper",
    "bnb.team.leader": "bnb.workers.leader",
    "bnb.trace": "bnb.record.trace",
    "bnb.unsigned": "bnb.jit.unsigned",
}


class Redirect:
    """A finder and loader for Python's import system. `moved` has the new path of each old one."""

    def __init__(self, moved: Mapping[str, str]) -> None:
        self.moved = moved

    def find_spec(self: Any, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in self.moved else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.moved[module.__name__])


def redirect_old_paths(moved: Mapping[str, str] = MOVED) -> None:
    """It goes first, or else `bnb.team.leader` would be found in the new folder and loaded a second time."""
    sys.meta_path.insert(0, Redirect(moved))


def forwarded(path: str) -> Any:
    """A property that reads and writes the attribute of a part, such as `"rule.probes"`."""
    owner, _, name = path.rpartition(".")
    return property(attrgetter(path), lambda self, value: setattr(attrgetter(owner)(self), name, value))
