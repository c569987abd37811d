"""Plug-ins by name: a built-in one, or a user's `module:Class` or `folder/file.py:Class`."""

import hashlib
import sys
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

import bnb
import relaxations
from instances.errors import InputError, located, shown, unknown
from lotbound.choices.arguments import checked_arguments, parameters_of
from lotbound.clash import LABORATORY, PACKAGES, clash_message, is_ours
from lotbound.names import parse_name, split_names, split_outside

__all__ = ["BOUNDINGS", "BRANCHINGS", "SELECTIONS", "resolve", "resolve_branching", "split_names"]


def _by_name(*classes: Any) -> dict[str, Callable[..., Any]]:
    return {plugin.name: plugin for plugin in classes}


BOUNDINGS = _by_name(
    relaxations.ExactDual, relaxations.Subgradient, relaxations.NetworkBound, relaxations.Surrogate, relaxations.Period
)
SELECTIONS = _by_name(bnb.BestBound, bnb.DepthFirst, bnb.BreadthFirst, bnb.BestEstimate, bnb.Plunge, bnb.TaHybrid)
BRANCHINGS = _by_name(
    bnb.MostFractional,
    bnb.PseudoCost,
    bnb.Strong,
    bnb.Reliability,
    relaxations.FeasibleFirst,
    relaxations.SetupCounts,
    relaxations.LookAhead,
    relaxations.LargestSetupCost,
    relaxations.TaHybridBranching,
)

# For each role, the sets of methods of which a plug-in must have one in full.
_METHODS: dict[str, list[tuple[str, ...]]] = {
    "bounding": [("bound",)],
    "selection": [("push", "pop", "__len__")],
    "branching": [("branch",)],
    "heuristic": [("propose",), ("seed",)],
    "further bound": [("propose",), ("seed",)],
}


def resolve(role: str, choice: object, built_in: Mapping[str, Callable[..., Any]], **options: Any) -> Any:
    """The plug-in that `choice` is, or names with its arguments (see `lotbound.names`).

    `options` go to a built-in one that has them, unless its name gives another value.
    """
    plugin = choice
    if isinstance(choice, str):
        with located(role):
            name, arguments = parse_name(choice)
        if role == "branching":
            name = relaxations.LookAhead.name if name == "default" else name
            arguments |= _wrapped_rule(name, arguments, built_in)
        if name in built_in:
            plugin = _make_built_in(f"{role} {name}", built_in[name], arguments, options)
        elif ":" not in name:
            raise unknown(role, name, [*built_in, "module:Class"])
        elif isinstance(plugin := _load(role, name), type) or (arguments and callable(plugin)):
            plugin = _make(f"{role} {name}", plugin, arguments, {})
        elif arguments:
            raise InputError(f"{role} {name}: it is an object, and only a class takes arguments")
    elif isinstance(choice, type):
        plugin = _make(f"{role} {choice}", choice, {}, {})
    if not any(all(callable(getattr(plugin, name, None)) for name in names) for names in _METHODS[role]):
        needed = " or ".join(", ".join(names) for names in _METHODS[role])
        raise InputError(f"{role}: {shown(choice)} is neither a name nor an object with the methods {needed}")
    return plugin


def resolve_branching(choice: object) -> Any:
    """As `resolve`. A list of rules, or names joined by `+`, is a `bnb.Chain`. A wrapper's `rule` may be named too.

    The name `default` stands for the default preset's rule.
    """
    with located("branching"):
        choices = split_outside(choice, "+") if isinstance(choice, str) else choice
    if not isinstance(choices, list | tuple) or not choices:
        return resolve("branching", choice, BRANCHINGS)
    rules = [resolve("branching", one, BRANCHINGS) for one in choices]
    return bnb.Chain(*rules) if len(rules) > 1 else rules[0]


def _wrapped_rule(name: str, arguments: dict[str, Any], built_in: Mapping[str, Callable[..., Any]]) -> dict[str, Any]:
    """A wrapper's argument `rule`, as an object. One that needs a rule and is given none gets the default."""
    make = _load("branching", name) if ":" in name else built_in.get(name)
    if not (isinstance(make, type) and issubclass(make, bnb.Wrapper)):
        return {}
    own = (_own_parameters if name in built_in else parameters_of)(make).get("rule")
    rule = arguments.get("rule", "default" if own and own.default is own.empty else None)
    return {} if rule is None else {"rule": resolve_branching(rule)}


def _make_built_in(place: str, make: Callable[..., Any], arguments: dict[str, Any], options: dict[str, Any]) -> Any:
    for key, value in arguments.items():
        if isinstance(value, int | float) and value < 0:
            raise InputError(f"{place}: {key}: must be a number from 0, not {shown(value)}")
    accepted = options.keys() & _own_parameters(make) if options else ()
    return _make(place, make, arguments, {key: options[key] for key in accepted})


_own_parameters = cache(parameters_of)  # reading a signature takes as long as a small search


def _make(place: str, make: Callable[..., Any], arguments: dict[str, Any], options: dict[str, Any]) -> Any:
    with located(place):
        if arguments:
            parameters = {key: one for key, one in parameters_of(make).items() if key != "model" or key not in options}
            arguments = checked_arguments(arguments, parameters)
        try:
            return make(**options | arguments)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"cannot be made {'with these' if arguments else 'without'} arguments: {error}") from error


def _load(role: str, path: str) -> object:
    """Import `module:Class`. The module may be installed, lie in the current folder, or be the path of a file."""
    module, _, name = path.rpartition(":")
    package, here, is_file = module.partition(".")[0], Path.cwd(), module.endswith(".py")
    is_hidden = package in (*PACKAGES, LABORATORY, "lotbound") and not is_file
    if is_hidden and (own := here / f"{module.replace('.', '/')}.py").is_file() and not is_ours(own):
        remedy = f"or name it by its path, as in {own.relative_to(here).as_posix()}:{name}"
        raise InputError(
            f"{role} {path}: {clash_message(own if package == module else here / package, package)}; {remedy}"
        )
    if str(here) not in sys.path:
        sys.path.append(str(here))  # last, so that nothing here hides an installed package
    try:
        return getattr(module_in(Path(module).resolve()) if is_file else import_module(module), name)
    except Exception as error:
        raise InputError(f"{role} {path}: cannot be loaded: {type(error).__name__}: {error}") from error


def module_in(file: Path) -> ModuleType:
    """The file is run once, under a name that no other module has. It may import the modules beside it."""
    name = f"{file.stem.replace('.', '_')}_{hashlib.sha256(file.read_bytes()).hexdigest()[:8]}"
    if getattr(sys.modules.get(name), "__file__", None) != str(file):
        spec: Any = spec_from_file_location(name, file)
        sys.modules[name] = module_from_spec(spec)
        if str(file.parent) not in sys.path:
            sys.path.append(str(file.parent))
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
