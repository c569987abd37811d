"""A reference with no rounding: the textbook tableau simplex, on fractions, with Bland's rule."""

from fractions import Fraction
from math import inf


def exact_optimum(demand, arcs):
    """The least cost, `infeasible` or `unbounded`. An arc is (tail, head, gain, cost, lower, upper)."""
    rows, offset = [{"rhs": Fraction(value)} for value in demand], 0
    for arc, (tail, head, gain, cost, lower, upper) in enumerate(arcs):
        for node, entry in ((tail, Fraction(-1)), (head, Fraction(gain))):
            rows[node][arc] = rows[node].get(arc, 0) + entry
            rows[node]["rhs"] -= entry * Fraction(lower)
        offset += Fraction(cost) * Fraction(lower)
        if upper < inf:
            rows.append({arc: Fraction(1), len(arcs) + arc: Fraction(1), "rhs": Fraction(upper) - Fraction(lower)})
    rows = [{key: -value if row["rhs"] < 0 else value for key, value in row.items() if value} for row in rows]
    basis = [-1 - position for position in range(len(rows))]  # artificial, and never to come back
    costs, shortfall = {arc: Fraction(data[3]) for arc, data in enumerate(arcs)}, {}
    for row in rows:
        _subtract(shortfall, 1, row)
    _minimise(shortfall, rows, basis, [costs])
    if shortfall.get("rhs"):
        return "infeasible"
    for position, row in enumerate(rows):
        if basis[position] < 0 and row:
            _pivot(position, min(row), rows, basis, [costs])
    return offset - costs.get("rhs", 0) if _minimise(costs, rows, basis, []) else "unbounded"


def _minimise(costs, rows, basis, others):
    while (column := min((key for key in costs if key != "rhs" and costs[key] < 0), default=None)) is not None:
        blocks = [
            (row.get("rhs", 0) / row[column], basis[at], at) for at, row in enumerate(rows) if row.get(column, 0) > 0
        ]
        if not blocks:
            return False
        _pivot(min(blocks)[2], column, rows, basis, [costs, *others])
    return True


def _pivot(position, column, rows, basis, objectives):
    rows[position] = pivot_row = {key: value / rows[position][column] for key, value in rows[position].items()}
    basis[position] = column
    for row in (*rows, *objectives):
        if row is not pivot_row and row.get(column):
            _subtract(row, row[column], pivot_row)


def _subtract(row, multiple, other):
    for key, value in other.items():
        row[key] = row.get(key, 0) - multiple * value
        if not row[key]:
            del row[key]
