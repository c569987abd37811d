"""Our top-level packages have common names. This says so when a user's own module hides one."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

PACKAGES = ("bnb", "networks", "instances", "relaxations", "heuristics")
LABORATORY = "experiments"
"""The solver does without this package, so a user's module of that name is a fault only once ours is asked for."""

_IN_THE_LABORATORY = ("Comparison", "Repetition", "Run", "compare", "load", "plot_profile", "rerun")
_HOME = Path(__file__).resolve().parent.parent


class NameClashError(ImportError):
    """A module of the user's has the name of one of lotbound's packages."""


def check_names(*further: str) -> None:
    """Raise `NameClashError` unless each package would be imported from beside this one."""
    for name in (*PACKAGES, *further):
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None)
        else:
            origin = getattr(find_spec(name), "origin", None)
        if _is_foreign(origin, name):
            raise NameClashError(clash_message(origin, name), name=name, path=origin)


def clash_message(path: object, name: str) -> str:
    return f"{path} clashes with lotbound's own package '{name}' and shadows it; rename it, say to my_{name}"


def is_ours(file: Path) -> bool:
    return any(file.resolve().is_relative_to(_HOME / name) for name in (*PACKAGES, LABORATORY, "lotbound"))


class HiddenLaboratory:
    """A finder for Python's import system. It makes a user's `experiments.py` explain why it has no `compare`."""

    @classmethod
    def install(cls) -> None:
        sys.meta_path.insert(0, cls())
        if (module := sys.modules.get(LABORATORY)) and _is_foreign(getattr(module, "__file__", None), LABORATORY):
            _explaining(module)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        spec: Any = PathFinder.find_spec(name) if name == LABORATORY else None
        if not (spec and _is_foreign(spec.origin, name)):
            return None
        spec.loader.create_module = lambda _: _explaining(ModuleType(name))
        return spec


def _explaining(module: ModuleType) -> ModuleType:
    def missing(name: str) -> Any:
        if name in _IN_THE_LABORATORY:
            raise NameClashError(clash_message(module.__file__, LABORATORY), name=LABORATORY, path=module.__file__)
        raise AttributeError(f"module {LABORATORY!r} has no attribute {name!r}")

    vars(module).setdefault("__getattr__", missing)
    return module


def _is_foreign(origin: str | None, name: str) -> bool:
    return bool(origin) and Path(str(origin)).resolve() != (_HOME / name / "__init__.py").resolve()
