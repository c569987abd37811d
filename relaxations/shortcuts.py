"""The shortcuts that a decomposition takes. Each has its argument where it is taken, and can be switched off.

Fixing and cuts have switches of their own, in `solve`. docs/exactness.md lists them all, with their tests.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Flag, auto


class Shortcut(Flag):
    """Leave one out of `LotSizing.shortcuts` to see whether an answer depends on it. None should."""

    EARLY_STOP = auto()
    """An item's program does not extend a lot past a period where a new one would be cheaper."""
    USELESS_SETUPS = auto()
    """A setup that could make nothing of use is ruled out."""
    FREE_SETUPS = auto()
    """A setup that takes neither money nor time is made."""
    VEHICLE_COUNTS = auto()
    """Up to each period there are no fewer vehicles than the demand needs, and no more than it could fill."""
    VEHICLE_LOADS = auto()
    """No period has more or larger vehicles than its largest load could fill."""
    TARIFF_REACH = auto()
    """The part of a tariff that no plan could reach is cut off."""
    SYMMETRY = auto()
    """A setup that is ruled out on one machine is ruled out on the identical ones that the node treats alike."""
    CEILING = auto()
    """A bound above the cost of every sensible plan proves that a node has none."""
    NETWORK_LEAVES = auto()
    """A large node with every decision made is solved as a network, which gives no prices for the linking rows."""
    SURPLUS = auto()
    """An item ends with less surplus than its largest minimum lot or batch."""
    QUIET_MACHINES = auto()
    """A setup that is carried through a period takes all of its machine's regular time."""
    VARIABLE_RANGES = auto()
    """A variable of one's own keeps to the values that its constraints allow, and that can be of use."""


ALL_SHORTCUTS = ~Shortcut(0)
allowed_shortcuts = ContextVar("allowed_shortcuts", default=ALL_SHORTCUTS)


@contextmanager
def without_shortcuts(shortcuts: Shortcut) -> Iterator[None]:
    """A problem that is made inside this block never takes these."""
    token = allowed_shortcuts.set(allowed_shortcuts.get() & ~shortcuts)
    try:
        yield
    finally:
        allowed_shortcuts.reset(token)
