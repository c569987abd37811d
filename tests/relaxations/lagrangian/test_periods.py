from itertools import product
from math import inf

import numpy as np
import pytest

import lotbound
from heuristics import Neighbourhoods
from instances import InputError, generators
from lotbound.models import MODELS as SOLVERS
from relaxations import Period
from relaxations.lagrangian.periods.function import PeriodDual, _scales
from relaxations.lagrangian.periods.layers import make_layers
from relaxations.tuning import Tuning, tuned
from tests.irregular import MODELS, irregular
from tests.oracle import optimum
from tests.relaxations.test_bounds import lp_bound
from tests.support import Turns, assert_optimal, branching_case


def filled(pieces, room, rate=0.0, free=0.0):
    """The most that pieces of (gain, load) earn in `room`, where each unit of load past `free` costs `rate`."""
    total = used = 0.0
    for gain, load in sorted(pieces, key=lambda piece: -piece[0] / piece[1] if piece[1] else -inf):
        most = room if gain > rate * load else min(free, room)
        share = min(max(most - used, 0.0) / load, 1.0) if load else 1.0
        total, used = total + share * gain, used + share * load
    return total - rate * max(used - free, 0.0)


class PlainDual:
    """The Lagrangian by periods, which tries every set of setups, every bracket and every number of vehicles."""

    def __init__(self, problem):
        self.problem, self.layers, self.tariffs = problem, make_layers(problem), problem.tariffs()
        items, machines, periods = self.shape = problem.instance.shape
        self.setup_cost = problem.master.cost[:items, : machines * periods].reshape(self.shape)
        self.unit_cost = problem.production(problem.master.cost)
        self.largest = problem.instance.shop.largest_lots(np.full((items, periods), inf))

    def __call__(self, prices, lower, upper):
        layers, tariffs, (items, machines, periods) = self.layers, self.tariffs, self.shape
        prices = prices * _scales(layers, tariffs, 0)
        by_layer, rents, tolls = np.split(prices, np.cumsum([len(layers.size), tariffs.side_limit.size]))
        rents, setups = rents.reshape(periods, -1), self.problem.setups
        total = (
            layers.offset + layers.size @ np.minimum(by_layer, layers.carry[-1]) - (rents * tariffs.side_limit).sum()
        )
        if tolls.size:
            total += tolls[:periods] @ lower[setups:] - tolls[periods:] @ upper[setups:]
        ranges = np.stack([lower[:setups], upper[:setups] + 1], axis=1).reshape(*self.shape, 2)
        for period in range(periods):
            worth = by_layer - layers.carry[period]
            for item in range(items):
                lost = self.offers(item, worth - layers.loss_cost[period, item], layers.may_be_lost[period, item])
                total -= sum(gain for gain, _ in lost)
            toll = (tolls[periods:] - tolls[:periods])[period:].sum()
            for machine in range(machines):
                choices = product(*(range(*ends) for ends in ranges[:, machine, period]))
                at = period, machine, worth, rents[period], toll, lower[setups:], upper[setups:]
                total += min(self.cost(np.flatnonzero(chosen), *at) for chosen in choices)
        return total

    def offers(self, item, gains, most):
        """The (gain, amount) of the item's best layers, up to the amount `most`."""
        for layer in sorted(range(*self.layers.first[item : item + 2]), key=lambda layer: -gains[layer]):
            if gains[layer] > 0 and (amount := min(self.layers.size[layer], most)) > 0:
                most -= amount
                yield gains[layer] * amount, amount

    def cost(self, chosen, period, machine, worth, rents, toll, least, greatest):
        tariffs, pieces = self.tariffs, []
        setups = (self.setup_cost[:, machine, period] + rents @ tariffs.side_setup_load[period])[chosen].sum()
        unit_cost = self.unit_cost[:, machine, period] + rents @ tariffs.side_unit_load[period]
        for item in chosen:
            for gain, amount in self.offers(item, worth - unit_cost[item], self.largest[item, machine, period]):
                pieces.append((gain, amount * tariffs.unit_load[period, machine, item]))
        costs, taken = [inf], tariffs.setup_load[period, machine, chosen].sum()
        if tariffs.vehicle_size:
            rates = np.repeat(tariffs.vehicle_cost[period] + toll, tariffs.vehicles[period].astype(int))
            for count, paid in enumerate(np.append(0, np.cumsum(rates))):
                costs.append(paid - filled(pieces, count * tariffs.vehicle_size))
            return setups + min(costs)
        brackets = tariffs.brackets[period, machine]
        flags = slice(period * (len(brackets) - 1), (period + 1) * (len(brackets) - 1))
        for number, (start, end, entry, rate) in enumerate(brackets):
            entered = np.arange(len(brackets) - 1) < number
            is_allowed = not tariffs.has_flags or ((least[flags] <= entered) & (entered <= greatest[flags])).all()
            if is_allowed and taken <= end:
                costs.append(
                    entry + rate * max(taken - start, 0) - filled(pieces, end - taken, rate, max(start - taken, 0))
                )
        return setups + min(costs)


