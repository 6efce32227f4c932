"""The cheapest failure rates and repair times for an availability, and the front of such designs.

A unit's -ln A is ln(1 + rate × repair time), which is convex in the logarithms of the two. A tree
of groups is convex and rising in those, and the costs are convex in the logarithms too. So the
bound of ``_priced`` holds, with its tangent taken in logarithms.
"""

from typing import NamedTuple

import numpy as np

from relmoo.common import Array, with_allowance
from relmoo.exact._common import spread_evenly
from relmoo.exact._hazard_costs import PowerCosts
from relmoo.exact._priced import Priced, cost_bounds, least_cost
from relmoo.systems.internal import Blocks

#: The share of a limit that is held back, so that turning rates into MTBFs cannot break it.
_SAFETY = 1e-12


class RatesAndRepairs(NamedTuple):
    """Rows of the failure rates and then the repair times, and their largest relative gap."""

    variables: Array
    gap: float


class AvailabilitySolver:
    """Finds designs for limits on the system's "downtime", which is -ln A.

    ``costs`` are those of the parts' failure rates, and then of their repair times.
    """

    def __init__(self, costs: PowerCosts, blocks: Blocks, duty_cycles: Array) -> None:
        self._costs, self._blocks, self._parts = costs, blocks, blocks.tree.is_part
        self._duty_cycles = duty_cycles[self._parts]

    @property
    def is_convex(self) -> bool:
        """Whether the problem is convex, so that its designs have a bound."""
        return self._blocks.is_convex_with_repair

    def unit_downtimes(self, variables: Array) -> Array:
        """Return the -ln A of one unit of each node, for rows of variables."""
        rates, repairs = np.split(variables, 2, axis=1)
        hazards = np.zeros((len(variables), len(self._parts)))
        hazards[:, self._parts] = np.log1p(self._duty_cycles * rates * repairs)
        return hazards

    def downtime(self, variables: Array, slopes: bool) -> tuple[Array, Array]:
        """Return the system's -ln A, and its slopes."""
        hazards = self.unit_downtimes(variables)
        carried = self._blocks.steady(hazards)[0]
        by_logarithm = (carried.slopes * -np.expm1(-hazards))[:, self._parts]
        return carried.total, np.tile(by_logarithm, 2) / variables

    def _ends(self) -> Array:
        """Return the downtime of the present design, and of the best."""
        return self.downtime(np.stack([self._costs.highest, self._costs.lowest]), False)[0]

    def can_reach(self, limit: float) -> bool:
        """Tell whether the best rates and repair times meet a limit."""
        return bool(self._ends()[1] <= with_allowance(limit))

    def _solved(self, limits: Array) -> tuple[Priced, Array]:
        """Return designs, and which of them lie between the two ends."""
        costs, (present, best) = self._costs, self._ends()
        is_met = present <= with_allowance(limits)
        is_between = ~is_met & (best < limits * (1 - _SAFETY))
        x = np.where(is_met[:, None], costs.highest, costs.lowest)
        log_prices = np.zeros(len(limits))
        if is_between.any():
            aims = limits[is_between] * (1 - _SAFETY)
            x[is_between], log_prices[is_between] = least_cost(costs, self.downtime, aims)
        return Priced(x, log_prices), is_between

    def _bounds(self, found: Priced, limits: Array) -> Array:
        if not self.is_convex:
            return np.full(len(limits), -np.inf)
        return cost_bounds(self._costs, self.downtime, found, limits, in_logarithms=True)

    def cheapest(self, limits: Array) -> RatesAndRepairs:
        """Return the cheapest design for each limit."""
        found, is_between = self._solved(limits)
        if not is_between.any():
            return RatesAndRepairs(found.x, 0.0)
        between = Priced(found.x[is_between], found.log_prices[is_between])
        floors = self._bounds(between, with_allowance(limits[is_between]))
        if (floors <= 0).any():
            return RatesAndRepairs(found.x, np.inf)
        ratios = self._costs(between.x).sum(axis=1) / floors
        return RatesAndRepairs(found.x, max(float(ratios.max()) - 1, 0))

    def _affordable(self, limit: float, budget: float) -> float:
        """Return the lowest limit that the budget pays for, given that it pays for this one."""
        from scipy.optimize import brentq

        def excess(log_limit: float) -> float:
            return float(self._costs(self._solved(np.exp([log_limit]))[0].x).sum() - aim)

        present, best = self._ends()
        high, low, aim = np.log(min(limit, present)), np.log(best), budget * (1 - _SAFETY)
        if excess(low) <= 0:
            return float(best)
        if excess(high) >= 0:
            return float(min(limit, present))
        root, step = brentq(excess, low, high, xtol=_SAFETY), _SAFETY
        while excess(root) > 0:
            root, step = min(root + step, high), 2 * step
        return float(np.exp(root))

    def most_available(self, limit: float, budget: float) -> RatesAndRepairs:
        """Return the most available design within the budget, which must pay for the limit."""
        limits = np.array([self._affordable(limit, budget)])
        found, is_between = self._solved(limits)
        if not is_between[0]:
            return RatesAndRepairs(found.x, 0.0)
        # What the budget has beyond the bound buys at most this much, at the design's price.
        unspent = with_allowance(budget) - self._bounds(found, limits)[0]
        gain = unspent / np.exp(found.log_prices[0])
        return RatesAndRepairs(
            found.x, max(gain, 0) / (limits[0] - gain) if gain < limits[0] else np.inf
        )

    def front(self, limit: float, budget: float, n_points: int) -> RatesAndRepairs:
        """Return designs at equal steps, from the cheapest for the limit up to the budget."""
        ends = min(limit, self._ends()[0]), self._affordable(limit, budget)
        if ends[0] <= with_allowance(ends[1]):
            return self.cheapest(np.array(ends[:1]))

        def curve(log_limits: Array) -> Array:
            costs = self._costs(self._solved(np.exp(log_limits))[0].x).sum(axis=1)
            return np.column_stack([costs, -np.expm1(-np.exp(log_limits))])

        limits = np.exp(spread_evenly(curve, np.log(ends[0]), np.log(ends[1]), n_points))
        limits[0], limits[-1] = ends
        return self.cheapest(limits)
