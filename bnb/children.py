"""From a branching rule's choice to two children that cover their parent, whatever the rule chose."""

from operator import index

from bnb.node import Node, Relaxation, Split


def make_children(node: Node, relaxation: Relaxation, choice: Split | int | None, first_id: int) -> list[Node]:
    """The children, with the one to try first in front. There are none if every quantity is decided."""
    if choice is None:
        choice = fallback(relaxation)
        if choice is None:
            return []
    split = choice if isinstance(choice, Split) else Split(choice)
    quantity = index(split.quantity)
    if not 0 <= quantity < len(relaxation.lower):
        raise IndexError(f"the branching rule chose quantity {quantity}, of {len(relaxation.lower)}")
    if relaxation.lower[quantity] >= relaxation.upper[quantity]:
        # The bounding has fixed it, which a rule that looks only at the decisions cannot know.
        return make_children(node, relaxation, None, first_id)

    down, up = relaxation.sides(quantity, split.at)
    if split.at is not None and not down.upper <= split.at < up.lower:
        # One side of the rule's split is empty, so what it proved of the other holds for both children.
        proven = split.bounds[bool(split.at < down.upper)]
        split = split._replace(at=None, bounds=(proven, proven), estimates=None)
    value = down.upper + 0.5 if relaxation.values is None else float(relaxation.values[quantity])
    fall, rise = value - down.upper, up.lower - value
    up_first = rise <= fall if split.up_first is None else split.up_first
    bound, depth, warm_start = node.bound, node.depth + 1, relaxation.warm_start
    below = Node(first_id + bool(up_first), node, down, depth, bound, bound, warm_start, -fall if fall > 0 else 0.0)
    above = Node(first_id + (not up_first), node, up, depth, bound, bound, warm_start, rise if rise > 0 else 0.0)
    for child, proven, guess in zip((below, above), split.bounds, split.estimates or split.bounds, strict=False):
        if proven > bound:
            child.bound, child.witness = proven, split.witness
        child.estimate = guess if guess > child.bound else child.bound
    return [above, below] if up_first else [below, above]


def fallback(relaxation: Relaxation) -> int | None:
    """The most fractional free quantity; if all are whole, the first that is above its least value."""
    free = relaxation.free()
    if not free.size:
        return None
    if relaxation.values is None:
        return int(free[0])
    values = relaxation.values[free]
    distance = abs(values - values.round())
    return int(free[distance.argmax() if distance.any() else (values > relaxation.lower[free]).argmax()])
