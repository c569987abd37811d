"""One trial: an instance, its units, and a random way to solve it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from experiments.soak.scaling import in_other_units, with_forbidding_costs
from instances import InputError, Instance, Plan
from instances.generators.irregular import irregular
from instances.generators.no_slack import around_a_plan
from instances.generators.rough_constraints import with_rough_constraints
from instances.generators.rough_links import with_rough_links
from instances.generators.shapes import shaped
from lotbound.plugins import BOUNDINGS, BRANCHINGS, SELECTIONS
from lotbound.proving.strategy import can_prove
from relaxations.limited_lots import BLOCKS
from relaxations.tuning import Tuning

_MOST_NODES = 300  # some mixes of rules need a huge tree; their bound and plan at the stop are still judged
_MOST_SECONDS = 60
SHORT, LONG = 8, 100  # periods. A trial past the first gets a second, and is judged by its bound at the stop
_LONGEST, _LONGEST_WITH_SAFETY_STOCK = 1100, 150  # the second model's program takes time with the cube


class Trial(NamedTuple):
    """`plain` is solved in other `units` of money, quantity and time, with the `options` of `lotbound.solve`."""

    plain: Instance
    units: tuple[float, float, float]
    options: dict[str, Any]
    is_badly_scaled: bool = False
    verifies: bool = False
    """Whether a proof is written, and checked."""
    has_rivals: bool = True
    plan: Plan | None = None
    """The plan that `plain` was built around, with no slack. It takes the rivals' place."""
    tuning: Tuning = Tuning()

    @property
    def instance(self) -> Instance:
        return self.plain if self.units == (1, 1, 1) else in_other_units(self.plain, *self.units)


def draw_trial(
    seed: int,
    number: int,
    models: Sequence[str],
    is_tight: bool = False,
    verifies: bool = False,
    bounding: str | None = None,
    has_slack: bool | None = None,
    has_variants: bool | None = False,
    has_links: bool | None = False,
) -> Trial:
    """Trial `number` of a seed. The models take turns. A third of each has forbidding costs, odd units, or both.

    Unless `has_slack` says otherwise, half are built around a plan. A third start at once what large searches use.
    A tight trial has lots that its machines cannot hold, and the capacitated block. Most long ones have that
    block too, since rounding errors add up in it. One that `verifies` has the default bounding in the place of any that
    gives no proof. With `has_variants` at `None`, a third have side constraints; and likewise for a `plant` and
    `has_links`, which are a bill of materials, lead times and carry-over.
    """
    random = np.random.default_rng([seed, number])
    turn, model = divmod(number, len(models))
    has_slack, units = turn % 2 == 0 if has_slack is None else has_slack, (1.0, 1.0, 1.0)
    plain, plan = (_draw_instance(random, models[model], is_tight), None) if has_slack else _fit(random, models[model])
    kind = random.choice(["costs", "units", "both"], p=[0.5, 0.3, 0.2]) if turn % 3 == 2 else None
    if kind in ("costs", "both"):
        plain = with_forbidding_costs(plain, random)
    if kind in ("units", "both"):
        money, quantity, time = (10.0 ** random.integers(-6, 7, 3)).tolist()
        units = money, quantity, time
    # A price of 1e10 that is on the margin leaves a rounding error of 1e-5 in a bound, so no finer gap is asked for.
    gap = random.choice([1e-4, 1e-6] if kind in ("costs", "both") else [1e-4, 1e-6, 0.0])
    options = {"gap": float(gap), "node_limit": _MOST_NODES, "time_limit": _MOST_SECONDS} | _draw_rules(random)
    if plain.shape[2] > SHORT:
        options |= {"node_limit": 3 if plain.shape[2] >= LONG else _MOST_NODES // 10, "time_limit": 1}
    tuning = Tuning()
    if random.random() < 1 / 3:
        pieces = int(random.choice([3, 4, 6, 10, tuning.most_pieces]))
        states = int(random.choice([4, tuning.most_states]))
        tuning = Tuning(patience=0.0, large=0, many_rows=0, long=0, most_pieces=pieces, most_states=states)
        options |= {"extra_bounds": True, "blocks": str(random.choice(BLOCKS))}
    options |= {"blocks": "capacitated"} if is_tight or (plain.shape[2] >= LONG and random.random() < 0.7) else {}
    if verifies and "bounding" in options and not can_prove(BOUNDINGS[str(options["bounding"])]):
        del options["bounding"]
    options |= {"bounding": bounding} if bounding else {}
    if (
        plain.model == "plant"
        and plain.shape[2] < LONG
        and (has_links or (has_links is None and random.random() < 1 / 3))
    ):
        plain, plan = with_rough_links(plain, int(random.integers(2**62)), plan)
    if has_variants or (has_variants is None and random.random() < 1 / 3):
        plain, plan = with_rough_constraints(plain, int(random.integers(2**62)), plan)
    plain = plain.replace(name=f"soak-{seed}-{number}")
    try:
        in_other_units(plain, *units)
    except InputError:  # the room to spare in a surplus is past a limit on input
        units = 1.0, 1.0, 1.0
    return Trial(plain, units, options, kind is not None, verifies, plan=plan, tuning=tuning)


def _fit(random: np.random.Generator, model: str) -> tuple[Instance, Plan]:
    longest = _LONGEST_WITH_SAFETY_STOCK if model == "safety-stock" else _LONGEST
    sizes = [(3, 1, 4), (4, 3, 8), (3, 9, 40), (2, LONG, longest)]  # the most items, and the range of the periods
    items, least, most = sizes[random.choice(len(sizes), p=[0.6, 0.33, 0.05, 0.02])]
    return around_a_plan(
        model, *(int(random.integers(*ends)) for ends in ((2**62,), (1, items + 1), (least, most + 1)))
    )


def _draw_instance(random: np.random.Generator, model: str, is_tight: bool) -> Instance:
    most_items, most_periods = (3, 4) if random.random() < 0.7 else (4, 6)  # most faults show in the smallest
    instance = irregular(model, seed := int(random.integers(2**62)), most_items, most_periods)
    items, machines, periods = instance.shape
    if is_tight and random.random() < 0.4:
        knobs = {"load": (0.7, 0.95), "cycle": (0, 3, 6), "setup_time": (0, 0.2), "swing": (0, 0.5), "speeds": (0, 0.4)}
        drawn = {name: float(random.choice(values)) for name, values in knobs.items()}
        return shaped(min(items, 2), periods + 2, machines, model=model, seed=seed, **drawn)
    return _with_twins(instance) if machines > 1 and random.random() < 0.4 else instance


def _with_twins(instance: Instance) -> Instance:
    """The last machine becomes a copy of the first."""
    values, machines = instance.values(), [*range(instance.shape[1] - 1), 0]
    fields = (field for field in instance.fields if "j" in field.axes and field.name in values)
    return instance.replace(**{one.name: values[one.name].take(machines, one.axes.index("j")) for one in fields})


def _draw_rules(random: np.random.Generator) -> dict[str, Any]:
    """A quarter of the trials keep the default's rules. Half have no heuristic, which would hide a wrong bound."""
    options: dict[str, Any] = {"seed": int(random.integers(100)), "heuristics": None if random.random() < 0.5 else []}
    if random.random() < 0.75:
        for role, names in (("bounding", BOUNDINGS), ("selection", SELECTIONS), ("branching", BRANCHINGS)):
            options[role] = str(random.choice(list(names)))
        options["fixing"] = bool(random.random() < 0.7)
        options["blocks"] = str(random.choice(BLOCKS))
    return options
