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

    down, up = relaxation.sides(quantity, None if split.at is None else index(split.at))
    value = down.upper + 0.5 if relaxation.values is None else float(relaxation.values[quantity])
    shifts = min(down.upper - value, 0.0), max(up.lower - value, 0.0)
    up_first = shifts[1] <= -shifts[0] if split.up_first is None else split.up_first
    children: list[Node] = []
    for side in (1, 0) if up_first else (0, 1):
        bound = max(node.bound, split.bounds[side])
        estimate = max(bound, split.estimates[side]) if split.estimates else bound
        decision, number = up if side else down, first_id + len(children)
        children.append(
            Node(number, node, decision, node.depth + 1, bound, estimate, relaxation.warm_start, shifts[side])
        )
    return children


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
