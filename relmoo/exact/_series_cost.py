"""Proven cost and reliability optima of a series system.

Cost is convex in R, and so is the set where the sum of ln R is at least ln target. So the
minimisers of ``cost - price ln R`` over all prices from 0 up are exactly the Pareto set, and
each question is a search along that one path.
"""

from collections.abc import Callable

import numpy as np

from relmoo.common import OPEN_UNIT, POSITIVE, Array, count, number
from relmoo.errors import InfeasibleError
from relmoo.exact._common import log_reliability, meets, nudge, shortfall, spread_evenly
from relmoo.exact._cost_model import MAX_EXPONENT, CostModel

MAX_POINTS = 100_000
_BLOCK = 2**15


class _Path:
    """The Pareto set, indexed by a position that grows like the logarithm of the price."""

    def __init__(self, model: CostModel) -> None:
        self.model = model
        live = ~model._free
        first_step = model._steepness * model.r_min / np.where(live, model.r_max - model.r_min, 1)
        self._unit = max(float(first_step[live].min()), 1e-12) if live.any() else 1.0
        self.end = min(MAX_EXPONENT + 40 - float(np.log(self._unit)), 700.0)
        self.cheapest, self.dearest = self.designs(np.array([0.0, self.end]))

    def designs(self, positions: Array) -> Array:
        rows = max(1, _BLOCK // len(self.model.names))
        prices = self._unit * np.expm1(positions)
        blocks = [self.model._priced(prices[k : k + rows]) for k in range(0, len(prices), rows)]
        return np.concatenate(blocks)

    def design(self, position: float) -> Array:
        return np.asarray(self.designs(np.array([position]))[0])

    def objectives(self, positions: Array) -> Array:
        R = self.designs(positions)
        log_r = self._log_r(R)
        # Of R and R - 1, which differ by a constant, use the one with more digits.
        high = self._log_r(self.dearest) > -1
        return np.column_stack([self.model.cost(R), np.expm1(log_r) if high else np.exp(log_r)])

    def crossing(self, rising: Callable[[Array], Array]) -> float:
        """Find where a function of the design passes through 0."""
        from scipy.optimize import brentq

        grid = np.r_[0, np.geomspace(1, self.end, 12)]
        values = rising(self.designs(grid))
        if values[0] >= 0 or values[-1] <= 0:
            return 0.0 if values[0] >= 0 else self.end
        k = int(np.argmax(values > 0))
        known = {grid[k - 1]: values[k - 1], grid[k]: values[k]}

        def value(position: float) -> float:
            return float(known[position] if position in known else rising(self.design(position)))

        return float(brentq(value, grid[k - 1], grid[k], xtol=1e-15, rtol=1e-15, disp=False))

    def _log_r(self, R: Array) -> Array:
        return log_reliability(R, self.model.quantity)

    def at_target(self, target: float) -> tuple[float, Array]:
        def met(R: Array) -> bool:
            return meets(R, target, self.model.quantity)

        if shortfall(self._log_r(self.dearest), target) > 0:
            raise InfeasibleError(
                f"the target {target:.12g} cannot be reached: the reachable range is "
                f"{self._range(self.dearest)}, and cost grows without limit toward its top. "
                "Lower the target or raise r_max"
            )
        position = self.crossing(lambda R: self._log_r(R) - np.log(target))
        return position, nudge(self.design(position), self.dearest, met)

    def at_budget(self, budget: float) -> tuple[float, Array]:
        cost = self.model.cost
        if cost(self.cheapest) > budget:
            raise InfeasibleError(
                f"the budget {budget:.12g} is below the cost of the cheapest design, "
                f"{cost(self.cheapest):.9g}. Raise the budget"
            )
        position = self.crossing(lambda R: np.log(cost(R) / budget))
        return position, nudge(self.design(position), self.cheapest, lambda R: cost(R) <= budget)

    def ends(self, target: float, budget: float) -> tuple[float, Array, float, Array]:
        start, first = self.at_target(target)
        needed = float(self.model.cost(first))
        if needed > budget:
            within = "no design fits it"
            if self.model.cost(self.cheapest) <= budget:
                within = (
                    f"the reachable range within it is {self._range(self.at_budget(budget)[1])}"
                )
            raise InfeasibleError(
                f"the target {target:.12g} cannot be reached with the budget {budget:.12g}: "
                f"{within}. Lower the target, or raise the budget above {needed:.9g}"
            )
        end, last = self.at_budget(budget)
        if not meets(last, target, self.model.quantity):
            end, last = start, first
        return start, first, end, last

    def _range(self, top: Array) -> str:
        low, high = np.exp(self._log_r(np.stack([self.model.r_min, top])))
        digits = 6 + int(-np.log10(max(1 - high, 1e-10)))
        return f"{low:.{digits}g} to {high:.{digits}g}"


def least_cost(model: CostModel, target: float) -> Array:
    """Return the subsystem reliabilities that meet the target at the least cost.

    Time is linear in the number of subsystems.

    Raises
    ------
    InfeasibleError
        If the target is out of reach; the message gives the reachable range.

    Examples
    --------
    >>> model = CostModel(r_min=[0.7, 0.8, 0.9], r_max=0.999, feasibility=[0.9, 0.5, 0.1])
    >>> least_cost(model, 0.9).round(4).tolist()
    [0.979, 0.9553, 0.9623]
    """
    return _Path(model).at_target(number("target", target, OPEN_UNIT))[1]


def most_reliability(model: CostModel, budget: float) -> Array:
    """Return the subsystem reliabilities of the most reliable system within the budget.

    Raises
    ------
    InfeasibleError
        If even the cheapest design costs more.
    """
    return _Path(model).at_budget(number("budget", budget, POSITIVE))[1]


def cost_front(model: CostModel, target: float, budget: float, *, n_points: int = 100) -> Array:
    """Return Pareto designs, one a row, from the least cost for the target up to the budget.

    They lie at equal steps along the front, with both objectives scaled to its ends. A front that
    is a single point gives one row. Time and memory grow with points times subsystems.

    Raises
    ------
    InfeasibleError
        If no design meets both the target and the budget.
    """
    n_points = count("n_points", n_points, most=MAX_POINTS)
    target, budget = number("target", target, OPEN_UNIT), number("budget", budget, POSITIVE)
    path = _Path(model)
    start, first, end, last = path.ends(target, budget)
    if n_points == 1 or end <= start or model.cost(last) <= model.cost(first):
        return first[None]
    if n_points == 2:
        return np.stack([first, last])
    inner = path.designs(spread_evenly(path.objectives, start, end, n_points)[1:-1])
    # Only a front as short as the rounding error loses points here.
    missed = shortfall(log_reliability(inner, model.quantity), target)
    fits = (model.cost(inner) <= budget) & (missed <= 0)
    return np.vstack([first, inner[fits], last])
