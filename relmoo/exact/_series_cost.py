"""Proven cost and reliability optima of a series system.

Cost is convex in R, and so is the set where the sum of ln R is at least ln target. So the
minimisers of ``cost - price ln R`` over all prices from 0 up are exactly the Pareto set, and
each question is a search along that one path.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relmoo.common import POSITIVE, ROUNDING, Array, count, number, with_allowance
from relmoo.errors import InfeasibleError
from relmoo.exact._common import spread_evenly
from relmoo.exact._cost_designs import CostDesigns
from relmoo.exact._cost_model import MAX_EXPONENT, CostModel
from relmoo.systems.internal import Target, required_target

MAX_POINTS = 100_000
_BLOCK = 2**15
_TINY = 1e-300


class Rounded(NamedTuple):
    """Rows of reliabilities as floats, and the largest relative loss from rounding them so."""

    R: Array
    gap: float


class SeriesPath:
    """The Pareto set, indexed by a position that grows like the logarithm of the price."""

    def __init__(self, model: CostModel) -> None:
        self._model, self._designs = model, CostDesigns(model)
        live = ~model._free
        first_step = model._steepness * model.r_min / np.where(live, model._span, 1)
        self._unit = max(float(first_step[live].min()), 1e-12) if live.any() else 1.0
        self._end = min(MAX_EXPONENT + 40 - float(np.log(self._unit)), 700.0)

    def _prices(self, positions: Array) -> Array:
        return np.asarray(self._unit * np.expm1(positions))

    def _rooms(self, positions: Array) -> Array:
        rows = max(1, _BLOCK // len(self._model.names))
        starts = range(0, len(positions), rows)
        return np.concatenate([self._solve_block(positions[k : k + rows]) for k in starts])

    def _solve_block(self, positions: Array) -> Array:
        return self._model._priced(self._prices(positions))

    def _least_costs(self, positions: Array, rooms: Array) -> Array:
        """Return a cost that no design as reliable as each of these can be below."""
        return self._model._cost_with(rooms)

    def _spread(
        self, objectives: Callable[[Array], Array], start: float, end: float, n_points: int
    ) -> Array:
        return spread_evenly(objectives, start, end, n_points)

    def _on_grid(self, rising: Callable[[Array, Array], Array], grid: Array) -> Array:
        return rising(*self._figures(self._rooms(grid)))

    def _figures(self, rooms: Array) -> tuple[Array, Array]:
        return self._model._cost_with(rooms), self._model._hazard_with(rooms)

    def _crossing(self, rising: Callable[[Array, Array], Array]) -> float:
        """Find where a function of the cost and the hazard passes through 0."""
        from scipy.optimize import brentq

        grid = np.r_[0, np.geomspace(1, self._end, 12)]
        values = self._on_grid(rising, grid)
        if values[0] >= 0 or values[-1] <= 0:
            return 0.0 if values[0] >= 0 else self._end
        k = int(np.argmax(values > 0))
        known = {grid[k - 1]: values[k - 1], grid[k]: values[k]}

        def value(position: float) -> float:
            if position in known:
                return float(known[position])
            return float(rising(*self._figures(self._rooms(np.array([position]))))[0])

        return float(brentq(value, grid[k - 1], grid[k], xtol=1e-15, rtol=1e-15, disp=False))

    def _target_position(self, target: Target) -> float:
        if target.shortfall(self._figures(self._rooms(np.zeros(1)))[1])[0] <= 0:
            return 0.0
        return self._crossing(lambda _, hazards: np.log(target.hazard / np.maximum(hazards, _TINY)))

    def _budget_position(self, budget: float) -> float:
        return self._crossing(lambda costs, _: np.log(costs) - np.log(budget))

    def _at_target(self, target: Target, position: float) -> Rounded:
        at = np.array([position])
        rooms = self._rooms(at)
        R, is_feasible = self._designs.settled(self._model._reliabilities(rooms), target, np.inf)
        if not is_feasible[0]:
            raise self._designs.out_of_reach(target)
        costs, hazards = self._least_costs(at, rooms), self._model._hazard_with(rooms)
        bound = costs + self._prices(at) * np.minimum(hazards - target.hazard, 0)
        return Rounded(R, _gap(self._model.cost(R), bound))

    def _spending(
        self, positions: Array, target: Target | None, budget: float, is_last: bool
    ) -> Rounded:
        """Return the feasible designs at some positions, with their gap in hazard.

        The gap is to the best design of the same cost, or for the last point of the whole budget.
        """
        model, rooms = self._model, self._rooms(positions)
        R, is_feasible = self._designs.settled(model._reliabilities(rooms), target, budget)
        costs, hazards = self._least_costs(positions, rooms), model._hazard_with(rooms)
        unspent = np.maximum((budget if is_last else model.cost(R)) * (1 - ROUNDING) - costs, 0)
        gain = unspent / np.maximum(self._prices(positions), _TINY * np.maximum(unspent, 1))
        bounds = np.maximum(hazards - gain, model._hazard_with(model._least_room))
        return Rounded(
            R[is_feasible], _gap(self._designs.hazards(R)[is_feasible], bounds[is_feasible])
        )

    def least_cost(self, target: Target) -> Rounded:
        """Return the one cheapest design that meets the target."""
        return self._at_target(target, self._target_position(target))

    def most_reliability(self, budget: float) -> Rounded:
        """Return the one most reliable design within the budget."""
        least = float(self._model.cost(self._designs.cheapest))
        if least > with_allowance(budget):
            raise InfeasibleError(
                f"the budget {budget:.12g} is below the cost of the cheapest design, "
                f"{least:.9g}. Raise the budget"
            )
        return self._spending(np.array([self._budget_position(budget)]), None, budget, True)

    def front(self, target: Target, budget: float, n_points: int) -> list[Rounded]:
        """Return the cheapest design, then any between, and the most reliable if that differs."""
        model, start = self._model, self._target_position(target)
        first = self._at_target(target, start)
        if model.cost(first.R)[0] > with_allowance(budget):
            raise self._too_dear(target, budget, first)
        end = self._budget_position(budget)
        if n_points == 1 or end <= start:
            return [first]
        last = self._spending(np.array([end]), target, budget, True)
        if not len(last.R) or model.cost(last.R)[0] <= model.cost(first.R)[0]:
            return [first]
        if n_points == 2:
            return [first, last]
        is_reliable = self._designs.hazards(last.R)[0] < 1

        def objectives(positions: Array) -> Array:
            costs, hazards = self._figures(self._rooms(positions))
            # Of R and R - 1, which differ by a constant, use the one with more digits.
            return np.column_stack([costs, np.expm1(-hazards) if is_reliable else np.exp(-hazards)])

        positions = self._spread(objectives, start, end, n_points)[1:-1]
        return [first, self._spending(positions, target, budget, False), last]

    def _too_dear(self, target: Target, budget: float, cheapest: Rounded) -> InfeasibleError:
        needed, within = float(self._model.cost(cheapest.R)[0]), "no design fits it"
        if self._model.cost(self._designs.cheapest) <= budget:
            top = self.most_reliability(budget).R[0]
            within = f"the reachable range within it is {self._designs.reach(target, top)}"
        proven = needed / (1 + cheapest.gap) > budget
        return InfeasibleError(
            f"{target.unreached(proven)} with the budget {budget:.12g}: {within}. "
            f"{target.remedy}, or raise the budget above {needed:.9g}",
            proven,
        )


def _gap(values: Array, bounds: Array) -> float:
    is_above = values > bounds
    return float((values[is_above] / np.maximum(bounds[is_above], _TINY) - 1).max(initial=0))


def least_cost(
    model: CostModel, target: float | None = None, *, target_unreliability: float | None = None
) -> Array:
    """Return the reliabilities with which a series system meets a target at the least cost.

    The problem is convex, and is solved from its optimality conditions. The time is linear in the
    number of subsystems.

    Parameters
    ----------
    model : CostModel
        The subsystems, which are in series, and their costs.
    target : float, optional
        The system's least reliability, above 0 and below 1.
    target_unreliability : float, optional
        The system's greatest unreliability, from 1e-100 to below 1, which keeps its digits however
        small it is. Give either this or ``target``.

    Returns
    -------
    numpy.ndarray of shape (subsystems,)
        The reliability of one unit of each subsystem.

    Raises
    ------
    InfeasibleError
        If the target is out of reach. The message gives the reachable range.
    InputError
        If the target is missing, is given in both forms or is out of its range.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting", Eq. 18, states the problem. The
    solver is relmoo's own.

    Examples
    --------
    >>> model = CostModel(r_min=[0.7, 0.8, 0.9], r_max=0.999, feasibility=[0.9, 0.5, 0.1])
    >>> least_cost(model, 0.9).round(4).tolist()
    [0.979, 0.9553, 0.9623]
    """
    return np.asarray(
        SeriesPath(model).least_cost(required_target(target, target_unreliability)).R[0]
    )


def most_reliability(model: CostModel, budget: float) -> Array:
    """Return the reliabilities of the most reliable series system within a budget.

    The problem is convex, and is solved from its optimality conditions. The time is linear in the
    number of subsystems.

    Parameters
    ----------
    model : CostModel
        The subsystems, which are in series, and their costs.
    budget : float
        The greatest total cost, above 0, in the model's unit of cost.

    Returns
    -------
    numpy.ndarray of shape (subsystems,)
        The reliability of one unit of each subsystem.

    Raises
    ------
    InfeasibleError
        If even the cheapest design costs more than the budget.
    InputError
        If the budget is not a number above 0.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting", Eq. 18, states the problem. The
    solver is relmoo's own.

    Examples
    --------
    >>> model = CostModel(r_min=[0.7, 0.8, 0.9], r_max=0.999, feasibility=[0.9, 0.5, 0.1])
    >>> most_reliability(model, budget=10).round(4).tolist()
    [0.9737, 0.9461, 0.9549]
    """
    return np.asarray(SeriesPath(model).most_reliability(number("budget", budget, POSITIVE)).R[0])


def cost_front(
    model: CostModel,
    target: float | None = None,
    budget: float | None = None,
    *,
    n_points: int = 100,
    target_unreliability: float | None = None,
) -> Array:
    """Return the Pareto-optimal designs of a series system, between a target and a budget.

    The designs lie at equal steps along the front of cost against unreliability, with both scaled
    to the front's ends. Time and memory grow with the points times the subsystems.

    Parameters
    ----------
    model : CostModel
        The subsystems, which are in series, and their costs.
    target : float, optional
        The system's least reliability, above 0 and below 1. The cheapest design that meets it is
        the first of the front.
    budget : float
        The greatest total cost, above 0, which ends the front. It must be given.
    n_points : int, default 100
        The number of designs, from 1 to 100,000.
    target_unreliability : float, optional
        The system's greatest unreliability, from 1e-100 to below 1, which keeps its digits however
        small it is. Give either this or ``target``.

    Returns
    -------
    numpy.ndarray of shape (designs, subsystems)
        The unit reliabilities of each design, in order of rising cost. A front that is a single
        point gives one row.

    Raises
    ------
    InfeasibleError
        If no design meets both the target and the budget.
    InputError
        If the target or the budget is missing, or a value is out of its range.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting", Eq. 18, states the problem. The
    solver is relmoo's own.

    Examples
    --------
    >>> model = CostModel(r_min=[0.7, 0.8, 0.9], r_max=0.999, feasibility=[0.9, 0.5, 0.1])
    >>> designs = cost_front(model, target=0.8, budget=10, n_points=3)
    >>> designs.prod(axis=1).round(3).tolist()
    [0.8, 0.849, 0.88]
    >>> model.cost(designs).round(2).tolist()
    [4.88, 6.88, 10.0]
    """
    n_points = count("n_points", n_points, most=MAX_POINTS)
    wanted = required_target(target, target_unreliability)
    pieces = SeriesPath(model).front(wanted, number("budget", budget, POSITIVE), n_points)
    return np.vstack([piece.R for piece in pieces])
