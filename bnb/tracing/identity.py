"""A hash of all that some plug-ins or blocks depend on, so that a saved run is reused only if it would be the same.

The walk starts at the plug-in objects, and follows their attributes, classes and base classes, and the globals,
closures and imports of the user's functions. A module of the user's counts with its whole file, and with the files that
it imports. A script or a notebook counts only with what the walk reaches, so that one can go on editing the rest of it.
An installed library counts by name.
"""

import hashlib
import sys
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any, NamedTuple

from bnb.tracing.sources import (
    UntraceableError,
    imports_of,
    is_built_in,
    is_installed,
    locate,
    outside_inputs,
    with_inner_code,
)

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...))
_WRAPPED = {property: "fget", cached_property: "func", staticmethod: "__func__", classmethod: "__func__"}


class Trace(NamedTuple):
    """What some plug-ins draw on."""

    digest: str
    doubt: str
    """Why that cannot be told in full; or empty."""
    files: dict[str, Path]
    """The user's modules, by name."""
    scripted: list[Any]
    """The classes and functions of a script or a notebook."""


def trace(plugins: Iterable[object]) -> Trace:
    """Walk over all that `plugins` reach.

    >>> from bnb import Reliability
    >>> trace([Reliability(4)]).digest == trace([Reliability()]).digest != trace([Reliability(5)]).digest
    True
    """
    plugins = list(plugins)
    walk = _Walk({type(plugin).__module__.partition(".")[0] for plugin in plugins})
    try:
        described = walk.describe(plugins)
    except RecursionError:
        described, walk.doubt = None, "its objects are nested too deeply"
    digest = hashlib.sha256(repr([described, sorted(walk.files.items())]).encode()).hexdigest()
    return Trace(digest, walk.doubt, walk.paths, walk.scripted)


class _Walk:
    """Turns objects into nested lists of plain values, and notes the user's `files` that it passes.

    The packages `own` define a plug-in, and so are the user's even if they are installed.
    """

    def __init__(self, own: set[str]) -> None:
        self.own = own
        self.files: dict[str, str] = {}
        self.paths: dict[str, Path] = {}
        self.scripted: list[Any] = []
        self.doubt = ""
        self._seen: dict[int, tuple[int, object]] = {}  # holding each object keeps its id from being used again
        self._is_users = {"__main__": True}
        self._scanned: set[str] = set()

    def describe(self, value: Any) -> object:
        if type(value) in _PLAIN:
            return value
        if type(value) is tuple:
            return tuple(map(self.describe, value))
        if type(value) in (set, frozenset):
            return sorted(map(repr, map(self.describe, value)))
        if id(value) in self._seen:
            return ["again", self._seen[id(value)][0]]
        self._seen[id(value)] = len(self._seen), value
        if type(value) is list:
            return list(map(self.describe, value))
        if type(value) in (dict, MappingProxyType):
            return list(map(self.describe, value.items()))
        if isinstance(value, ModuleType):
            self._add_module(value.__name__)
            return value.__name__
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, value.co_varnames, self.describe(value.co_consts)]
        if not isinstance(value, type | FunctionType):
            return self._instance(value)
        if value.__module__ == "__main__":
            self.scripted.append(value)
        return self._class(value) if isinstance(value, type) else self._function(value)

    def _class(self, kind: type) -> object:
        if not self._add_module(kind.__module__):
            return [kind.__module__, kind.__qualname__]
        members = {
            name: member
            for name, member in vars(kind).items()
            if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
        }
        return [kind.__qualname__, self.describe(kind.__bases__), self.describe(members)]

    def _function(self, function: FunctionType) -> object:
        code, space = function.__code__, function.__globals__
        try:
            closure = tuple(cell.cell_contents for cell in function.__closure__ or ())
        except ValueError:
            return self._cannot_tell(f"{code.co_qualname} uses a variable that has no value yet")
        if not self._add_module(space.get("__name__") or "__main__"):  # but it may wrap a function of the user's
            return [space["__name__"], code.co_qualname, self.describe(closure)]
        for module in imports_of(code, space.get("__package__")):
            if "." not in module and module not in sys.modules and not locate(module):
                self._cannot_tell(f"{code.co_qualname} imports {module}, which is not on the path yet")
            self._add_module(module, is_imported_late=True)
        names = sorted({name for inner in with_inner_code(code) for name in inner.co_names})
        used = self._named(space, names, set())
        parts = code, function.__defaults__, function.__kwdefaults__, vars(function), closure, used
        return [self._inputs(code), self.describe(parts)]

    def _named(self, space: dict[str, Any], names: list[str], passed: set[int]) -> list[object]:
        """What `names` stand for in a module, and in the user's modules among them, as in `costs.weight`."""
        passed.add(id(space))
        found: list[Any] = [space[name] for name in names if name in space]
        for value in found[:]:
            if isinstance(value, ModuleType) and id(vars(value)) not in passed and self._add_module(value.__name__):
                found += self._named(vars(value), names, passed)
        return found

    def _instance(self, value: Any) -> object:
        """A wrapper, such as Numba's or `functools.cache`'s, is its function. Another object is what it pickles to."""
        if type(value) in _WRAPPED:
            return self.describe(getattr(value, _WRAPPED[type(value)]))
        try:
            attributes = getattr(value, "__dict__", {})
            if "__wrapped__" in attributes and not self._add_module(type(value).__module__):
                parts = attributes["__wrapped__"]
            elif isinstance(parts := value.__reduce_ex__(4), tuple):  # after the state come iterators of its items
                parts = (*parts[:3], *(tuple(items or ()) for items in parts[3:5]))
        except Exception:
            return self._cannot_tell(f"it uses a {type(value).__name__}, whose state cannot be read")
        return [self.describe(type(value)), self.describe(parts)]

    def _inputs(self, code: CodeType) -> object:
        try:
            return outside_inputs(code)
        except UntraceableError as error:
            return self._cannot_tell(str(error))

    def _cannot_tell(self, reason: str) -> object:
        self.doubt = self.doubt or reason
        return reason

    def _add_module(self, module: str, is_imported_late: bool = False) -> bool:
        """Whether `module` is the user's. If so, note its file, and those that it imports.

        A module that a function imports when it is called may not be loaded, and so all of its code counts as called.
        """
        package = module.partition(".")[0]
        if package not in self._is_users:
            self._is_users[package] = not is_built_in(package) and (package in self.own or not is_installed(package))
        is_new = module not in (self._scanned if is_imported_late else self.files)
        if self._is_users[package] and is_new and module != "__main__":
            self._add_file(module, is_imported_late)
        return self._is_users[package]

    def _add_file(self, module: str, is_imported_late: bool) -> None:
        spec = locate(module)
        if not (spec and spec.has_location and spec.origin):
            return
        try:
            source = Path(spec.origin).read_bytes()
            code = compile(source if spec.origin.endswith(".py") else "", spec.origin, "exec", dont_inherit=True)
        except (OSError, SyntaxError, ValueError):
            self._cannot_tell(f"the source of {module} cannot be read")
            return
        self.files[module], self.paths[module] = hashlib.sha256(source).hexdigest(), Path(spec.origin)
        if "." in module:  # an import runs the packages above a module too
            self._add_module(module.rpartition(".")[0])
        if is_imported_late:
            self._scanned.add(module)
            self.files[module] += repr(self._inputs(code))
        for imported in imports_of(code, module if spec.submodule_search_locations else module.rpartition(".")[0]):
            self._add_module(imported, is_imported_late)
