"""What the decompositions of `plant` share: the items' blocks, overtime, and the counts of batches."""

import numpy as np
from numpy.typing import NDArray

from bnb import Decision
from bnb.node import FloatArray
from instances import Plant
from instances.decimals import greatest_count
from relaxations.blocks.batches import Batches, make_batches
from relaxations.blocks.capacitated import Supplies
from relaxations.blocks.interface import Blocks
from relaxations.blocks.plant import plant_items
from relaxations.master import Rows
from relaxations.problem import LotSizing
from relaxations.quantities import Quantities, range_in_words
from relaxations.tuning import tuning
from relaxations.variables import Variables

STATES = 1000
"""Of an item's table of batches; with more, the curves without batches are several times quicker."""

_SMALL_TABLE, _LARGEST_TABLE = 2**15, 2**22  # entries
_OVERTIME_BLOCKS = 12  # at least; one for all would need many patterns, and one for each would be many to price


def item_blocks(
    supplies: Supplies, batch_size: FloatArray, stops_early: bool, states: int = STATES
) -> tuple[Blocks, Batches]:
    """New blocks on `supplies`. An item keeps whole batches in its own if that takes at most so many `states`."""
    lots = batch_size.shape[1] * supplies.marks.shape[1]
    states = min(max(states, _SMALL_TABLE // lots), _LARGEST_TABLE // lots, tuning.get().most_states)
    batches = make_batches(supplies, batch_size, states)
    return plant_items(supplies, batches, stops_early), batches


def add_overtime(instance: Plant, variables: Variables) -> tuple[FloatArray, FloatArray]:
    """The useful overtime, and its limits `[block, machine, period]`. The periods take turns in the blocks."""
    (items, machines, periods), rules = instance.shape, instance.rules
    overtime = np.zeros((machines, periods))
    if instance.capacity is not None:
        overtime = (instance.shop.scaled_capacity(instance.most_made)[0] - rules.capacity).clip(min=0)
    machine, period = np.nonzero(overtime)
    _, block = np.unique(period % max(items // 4, _OVERTIME_BLOCKS), return_inverse=True)
    limit = np.zeros((block.max(initial=-1) + 1, machines, periods))
    limit[block, machine, period] = overtime[machine, period]
    if len(limit):
        variables.add(None, overtime=rules.overtime_cost * (limit > 0))
    return overtime, limit


def add_batch_counts(
    problem: LotSizing, rows: Rows, lots: NDArray[np.intp], largest: FloatArray, most: FloatArray, trace: FloatArray
) -> Quantities:
    """A row for the batches so far of each *run*, which is an item on a machine, in each period.

    `lots[any, item, machine, period]` are the variables, or -1. Each lot is at most `largest`, and each supply at most
    `most`, with the margin `trace`.
    """
    instance = problem.instance
    assert isinstance(instance, Plant)
    runs, periods = np.argwhere((instance.batch_size > 0) & instance.eligible), instance.shape[2]
    (item, machine), where = runs.T, instance.where
    size = instance.batch_size[item, machine, None]

    def so_far(production: FloatArray) -> FloatArray:
        return np.cumsum(production[item, machine] / size, axis=1)

    def in_words(decision: Decision) -> str:
        run, period = divmod(decision.quantity, periods)
        return f"{range_in_words(decision)} batches of {where(i=item[run], j=machine[run])} by {where(t=period)}"

    error = periods * trace[item, None] / size  # each lot is a difference of two supplies
    most = np.minimum(so_far(largest), most[item].clip(min=0) / size) + error
    most = greatest_count(most, periods).clip(max=2**30)
    counts = rows.add_sums("batches", problem.setups + instance.variables.whole.sum(), most, error)
    until, made = np.tril_indices(periods if most.size else 0)
    rows.put(counts[:, until], (own := lots[:, item, machine][:, :, made]), (own >= 0) / size)
    return Quantities(
        np.zeros(most.size),
        most.ravel(),
        period=np.arange(most.size) % periods,
        values=lambda plan: so_far(plan.production).round(),
        words=in_words,
        split=lambda index, at: (("batches", *runs[index // periods].tolist(), index % periods), at),
    )
