"""Our top-level packages have common names. This says so when a user's own module hides one."""

import sys
from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("bnb", "networks", "instances", "relaxations", "heuristics")


class NameClashError(ImportError):
    """A module of the user's has the name of one of lotbound's packages."""


def check_names() -> None:
    """Raise `NameClashError` unless each package would be imported from beside this one."""
    home = Path(__file__).resolve().parent.parent
    for name in PACKAGES:
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None)
        else:
            origin = getattr(find_spec(name), "origin", None)
        if origin and Path(origin).resolve() != (home / name / "__init__.py").resolve():
            raise NameClashError(clash_message(origin, name), name=name, path=origin)


def clash_message(path: object, name: str) -> str:
    return f"{path} clashes with lotbound's own package '{name}' and shadows it; rename it, say to my_{name}"
