"""Which strategies can give a proof, and what stays off for one."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace

from bnb.statistics import name_of
from instances.errors import InputError
from lotbound.presets import Strategy
from lotbound.proving.witness import Witnesses
from relaxations.shortcuts import Shortcut

UNCERTIFIED = Shortcut.SYMMETRY | Shortcut.USELESS_SETUPS | Shortcut.VEHICLE_LOADS | Shortcut.NETWORK_LEAVES
UNCERTIFIED |= Shortcut.VARIABLE_RANGES
"""The shortcuts that the checker does not follow."""

_OF_THE_BOUNDING = ("fixing", "cuts")
_OF_THE_PRESET = ("subtrees", "extra_bounds")


def can_prove(bounding: object) -> bool:
    """Whether a bounding, or its class, tells the prices that gave each bound."""
    return "witness" in dir(bounding)


def proving(assemble: Callable[..., Strategy]) -> Strategy:
    """The strategy that `assemble` makes, without the techniques that raise a bound and leave no prices.

    Its `settings["off_for_proof"]` names those that would have been on.
    """
    strategy = assemble()
    if not can_prove(strategy.bounding):
        raise InputError(
            f"proof: the bounding {name_of(strategy.bounding)} gives no prices that a proof could hold; "
            "use exact-dual, subgradient or surrogate"
        )
    switches = {name: False for name in _OF_THE_PRESET if strategy.settings.get(name)}
    if hasattr(strategy.subtrees, "keeps_prices"):
        del switches["subtrees"]
    strategy = assemble(**switches) if switches else strategy
    if strategy.subtrees:
        strategy.subtrees.keeps_prices = True
    own = {name: False for name in _OF_THE_BOUNDING if getattr(strategy.bounding, name, False)}
    bounding = copy(strategy.bounding) if own else strategy.bounding  # it may be the user's object
    vars(bounding).update(own)
    settings = dict.fromkeys(_OF_THE_BOUNDING, False) | {"off_for_proof": [*own, *switches, "symmetry"]}
    return replace(
        strategy, bounding=bounding, observers=[Witnesses(), *strategy.observers], settings=strategy.settings | settings
    )
