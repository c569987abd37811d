"""A production plan, and what the checker finds out about one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import NDArray

from instances.fields import BoolArray, FloatArray

TOLERANCE = 1e-8
"""The relative slack that the checker allows on capacity and on demand."""

ROW_TOLERANCE = 1e-10
"""The slack that the solver allows on a row, relative to the row's size. It is well inside the checker's."""


@dataclass(frozen=True, eq=False)
class Plan:
    """The decisions, as `[item, period]` arrays, or `[item, machine, period]` for `parallel`."""

    production: FloatArray
    setup: BoolArray
    shortage: FloatArray | None = None
    """The lost sales `[item, period]`, in `safety-stock`."""
    variables: Mapping[str, float] | None = None
    """The value of each variable of one's own, by its name."""
    carried: BoolArray | None = None
    """In a `plant` with carry-over: whether each machine starts each period set up for each item."""

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The lots and the setups by name, with those that are carried over if the plan can have any."""
        carried = {} if self.carried is None else {"carried": self.carried}
        return {"production": self.production, "setup": self.setup, **carried}

    def with_flags(self) -> "Plan":
        """A copy whose setups are true or false, where a file had them as numbers."""
        return replace(self, setup=self.setup > 0, carried=None if self.carried is None else self.carried > 0)


@dataclass(eq=False)
class Audit:
    """The checker's findings. `series` holds what follows from the plan: `stock`, `load` and so on."""

    costs: dict[str, float] = field(default_factory=dict)
    series: dict[str, FloatArray] = field(default_factory=dict)
    violations: list[str] = field(default_factory=list)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return sum(self.costs.values())
