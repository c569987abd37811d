"""Why there is no plan: a set of limits that cannot hold together, from which none can be dropped."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from bnb import Incumbent, Search, Status
from bnb.clock import Clock
from bnb.scheduler import EASY
from instances import InputError, Instance, first_overload
from instances.lifting import Conflict, Limits
from lotbound.running.factory import SearchFactory

_PER_TRIAL, _IN_ALL = 3, 20  # times the work of the search itself, or of an easy one
_SETTING_UP = 1e6  # the work of building one trial


def find_conflict(instance: Instance, work: float, should_stop: Callable[[], bool]) -> Conflict:
    """The deletion filter (Chinneck and Dravnieks 1991), on groups that are halved, for an instance with no plan.

    A group is dropped only once a search has proved the rest infeasible. So the limits that are left conflict whenever
    it stops. Its effort follows the `work` that the instance took.
    """
    limits, work = Limits(instance), max(work, EASY)
    is_kept, is_minimal, left = np.ones(len(limits), bool), True, _IN_ALL * work
    groups = [range(len(limits))] if len(limits) else []
    while groups and left > 0 and not should_stop():
        group, trial = groups.pop(), is_kept.copy()
        trial[group.start : group.stop] = False
        has_plan, spent = _has_plan(limits, trial, min(_PER_TRIAL * work, left), should_stop)
        left -= spent + _SETTING_UP
        if has_plan is False:
            is_kept = trial
        elif len(group) > 1:
            groups += [group[: len(group) // 2], group[len(group) // 2 :]]
        else:
            is_minimal &= bool(has_plan)
    return Conflict(tuple(limits.named(is_kept)), is_minimal and not groups)


@dataclass(frozen=True)
class _UntilKnown:
    """Ends a search at its first plan, or when its work or the time is used up."""

    most_work: float
    should_stop: Callable[[], bool]

    def incumbent_found(self, incumbent: Incumbent, search: Search) -> None:
        search.stop(Status.NODE_LIMIT)

    def tick(self, search: Search) -> None:
        if self.should_stop() or search.work_done > self.most_work:
            search.stop(Status.NODE_LIMIT)


def _has_plan(
    limits: Limits, is_kept: np.ndarray, most_work: float, should_stop: Callable[[], bool]
) -> tuple[bool | None, float]:
    """`None` if that stays open; and the work that it took."""
    try:
        instance = limits.only(is_kept)
    except InputError:  # a lifted limit is past the limits on input
        return None, 0.0
    if first_overload(instance):
        return False, 0.0
    factory = SearchFactory(instance, {"extra_bounds": False}, 1e-4, 0, inf)
    search = factory.search(factory.strategy(), [_UntilKnown(most_work, should_stop)], Clock()).run()
    return True if search.incumbent else False if search.status is Status.INFEASIBLE else None, search.work_done
