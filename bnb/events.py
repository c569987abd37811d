"""Who listens to each event of a search. `bnb.protocols.Observer` says what the events mean."""

from collections.abc import Callable, Iterable

EVENTS = (
    "start",
    "tick",
    "next_node",
    "node_bounded",
    "probed",
    "node_closed",
    "subtree_closed",
    "incumbent_found",
    "solution_rejected",
    "finish",
)

Listeners = dict[str, list[Callable[..., None]]]


def listeners_of(plugins: Iterable[object]) -> Listeners:
    """For each event, the methods of that name among `plugins`. An object that has several roles hears it once."""
    distinct = {id(plugin): plugin for plugin in plugins}.values()
    methods = {event: [getattr(plugin, event, None) for plugin in distinct] for event in EVENTS}
    return {event: [method for method in found if callable(method)] for event, found in methods.items()}
