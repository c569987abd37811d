"""The shortcuts that a decomposition takes. Each has its argument where it is taken, and can be switched off.

Fixing and cuts have switches of their own, in `solve`. docs/bounds.md lists them all, with their tests.
"""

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
    """There are no fewer vehicles than the demand needs, and no more or larger ones than it could fill."""
    TARIFF_REACH = auto()
    """The part of a tariff that no plan could reach is cut off."""
    SYMMETRY = auto()
    """A setup that is ruled out on one machine is ruled out on the identical ones that the node treats alike."""
    CEILING = auto()
    """A bound above the cost of every sensible plan proves that a node has none."""


ALL_SHORTCUTS = ~Shortcut(0)
