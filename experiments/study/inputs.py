"""The folder `inputs` of a study: its instances, starting plans, and the user's plug-ins."""

import hashlib
import inspect
import linecache
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib import invalidate_caches
from pathlib import Path
from textwrap import dedent
from types import FunctionType
from typing import Any

import cloudpickle

from experiments.grid.cases import Case
from experiments.grid.journal import make_folder
from experiments.grid.plans import plan_document
from experiments.grid.strategies import Strategy
from experiments.study.record import INPUTS, Listing, Stored, StoredCase, StoredStrategy
from instances import InputError, Instance, read
from instances.errors import located, shown
from instances.files.disk import read_bytes, replacing
from instances.files.json_instance import format_json
from lotbound.plugins import module_in
from lotbound.running.subjects import subject_of

_PLUG_IN_FILE = re.compile(r"[^\s=+(,\[][^=+(,\[]*\.py(?=:)")


class Inputs:
    """Packs what a study needs into `folder`, and unpacks it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / INPUTS

    def pack_case(self, name: str, case: Case, start: Any) -> StoredCase:
        """An instance is stored as JSON, and a problem of one's own as a pickle."""
        plan = None if start is None else self._store("start", ".json", plan_document(case.instance, start).encode())
        if isinstance(case.instance, Instance):
            return StoredCase(
                name, self._store("instance", ".json", format_json(case.instance).encode()), case.classes, plan
            )
        try:
            content = cloudpickle.dumps(case.instance)
        except Exception as error:
            raise InputError(f"{shown(name)}: it cannot be stored in the study: {error}") from None
        return StoredCase(name, self._store("problem", ".pickle", content), case.classes, plan)

    def unpack_case(self, stored: StoredCase) -> tuple[Case, Any]:
        """A problem of one's own runs the folder's code. Call this while `importing` that."""
        instance = (
            self._unpickle(stored.file, shown(stored.name)) if stored.is_code else read(self._folder / stored.file)
        )
        start = subject_of(instance).known(self._folder / stored.start if stored.start else None, "start")[0]
        return Case(instance, stored.classes), start

    def pack_strategies(
        self, strategies: Sequence[Strategy], instances: Sequence[Any]
    ) -> tuple[list[StoredStrategy], Stored | None, list[Listing]]:
        """Also the folder with the modules that they and the `instances` draw on, and all of their source."""
        own = [subject_of(one) for one in instances if not isinstance(one, Instance)]
        packed, traces = [], [subject.traced() for subject in own]
        for strategy in strategies:
            settings, found = strategy.traced(own[0] if len(own) == len(instances) else None)
            packed.append(self._pack_strategy(strategy, settings, found.doubt))
            traces.append(found)
        files = {_place_of(module, path): path.read_bytes() for found in traces for module, path in found.files.items()}
        listings = {one.__qualname__: _source_of(one) for found in traces for one in _outermost(found.scripted)}
        listings |= {name: text.decode(errors="replace") for name, text in files.items() if name.endswith(".py")}
        code = _named("code", "", repr(sorted(files.items())).encode()) if files else None
        for name, content in files.items():
            _write(self._folder / str(code) / name, content)
        return packed, code, [Listing(name, text) for name, text in listings.items() if text.strip()]

    def unpack_options(self, stored: StoredStrategy) -> Mapping[str, Any]:
        """This runs the folder's code. Call it while `importing` that."""
        if stored.pickled is None:
            return stored.options
        return dict(self._unpickle(stored.pickled, f"strategy {shown(stored.label)}"))

    @contextmanager
    def importing(self, code: Stored | None) -> Iterator[None]:
        """In this block, and in workers that start in it, the study's modules hide any others of their names."""
        if code is None:
            yield
            return
        if not (folder := (self._folder / code).resolve()).is_dir():
            raise InputError(f"{self._folder / code}: the folder with the study's plug-ins is missing")
        own = {path.name.partition(".")[0] for path in folder.iterdir()}
        hidden = _unloaded(own)
        sys.path.insert(0, str(folder))
        invalidate_caches()
        try:
            yield
        finally:
            sys.path.remove(str(folder))
            _unloaded(own)
            sys.modules.update(hidden)

    def _pack_strategy(self, strategy: Strategy, settings: dict[str, Any], doubt: str) -> StoredStrategy:
        label, words = strategy.label, strategy.in_words()
        options = (
            {"preset": words} if strategy.peer else {key: _by_module(one) for key, one in strategy.options.items()}
        )
        if strategy.is_plain:
            return StoredStrategy(label, words, settings, options, None, doubt)
        try:
            content = cloudpickle.dumps(options)
        except Exception as error:  # the runs may still work, on an executor of threads
            content, doubt = b"", f"its objects cannot be stored: {error}"
        return StoredStrategy(label, words, settings, {}, self._store("strategy", ".pickle", content), doubt)

    def _unpickle(self, file: Stored, what: str) -> Any:
        with located(path := self._folder / file):
            content = read_bytes(path)
            try:
                return cloudpickle.loads(content)
            except Exception as error:
                raise InputError(f"{what} cannot be loaded: {type(error).__name__}: {error}") from error

    def _store(self, kind: str, suffix: str, content: bytes) -> Stored:
        _write(self._folder / (name := _named(kind, suffix, content)), content)
        return name


def _named(kind: str, suffix: str, content: bytes) -> Stored:
    return Stored(f"{kind}-{hashlib.sha256(content).hexdigest()[:16]}{suffix}")


def _write(path: Path, content: bytes) -> None:
    if not (path.is_file() and read_bytes(path) == content):
        make_folder(path.parent)
        with replacing(path) as draft:
            draft.write_bytes(content)


def _place_of(module: str, path: Path) -> str:
    """Where a copy of the module's file is imported by the same name."""
    stem = module.replace(".", "/")
    if path.name.startswith("__init__."):
        return f"{stem}/{path.name}"
    return stem + (".py" if path.suffix == ".py" else "".join(path.suffixes))


def _by_module(choice: Any) -> Any:
    """A plug-in that is named by the path of its file is named by that file's module instead."""
    if type(choice) in (list, tuple):
        return list(map(_by_module, choice))
    if not isinstance(choice, str):
        return choice
    return _PLUG_IN_FILE.sub(lambda found: _module_name(Path(found[0])), choice)


def _module_name(file: Path) -> str:
    return module_in(file.resolve()).__name__ if file.is_file() else str(file)


def _outermost(definitions: list[Any]) -> list[Any]:
    """Those that are not written inside another of them."""
    names = {one.__qualname__ for one in definitions}
    return [one for one in definitions if not any(one.__qualname__.startswith(f"{name}.") for name in names)]


def _source_of(definition: Any) -> str:
    with suppress(OSError, TypeError, SyntaxError):
        return dedent(inspect.getsource(definition))
    # Python cannot find the class of a notebook, but its methods know their cell.
    for method in (one for one in vars(definition).values() if isinstance(one, FunctionType)):
        if cell := linecache.getlines(method.__code__.co_filename):
            return "".join(cell)
    return "# Python has not kept this source. The strategy's pickle holds its compiled code.\n"


def _unloaded(packages: set[str]) -> dict[str, Any]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in packages}
