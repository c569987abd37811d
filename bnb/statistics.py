"""Where the time went, and who found the solutions."""

from dataclasses import dataclass

from bnb.capabilities import Named, offers


@dataclass(slots=True)
class Usage:
    """One plug-in's account. `solutions` counts the incumbents that it found."""

    role: str
    name: str
    calls: int = 0
    seconds: float = 0.0
    solutions: int = 0


def name_of(plugin: object) -> str:
    """A plug-in's `name` attribute, or else `module:Class`."""
    name = plugin.name if offers(plugin, Named) else None
    return name if isinstance(name, str) else f"{type(plugin).__module__}:{type(plugin).__qualname__}"
