"""The bound of one leaf.

Every plan of the leaf keeps the linking rows. So its cost does not rise if each row's use, less its limit, is added at
a price of the right sign. That sum falls apart into blocks, and is at least the sum of their cheapest patterns.
"""

from fractions import Fraction

from instances.models import Instance
from instances.proof.carriers import Fleet, Tariff
from instances.proof.items import most_pieces, programs
from instances.proof.lines import ProofError
from instances.proof.links import model_of
from instances.proof.model import Charge
from instances.proof.tree import Leaf


class Lagrangian:
    """The Lagrangian function of an instance, in whole numbers."""

    def __init__(self, instance: Instance) -> None:
        self.model = model = model_of(instance)
        self._carriers = [kind(model) for rows, kind in (("space", Fleet), ("resource", Tariff)) if rows in model.rows]
        self._programs = [(item, programs(item, model.ranges)) for item in sorted(model.items, key=most_pieces)]
        get, unit, times = model.get, model.unit, range(model.periods)
        limits, self._options = [], list(model.options)
        for j in range(model.machines if "capacity" in model.rows else 0):
            for t in times:
                rows = [model.row(name, t, j) for name in ("capacity", "busy") if name in model.rows]
                limits += [(row, -get("capacity", j, t) * unit) for row in rows]
                if hours := get("overtime_limit", j, t):
                    self._options.append(
                        Charge(get("overtime_cost", j, t) * hours, tuple((row, -hours * unit) for row in rows))
                    )
        for r in range(model.resources):
            limits += [(model.row("shared", t, r), -get("shared_capacity", r, t) * unit) for t in times]
        self._variables = [
            (("variable", k), variable, Charge(variable["cost"], model.side.uses("variable", k)))
            for k, variable in enumerate(model.side.variables)
        ]
        self._has_no_choice = any(least > greatest for least, greatest in model.ranges.values())
        self._constant = Charge(
            get("contract_fee") * model.periods * unit + model.constant.cost, (*limits, *model.constant.uses)
        )

    def check(self, leaf: Leaf, claim: Fraction | None) -> None:
        """Raise `ProofError` unless the leaf has no plan that costs less than `claim`; or, without one, no plan."""
        try:
            if claim is None and not leaf.is_ray:
                raise ProofError("the claim is that there is no plan, so every leaf needs a ray")
            goal = Fraction(0) if claim is None or leaf.is_ray else claim
            bound = self.bound(leaf, goal)
            if bound is not None and leaf.is_ray and bound <= 0:
                raise ProofError(f"the ray gives {_in_digits(bound)}, which is not above 0")
            if bound is not None and bound < goal:
                gives, lacks = _in_digits(bound), _in_digits(goal - bound)
                raise ProofError(f"the leaf's bound is {gives}, which is below the claim by {lacks}")
        except ProofError as error:
            raise ProofError(f"line {leaf.line}: {error}") from None

    def bound(self, leaf: Leaf, goal: Fraction | None = None) -> Fraction | None:
        """The leaf's bound, with all costs left out if it has a ray. `None` if some block has no pattern.

        An item counts with the greater of its two bounds. The slower one is left out once the sum is above `goal`,
        and the items whose curves can grow longest come last.
        """
        model, ranges = self.model, self.model.ranges | leaf.ranges
        if self._has_no_choice or any(least > greatest for least, greatest in leaf.ranges.values()):
            return None
        ratios = [number.as_integer_ratio() for number in leaf.prices]
        grid = max(denominator for _, denominator in ratios)  # a power of 2, like all the others
        prices = [numerator * (grid // denominator) for numerator, denominator in ratios]
        weight, scale = 0 if leaf.is_ray else grid, grid * model.unit**2

        def price(charge: Charge) -> int:
            total = charge.cost * weight
            for row, use in charge.uses:
                total += prices[row] * use
            return total

        total = price(self._constant) + sum(min(price(charge), 0) for charge in self._options)
        for row, quantity in model.counted.items():  # such a row's limit is the end that its price points at
            total -= prices[row] * ranges[quantity][prices[row] > 0] * model.unit**2
        for row, ends in model.side.ends.items():
            total -= prices[row] * (ends[prices[row] > 0] or 0) * model.unit
        for quantity, variable, charge in self._variables:
            values = (
                [end * model.unit for end in ranges[quantity]]
                if variable["whole"]
                else [variable["lower"], variable["upper"]]
            )
            total += min(price(charge) * value for value in values)
        for carrier in self._carriers:
            if (cost := carrier.cheapest(price, ranges)) is None:
                return None
            total += cost
        slower = []
        for item, (quickest, *others) in self._programs:
            if (cost := quickest(item, price, ranges)) is None:
                return None
            total += cost
            slower += [(program, item, cost) for program in others]
        for program, item, counted in slower:
            if goal is not None and total > goal * scale:
                break
            if (cost := program(item, price, ranges)) is None:
                return None
            total += max(cost - counted, 0)
        return Fraction(total, scale)


def _in_digits(number: Fraction) -> str:
    return f"{float(number):.12g}" if abs(number) < 10**300 else "-" * (number < 0) + "more than 1e+300"
