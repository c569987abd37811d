"""The best plan that is known for each instance of a comparison."""

from math import inf
from pathlib import Path
from typing import Any

from experiments.grid.journal import make_folder
from instances.files.disk import write_text
from instances.files.json_document import format_document
from instances.files.json_result import FORMAT, VERSION
from lotbound.running.subjects import subject_of

_SAME_COST = 1e-9  # a plan must save this share to take another's place, so that rounding does not change a start


def plan_document(instance: Any, plan: Any) -> str:
    """A result file that holds only the plan and its cost."""
    subject = subject_of(instance)
    about = {"format": FORMAT, "version": VERSION, "model": subject.model, "name": subject.name}
    return format_document(about | {"objective": subject.cost(plan)} | subject.in_result(plan))


class BestPlans:
    """Holds the cheapest plan that it is offered for each instance.

    With a `folder`, each is a result file there, named by the instance's fingerprint, and later comparisons find it.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self._costs: dict[str, float] = {}
        self._plans: dict[str, Any] = {}

    def get(self, instance: Any) -> Any:
        """The best plan so far. One from a file is checked again."""
        if not (path := self._path(instance)) or not path.exists():
            return self._plans.get(subject_of(instance).fingerprint())
        return subject_of(instance).known(path, "saved plan")[0]

    def cost(self, instance: Any) -> float:
        """The cost of the best plan so far, or infinity."""
        if (key := subject_of(instance).fingerprint()) not in self._costs:
            saved = self.get(instance)
            self._costs[key] = inf if saved is None else subject_of(instance).cost(saved)
        return self._costs[key]

    def is_beaten(self, instance: Any, cost: float) -> bool:
        """Whether a plan of this `cost` would be the best so far."""
        return cost + _SAME_COST * abs(cost) < self.cost(instance)

    def offer(self, instance: Any, plan: Any) -> None:
        """Keep `plan`, which a run has checked, if it is the cheapest so far."""
        key, cost = subject_of(instance).fingerprint(), subject_of(instance).cost(plan)
        if not self.is_beaten(instance, cost):
            return
        self._costs[key] = cost
        if path := self._path(instance):
            make_folder(path.parent)
            write_text(path, plan_document(instance, plan))
        else:
            self._plans[key] = plan

    def _path(self, instance: Any) -> Path | None:
        return self.folder / f"{subject_of(instance).fingerprint()[:24]}.json" if self.folder else None
