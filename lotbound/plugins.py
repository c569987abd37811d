"""Plug-ins by name: a built-in one, or a user's `module:Class`."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import Any

import bnb
import relaxations
from instances.errors import InputError, shown, unknown
from lotbound.clash import PACKAGES, clash_message


def _by_name(*classes: Any) -> dict[str, Callable[..., Any]]:
    return {plugin.name: plugin for plugin in classes}


BOUNDINGS = _by_name(relaxations.ExactDual, relaxations.Subgradient, relaxations.NetworkBound, relaxations.Surrogate)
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
}


def resolve(role: str, choice: object, built_in: Mapping[str, Callable[..., Any]], **options: Any) -> Any:
    """The plug-in that `choice` names or is. `options` go to a built-in one that has them."""
    if isinstance(choice, str) and choice in built_in:
        return built_in[choice](
            **{key: options[key] for key in options.keys() & signature(built_in[choice]).parameters}
        )
    if isinstance(choice, str) and ":" not in choice:
        raise unknown(role, choice, [*built_in, "module:Class"])
    plugin = _load(role, choice) if isinstance(choice, str) else choice
    if isinstance(plugin, type):
        try:
            plugin = plugin()
        except Exception as error:
            raise InputError(f"{role} {choice}: cannot be made without arguments: {error}") from error
    if not any(all(callable(getattr(plugin, name, None)) for name in names) for names in _METHODS[role]):
        needed = " or ".join(", ".join(names) for names in _METHODS[role])
        raise InputError(f"{role}: {shown(choice)} is neither a name nor an object with the methods {needed}")
    return plugin


def _load(role: str, path: str) -> object:
    """Import `module:Class`. The module may be installed, or lie in the current folder."""
    module, _, name = path.rpartition(":")
    package, here = module.partition(".")[0], Path.cwd()
    if package in (*PACKAGES, "experiments", "lotbound") and (here / f"{package}.py").is_file():
        raise InputError(f"{role} {path}: {clash_message(here / f'{package}.py', package)}")
    if str(here) not in sys.path:
        sys.path.append(str(here))  # last, so that nothing here hides an installed package
    try:
        return getattr(import_module(module), name)
    except Exception as error:
        raise InputError(f"{role} {path}: cannot be loaded: {type(error).__name__}: {error}") from error


def split_names(text: str) -> list[str]:
    """The names in `a+b`. The word `none` is the empty list."""
    return [] if text.strip() == "none" else [name.strip() for name in text.split("+")]
