"""Expected values from `scipy.optimize.milp`, on a formulation that shares no code with the product's."""

from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

MOST_SURPLUS = 20_000  # of a lot, under side constraints


class Program:
    def __init__(self):
        self.cost, self.lower, self.upper, self.whole, self.rows, self.constant = [], [], [], [], [], 0.0

    def variable(self, cost=0.0, upper=np.inf, whole=False, lower=0.0):
        self.cost.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)
        self.whole.append(whole)
        return len(self.cost) - 1

    def row(self, terms, lower=-np.inf, upper=np.inf):
        self.rows.append((list(terms), lower, upper))

    def _solve(self, lower, upper, whole):
        matrix = np.zeros((len(self.rows), len(self.cost)))
        for number, (terms, _, _) in enumerate(self.rows):
            for variable, value in terms:
                matrix[number, variable] += value
        rows = LinearConstraint(matrix, [row[1] for row in self.rows], [row[2] for row in self.rows])
        options = {"mip_rel_gap": 1e-9, "presolve": False}
        answer = milp(self.cost, constraints=rows, bounds=Bounds(lower, upper), integrality=whole, options=options)
        assert answer.status in (0, 2), answer.message
        return answer

    def minimum(self, relaxed=False):
        """The optimum, or None. The whole variables are then fixed and the LP is solved, so no big M leaks."""
        answer = self._solve(self.lower, self.upper, 0 if relaxed else self.whole)
        if answer.status == 0 and not relaxed:
            fixed = answer.x.round()
            exact = self._solve(np.where(self.whole, fixed, self.lower), np.where(self.whole, fixed, self.upper), 0)
            answer = exact if exact.status == 0 else answer
        return answer.fun + self.constant if answer.status == 0 else None


def program_of(instance, lower=None, upper=None):
    """The model as the design states it. `lower` and `upper` confine the setups."""
    items, machines, periods = instance.shape
    shop, program, made, setup = instance.shop, Program(), {}, {}
    carried, lead = {}, [int(_entry(instance, "lead_time", item)) for item in range(items)]
    for number, at in enumerate(product(range(items), range(machines), range(periods))):
        allowed = float(shop.eligible[at[:2]] and (upper is None or upper[number]))
        setup[at] = program.variable(shop.setup_cost[at], allowed, True, 0 if lower is None else lower[number])
        made[at] = program.variable(shop.unit_cost[at], np.inf if at[2] + lead[at[0]] < periods else 0)
        most, ready = _big_m(instance, at[0], at[2]) + MOST_SURPLUS * instance.is_variant, [setup[at]]
        if instance.carries_over:
            carried[at] = program.variable(0, float(instance.carry_over[at[1]] and at[2] > 0), True)
            ready.append(carried[at])
        program.row([(made[at], 1)] + [(one, -most) for one in ready], upper=0)
    _chain_setups(program, setup, carried)
    for machine, period in product(range(machines), range(periods)):
        cells = [(item, machine, period) for item in range(items)]
        load = [(made[at], shop.unit_time[at]) for at in cells] + [(setup[at], shop.setup_time[at]) for at in cells]
        limit = shop.capacity[machine, period]
        if _entry(instance, "overtime_limit", machine, period) and instance.capacity is not None:
            cost = _entry(instance, "overtime_cost", machine, period)
            load.append((program.variable(cost, instance.overtime_limit[machine, period]), -1))
            limit = instance.capacity[machine, period]
        program.row(load, upper=limit)
    held, terms = {}, {}
    for item in range(items):
        before = []
        for period in range(periods):
            after, lost = _stock(program, instance, item, period)
            supply = [(lot, 1) for at, lot in made.items() if at[::2] == (item, period - lead[item])] + before + lost
            supply += [(lot, -_entry(instance, "bom", item, at[0])) for at, lot in made.items() if at[2] == period]
            demand = instance.demand[item, period] - (instance.initial_stock[item] if period == 0 else 0)
            program.row(supply + [(variable, -sign) for variable, sign in after], demand, demand)
            before, held[item, period] = after, after[0][0]
            terms["stock", item, period] = after
    for at in made:
        index = at if "j" in instance.plan_axes else at[::2]
        terms |= {("setup", *index): [(setup[at], 1)], ("production", *index): [(made[at], 1)]}
    terms |= {("carried", *at): [(one, 1)] for at, one in carried.items()}
    for one in instance.variables:
        terms[one["name"],] = [(program.variable(one["cost"], one["upper"], one["whole"], one["lower"]), 1)]
    for one in instance.constraints:
        row = [(variable, sign * value) for value, *name in one["terms"] for variable, sign in terms[tuple(name)]]
        program.row(row, one.get("lower", -np.inf), one.get("upper", np.inf))
    if instance.model == "plant":
        _keep_rules(program, instance, made, setup, held)
    for period in range(periods if instance.model in ("transport", "piecewise") else 0):
        pay = _ship if instance.model == "transport" else _buy
        pay(program, instance, period, [made[item, 0, period] for item in range(items)])
    return program


