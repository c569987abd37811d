"""The best plan that is known for each instance of a comparison."""

from math import inf
from pathlib import Path

from experiments.grid.journal import make_folder
from instances import Instance, Plan, check_plan
from instances.files.disk import write_text
from instances.files.json_document import format_document
from instances.files.json_result import FORMAT, VERSION, plan_to_dict
from lotbound.running.known_plans import known_plan

_SAME_COST = 1e-9  # a plan must save this share to take another's place, so that rounding does not change a start


def plan_document(instance: Instance, plan: Plan) -> str:
    """A result file that holds only the plan and its cost."""
    about = {"format": FORMAT, "version": VERSION, "model": instance.model, "name": instance.name}
    return format_document(about | {"objective": check_plan(instance, plan).cost, "plan": plan_to_dict(instance, plan)})


class BestPlans:
    """Holds the cheapest plan that it is offered for each instance.

    With a `folder`, each is a result file there, named by the instance's fingerprint, and later comparisons find it.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self._costs: dict[str, float] = {}
        self._plans: dict[str, Plan] = {}

    def get(self, instance: Instance) -> Plan | None:
        """The best plan so far. One from a file is checked again."""
        if not (path := self._path(instance)) or not path.exists():
            return self._plans.get(instance.fingerprint())
        return known_plan(instance, path, "saved plan")[0]

    def cost(self, instance: Instance) -> float:
        """The cost of the best plan so far, or infinity."""
        if (key := instance.fingerprint()) not in self._costs:
            saved = self.get(instance)
            self._costs[key] = inf if saved is None else check_plan(instance, saved).cost
        return self._costs[key]

    def is_beaten(self, instance: Instance, cost: float) -> bool:
        """Whether a plan of this `cost` would be the best so far."""
        return cost + _SAME_COST * abs(cost) < self.cost(instance)

    def offer(self, instance: Instance, plan: Plan) -> None:
        """Keep `plan`, which a run has checked, if it is the cheapest so far."""
        key, cost = instance.fingerprint(), check_plan(instance, plan).cost
        if not self.is_beaten(instance, cost):
            return
        self._costs[key] = cost
        if path := self._path(instance):
            make_folder(path.parent)
            write_text(path, plan_document(instance, plan))
        else:
            self._plans[key] = plan

    def _path(self, instance: Instance) -> Path | None:
        return self.folder / f"{instance.fingerprint()[:24]}.json" if self.folder else None
