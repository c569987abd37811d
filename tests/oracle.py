"""Expected values from `scipy.optimize.milp`, on a formulation that shares no code with the product's."""

from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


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
    for number, at in enumerate(product(range(items), range(machines), range(periods))):
        allowed = float(shop.eligible[at[:2]] and (upper is None or upper[number]))
        setup[at] = program.variable(shop.setup_cost[at], allowed, True, 0 if lower is None else lower[number])
        made[at] = program.variable(shop.unit_cost[at])
        program.row([(made[at], 1), (setup[at], -_big_m(instance, at[0], at[2]))], upper=0)
    for machine, period in product(range(machines), range(periods)):
        cells = [(item, machine, period) for item in range(items)]
        load = [(made[at], shop.unit_time[at]) for at in cells] + [(setup[at], shop.setup_time[at]) for at in cells]
        program.row(load, upper=shop.capacity[machine, period])
    for item in range(items):
        before = []
        for period in range(periods):
            after, lost = _stock(program, instance, item, period)
            supply = [(made[item, machine, period], 1) for machine in range(machines)] + before + lost
            demand = instance.demand[item, period] - (instance.initial_stock[item] if period == 0 else 0)
            program.row(supply + [(variable, -sign) for variable, sign in after], demand, demand)
            before = after
    return program


def optimum(instance, lower=None, upper=None):
    return program_of(instance, lower, upper).minimum()


def _big_m(instance, item, period):
    return instance.demand[item].sum()


def _stock(program, instance, item, period):
    """The terms whose sum is the closing stock, and those of the lost sales."""
    return [(program.variable(instance.holding_cost[item, period]), 1)], []
