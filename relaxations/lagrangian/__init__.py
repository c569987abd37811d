"""The Lagrangian dual function, and the ways to climb it."""

from relaxations.lagrangian.dual import (
    Pricing,
    dual_value,
    fix_by_penalty,
    make_pricing,
    penalise,
    penalties_and_fixing,
    price_variables,
)

__all__ = [
    "Pricing",
    "dual_value",
    "fix_by_penalty",
    "make_pricing",
    "penalise",
    "penalties_and_fixing",
    "price_variables",
]
