"""Which source files a piece of code draws on, found without running it."""

import dis
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType

_OURS = ("bnb", "networks", "instances", "relaxations", "heuristics", "lotbound", "experiments")
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}

# Names that show that code runs other code, or reads data, which is only known once it runs.
_RUNS_CODE = "eval exec __import__ import_module exec_module run_path run_module globals CDLL Popen check_output"
_READS_DATA = "read_text read_bytes load loadtxt genfromtxt fromfile read_csv read_excel read_json read_pickle"
_OPAQUE = {*_RUNS_CODE.split(), *_READS_DATA.split()}
_WRITING_MODES = {"w", "a", "x", "wb", "ab", "xb", "wt", "at"}


class UntraceableError(Exception):
    """What a plug-in depends on cannot be told before it runs. The message says why."""


def is_built_in(module: str) -> bool:
    """Whether `module` is part of Python or of lotbound."""
    package = module.partition(".")[0]
    if package in sys.stdlib_module_names:  # unless a file of the user's hides it
        origin = getattr(locate(package), "origin", None) or ""
        return not origin.endswith(".py") or origin.startswith(os.path.dirname(os.__file__))
    return package in _OURS


def is_installed(module: str) -> bool:
    """Whether `module` is part of a library. One that is installed as editable lies elsewhere, and is the user's."""
    spec = locate(module.partition(".")[0])
    places = [spec.origin or "", *(spec.submodule_search_locations or ())] if spec else []
    return any(_LIBRARY_FOLDERS.intersection(Path(place).parts) for place in places)


def locate(module: str) -> ModuleSpec | None:
    """Where `module` is, or would be imported from. Unlike `find_spec`, this imports no package above it."""
    if module in sys.modules:
        return getattr(sys.modules[module], "__spec__", None)
    parent, _, name = module.rpartition(".")
    if not parent:
        return find_spec(module)
    folders = getattr(locate(parent), "submodule_search_locations", None)
    return PathFinder.find_spec(name, list(folders)) if folders else None


def with_inner_code(code: CodeType) -> Iterator[CodeType]:
    """`code`, and that of every function, class and comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner_code(constant)


def imports_of(code: CodeType, package: str | None) -> Iterator[str]:
    """Each module that an import statement in `code` may load. Relative names start from `package`.

    >>> list(imports_of(compile("def f():\\n    from .costs import weight", "rule.py", "exec"), "mine"))
    ['mine', 'mine.costs', 'mine.costs.weight']
    """
    for inner in with_inner_code(code):
        steps = [step for step in dis.get_instructions(inner) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with suppress(ImportError):  # a relative import outside a package loads nothing
                    parts = resolve_name("." * level.argval + step.argval, package).split(".")
                    yield from (".".join(parts[:end]) for end in range(1, len(parts) + 1))
                    yield from (".".join([*parts, member]) for member in members.argval or ())


def outside_inputs(code: CodeType) -> list[tuple[str, str]]:
    """The environment variables that `code` may read, with their values.

    Raises `UntraceableError` if it reads a file, or runs code that it finds on the way. Writing a log is no input.
    """
    found = []
    for inner in with_inner_code(code):
        names, texts = set(inner.co_names), {text for text in inner.co_consts if isinstance(text, str)}
        opaque = (names & _OPAQUE) | (set() if texts & _WRITING_MODES else names & {"open"})
        if opaque:
            raise UntraceableError(f"{inner.co_qualname} uses {min(opaque)}")
        if names & {"environ", "getenv"}:
            found += [(name, value) for name, value in os.environ.items() if name in texts]
    return sorted(found)