_OPTIMA = {}  # many tests ask for the same one, under each bounding or rule


def optimum(instance, lower=None, upper=None):
    if lower is not None or upper is not None:
        return program_of(instance, lower, upper).minimum()
    if (key := instance.fingerprint()) not in _OPTIMA:
        _OPTIMA[key] = program_of(instance).minimum()
    return _OPTIMA[key]


def _entry(instance, field, *at, absent=0.0):
    return absent if getattr(instance, field, None) is None else getattr(instance, field)[at]


def _chain_setups(program, setup, carried):
    """Pair by pair: a setup that is carried twice in a row rules out any in between, unless it is made again."""
    for (item, machine, period), one in carried.items():
        others = [at for at in carried if at[1:] == (machine, period)]
        program.row([(carried[at], 1) for at in others], upper=1)
        if period:
            own = setup[item, machine, period - 1]
            program.row([(one, 1), (own, -1), (carried[item, machine, period - 1], -1)], upper=0)
            for other, *_ in others:
                program.row([(one, 1), (own, -1), (setup[other, machine, period - 1], 1)], upper=1)


def _keep_rules(program, instance, made, setup, held):
    for at, lot in made.items():
        program.row([(lot, 1), (setup[at], -instance.min_lot[at])], lower=0)
        if size := instance.batch_size[at[:2]]:
            program.row([(lot, 1), (program.variable(0, 10_000, True), -size)], 0, 0)
    for at, stock in held.items():
        program.row([(stock, 1)], instance.min_stock[at], _entry(instance, "max_stock", *at, absent=np.inf))
    for resource, period in product(range(instance.sizes.get("r", 0)), range(instance.shape[2])):
        terms = [
            (variable, _entry(instance, f"shared_{kind}_use", at[0], resource))
            for kind, variables in (("unit", made), ("setup", setup), ("stock", held))
            for at, variable in variables.items()
            if at[-1] == period
        ]
        program.row(terms, upper=instance.shared_capacity[resource, period])


def _big_m(instance, item, period):
    """Generous: all demand and safety stock, or all of the resource."""
    if instance.has_links:
        return MOST_SURPLUS
    if instance.model == "plant":
        return instance.demand[item].sum() + sum(
            2 * part[item].max() for part in (instance.min_stock, instance.min_lot, instance.batch_size)
        )
    if instance.model == "piecewise" and instance.resource_use[item, period] > 0:
        return instance.segment_length.sum() / instance.resource_use[item, period]
    return instance.demand[item].sum() + getattr(instance, "safety_stock", np.zeros(1)).max()


def _stock(program, instance, item, period):
    """The terms whose sum is the closing stock, and those of the lost sales."""
    at = item, period
    stock = [(program.variable(instance.holding_cost[at]), 1)]
    if instance.model == "safety-stock":
        program.constant += instance.deficit_cost[at] * instance.safety_stock[at]
        stock.append((program.variable(-instance.deficit_cost[at], instance.safety_stock[at]), 1))
        return stock, [(program.variable(instance.shortage_cost[at], instance.demand[at]), 1)]
    may_be_late = _entry(instance, "backlog_cost", *at, absent=np.inf) < np.inf and not _entry(
        instance, "min_stock", *at
    )
    if may_be_late and period < instance.shape[2] - 1 and not np.any(_entry(instance, "bom", item)):
        stock.append((program.variable(instance.backlog_cost[at]), -1))
    return stock, []


def _ship(program, instance, period, lots):
    contract = program.variable(instance.contract_rate, instance.contract_containers, True)
    spot = program.variable(instance.spot_rate, 10_000, True)
    space = [(contract, -instance.container_size), (spot, -instance.container_size)]
    program.row([(lot, 1) for lot in lots] + space, upper=0)
    program.constant += instance.contract_fee


def _buy(program, instance, period, lots):
    """At most one segment is the last that is entered."""
    terms, chosen, start, cost = list(zip(lots, instance.resource_use[:, period], strict=True)), [], 0.0, 0.0
    for segment, length in enumerate(instance.segment_length):
        rate, cost = instance.segment_rate[segment, period], cost + instance.segment_fixed_cost[segment, period]
        last, inside = program.variable(cost, 1, True), program.variable(rate)
        program.row([(inside, 1), (last, -length)], upper=0)
        terms += [(last, -start), (inside, -1)]
        chosen.append((last, 1))
        start, cost = start + length, cost + rate * length
    program.row(chosen, upper=1)
    program.row(terms, 0, 0)