def random_node(problem, dual, random):
    lower, upper = problem.lower.copy(), problem.upper.copy()
    for quantity in random.permutation(dual.known)[: random.integers(0, 4)]:
        if lower[quantity] <= upper[quantity]:
            lower[quantity] = upper[quantity] = random.integers(lower[quantity], upper[quantity] + 1)
    problem.close_ranges(lower, upper)
    return lower, upper


@pytest.mark.parametrize("model", MODELS)
def test_the_knapsacks_and_their_penalties_agree_with_trying_every_choice(model):
    random, knapsacks, seed = np.random.default_rng(0), 0, 0
    while knapsacks < 2500:
        problem = SOLVERS[model].problem(irregular(model, seed := seed + 1, most_items=4, most_periods=4))
        dual, plain = PeriodDual(problem), PlainDual(problem)
        first = dual.first_prices(problem.lower, problem.upper)
        for _ in range(6):
            lower, upper = random_node(problem, dual, random)
            if (lower > upper).any():
                continue
            prices = first * random.choice([0, 1, 1, 2], len(first))
            prices += (first.mean() if first.size else 0) * random.exponential(1, len(first)) * random.integers(2)
            dual.start_from(prices, lower, upper)
            expected = plain(prices, lower, upper)
            assert dual(prices)[0] == pytest.approx(expected, rel=1e-6, abs=1e-6), seed
            knapsacks += problem.setups // problem.instance.shape[0]
            if expected < inf and (free := np.flatnonzero(lower < upper)).size:
                quantity, side = random.choice(free), random.integers(2)
                penalty = dual.penalties(prices)[side, quantity]
                lower[quantity], upper[quantity] = lower[quantity] + side, upper[quantity] - (1 - side)
                restricted = plain(prices, lower, upper)
                assert penalty <= restricted + 1e-9 * abs(restricted) + 1e-9, seed


def root_bound(instance):
    return lotbound.solve(instance, bounding="period", heuristics=["paper"], node_limit=1).root_bound


def test_the_root_passes_the_facility_location_bound_where_lots_crowd_a_period():
    instance = generators.toledo_armentano_2007(4, 2, 4, capacity="tight", setup_cost="high", seed=2)
    weak, best = lp_bound(instance, True), optimum(instance)
    assert weak + 0.3 * (best - weak) < root_bound(instance) <= best


def test_a_surplus_that_earns_a_discount_is_counted():
    discount = {"segment_length": [100, 900], "segment_fixed_cost": [0, -30], "segment_rate": [1, 0.7]}
    instance = lotbound.Piecewise(demand=[[90]], holding_cost=0, **discount)
    assert_optimal(lotbound.solve(instance, bounding="period", heuristics=[]), 70)


@pytest.mark.parametrize("model", MODELS)
def test_a_second_tree_from_the_first_node_on_keeps_every_answer(model):
    turns = Turns()
    for instance in [branching_case(model)[0], *(irregular(model, seed, 3, 5) for seed in range(200, 230))]:
        options = {"heuristics": [Neighbourhoods(first=0)], "extra_bounds": ["periods"], "blocks": "uncapacitated"}
        with tuned(Tuning(patience=0)):
            assert_optimal(lotbound.solve(instance, gap=1e-7, observers=[turns], **options), optimum(instance))
    assert turns["periods"]


def test_the_default_mixes_in_the_bound_by_periods_and_a_named_bounding_does_not():
    instance = generators.rizk(40, 26, fleet="public").replace(unit_cost=0)
    mixed, alone = (lotbound.solve(instance, bounding=name, node_limit=2) for name in (None, "exact-dual"))
    assert mixed.root_bound == alone.root_bound
    assert mixed.gap < alone.gap / 2
    assert (mixed.settings["extra_bounds"], alone.settings["extra_bounds"]) == (True, False)


def test_too_many_layers_are_refused_by_their_limit():
    instance = lotbound.Clsp(demand=np.ones((140, 500)), holding_cost=1, setup_cost=1)
    with pytest.raises(InputError, match="past the limit of 33,554,432"):
        lotbound.solve(instance, bounding=Period(), heuristics=[])
