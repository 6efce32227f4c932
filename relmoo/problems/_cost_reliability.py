"""Cost against reliability (Hong et al. 2017, Eq. 18)."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import (
    POSITIVE,
    Array,
    count,
    number,
    relative_excess,
    whole_numbers,
    with_allowance,
)
from relmoo.errors import InfeasibleError, InputError
from relmoo.exact import CostModel
from relmoo.exact.internal import (
    COST,
    HAZARD,
    MAX_POINTS,
    ContinuousModel,
    ContinuousSolver,
    CostDesigns,
    Designs,
    Rounded,
    SeriesPath,
    model_arguments,
    upper_bounds,
)
from relmoo.problems._base import ReliabilityProblem, changed_settings, checked_objectives
from relmoo.problems._grading import gap_of, graded
from relmoo.problems._results import Design, Optimum, records
from relmoo.systems import Structure
from relmoo.systems.internal import checked_structure, required_target

#: The default budget, as a multiple of the least cost of meeting the target.
_BUDGET_FACTOR = 3
_COLUMNS = {"cost": COST, "unreliability": HAZARD}


class CostReliability(ReliabilityProblem):
    """Choose each subsystem's reliability, for low cost and high system reliability.

    ``X`` holds the subsystems' reliabilities. ``G`` holds the shortfall from the target and the
    excess over the budget. ``relmoo.exact.CostModel`` gives the formula of the cost. The cost grows
    without limit toward ``r_max``, so it is the budget that ends the front and sets each variable's
    upper bound.

    Parameters
    ----------
    r_min : array_like
        Each subsystem's present reliability, above 0 and at most 1. Here and below, give one value
        for each subsystem, or one for all.
    r_max : array_like
        The reliability that each can approach, from ``r_min`` to 1. A subsystem whose ``r_max``
        equals its ``r_min`` is fixed.
    feasibility : array_like
        How easy each is to improve, from 0 to 1. At 1, improving it costs nothing.
    purchase_cost : array_like
        The price of one unit, from 0 to 1e30, in the unit of the development cost.
    maintenance_difficulty : array_like
        How fast the maintenance cost rises with the unreliability, from 0 to 100.
    development_weight, failure_weight : array_like
        The weights in the development cost and in the maintenance cost, from 0 to 1e30. They are
        used as given, and need not sum to 1.
    target : float, optional
        The system's least reliability, above 0 and below 1.
    target_unreliability : float, optional
        The system's greatest unreliability, from 1e-100 to below 1, which keeps its digits however
        small it is. Give either this or ``target``.
    budget : float, optional
        The greatest total cost, above 0. By default it is three times the least cost of meeting the
        target, and ``notes`` says so.
    structure : relmoo.systems.Structure, optional
        How the subsystems combine. By default they are in series.
    objectives : str or iterable of str, default ("cost", "unreliability")
        What to minimise: both, or either alone.
    names : iterable of str, optional
        The subsystems' names, which must differ. By default they are S1, S2 and so on.
    quantity : array_like, default 1
        Each subsystem's whole number of units in series, from 1 to 1e30. Each unit has the
        reliability in ``X``, and a cost of its own. It must be 1 unless the system is in series.
    present_unreliability : array_like, optional
        The value of 1 - ``r_min`` with all its digits, for reliabilities that are very near 1. It
        must agree with ``r_min`` to 1e-15.
    time_limit : float, default 60.0
        The seconds of processor time, above 0, after which the solver returns the best that it has
        found, with a bound. A series system needs no limit.

    Attributes
    ----------
    cost_model : relmoo.exact.CostModel
        The subsystems and their costs.
    target, target_unreliability : float
        The target in both its forms.
    budget : float
        The budget, whether it was given or chosen.
    structure : relmoo.systems.Structure
        How the subsystems combine.
    time_limit : float
        The solver's seconds of processor time.

    Raises
    ------
    InputError
        If a value is out of its range. The message names the subsystem.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting", Eq. 18.

    Examples
    --------
    >>> problem = CostReliability(
    ...     r_min=[0.8, 0.9], r_max=0.999, feasibility=[0.9, 0.5], purchase_cost=1,
    ...     maintenance_difficulty=0.2, development_weight=0.5, failure_weight=0.5,
    ...     target=0.9, budget=6,
    ... )
    >>> problem.pareto_front(3).round(3).tolist()
    [[3.402, 0.1], [4.223, 0.054], [6.0, 0.033]]
    """

    def __init__(
        self,
        *,
        r_min: ArrayLike,
        r_max: ArrayLike,
        feasibility: ArrayLike,
        purchase_cost: ArrayLike,
        maintenance_difficulty: ArrayLike,
        development_weight: ArrayLike,
        failure_weight: ArrayLike,
        target: float | None = None,
        target_unreliability: float | None = None,
        budget: float | None = None,
        structure: Structure | None = None,
        objectives: str | Iterable[str] = ("cost", "unreliability"),
        names: Iterable[str] | None = None,
        quantity: ArrayLike = 1,
        present_unreliability: ArrayLike | None = None,
        time_limit: float = 60.0,
    ) -> None:
        stated = CostModel(
            r_min=r_min,
            r_max=r_max,
            feasibility=feasibility,
            purchase_cost=purchase_cost,
            maintenance_difficulty=maintenance_difficulty,
            development_weight=development_weight,
            failure_weight=failure_weight,
            names=names,
            quantity=quantity,
            present_unreliability=present_unreliability,
        )
        self.cost_model = model = self._cost_model_from(stated)
        self._target = required_target(target, target_unreliability)
        self.target = self._target.reliability
        self.target_unreliability = self._target.unreliability
        self.time_limit = number("time_limit", time_limit, POSITIVE)
        self.structure = checked_structure(structure, len(model.names))
        self._designs = CostDesigns(model, None if self.structure.is_series else self.structure)
        if not self.structure.is_series and (model.quantity != 1).any():
            raise InputError(
                "quantity must be 1 unless the system is in series; with a structure, make each "
                "unit a subsystem of its own"
            )
        notes = []
        if budget is None:
            # A problem whose target is out of reach still needs a box; solving it says so.
            budget = _BUDGET_FACTOR * self._least_feasible_cost()
            notes.append(
                f"No budget was given, so it is three times the least feasible cost: {budget:.6g}."
            )
        self.budget = number("budget", budget, POSITIVE)
        super().__init__(
            objective_names=checked_objectives(objectives, ("cost", "unreliability")),
            variable_names=model.names,
            constraint_names=(self._target.key, "budget"),
            lower=model.r_min,
            upper=self._upper_bounds(),
            notes=notes,
        )

    def _cost_model_from(self, stated: CostModel) -> CostModel:
        """Return the costs that are minimised. A subclass may replace the stated ones."""
        return stated

    def _upper_bounds(self) -> Array:
        return upper_bounds(self.cost_model, self.budget)

    def _path(self) -> SeriesPath:
        return SeriesPath(self.cost_model)

    def _least_cost_on_structure(self) -> float:
        hazard, cost = self._continuous.figures(self._first_design)[0]
        is_met = hazard <= with_allowance(self._target.hazard)
        return float(cost if is_met else self.cost_model.cost(self.cost_model.r_min))

    def _least_feasible_cost(self) -> float:
        """Return the least cost of meeting the target, or the present cost if nothing does."""
        model = self.cost_model
        if not self.structure.is_series:
            return self._least_cost_on_structure()
        cheapest = self._cheapest_in_series
        return float(model.cost(model.r_min if cheapest is None else cheapest.R[0]))

    @cached_property
    def _cheapest_in_series(self) -> Rounded | None:
        """The cheapest design that meets the target, whatever the budget; None if none does."""
        try:
            return self._path().least_cost(self._target)
        except InfeasibleError:
            return None

    @cached_property
    def _continuous(self) -> ContinuousModel:
        return self._designs.continuous_model(self.structure)

    def _solver(self, budget: float) -> ContinuousSolver:
        ceilings = np.array([self._target.hazard, budget])
        return ContinuousSolver(self._continuous, ceilings, self.time_limit)

    @cached_property
    def _first_design(self) -> Designs:
        """The cheapest design for the target that a local search finds, with no time limit."""
        ceilings = np.array([self._target.hazard, np.inf])
        return ContinuousSolver(self._continuous, ceilings, np.inf).local.best(COST)

    def _allowed_range(self) -> tuple[Array, Array]:
        return self.cost_model.r_min, self.cost_model.r_max

    def _design_columns(self) -> tuple[str, ...]:
        return ("reliability",)

    def _settings(self) -> dict[str, float]:
        return {self._target.key: self._target.value, "budget": self.budget}

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        return CostReliability(
            **model_arguments(self.cost_model),
            **changed_settings(self._settings(), name, value),
            structure=self.structure,
            objectives=self.objective_names,
            time_limit=self.time_limit,
        )

    def _values(self, X: Array) -> tuple[Array, Array]:
        cost, hazards = self.cost_model.cost(X), self._designs.hazards(X)
        objectives = {"cost": cost, "unreliability": 0.0 - np.expm1(-hazards)}
        F = np.column_stack([objectives[name] for name in self.objective_names])
        G = np.column_stack([self._target.shortfall(hazards), relative_excess(cost, self.budget)])
        return F, G

    def _solve(self, n_points: int) -> Optimum:
        n_points = count("n_points", n_points, most=MAX_POINTS)
        if self.structure.is_series:
            X, gap = self._solve_in_series(n_points)
        else:
            X, gap = self._solve_on_structure(n_points)
        X = np.minimum(X, self.xu)
        return graded(X, self._values(X)[0], gap)

    def _solve_in_series(self, n_points: int) -> tuple[Array, float]:
        """Return the best designs of a series system, and their largest gap."""
        if self.objective_names == ["cost"]:
            cheapest, n_points = self._cheapest_in_series, 1
            if cheapest is not None and self._feasible(cheapest.R)[0]:
                return cheapest
        elif self.n_obj == 1:
            n_points = 2
        pieces = self._path().front(self._target, self.budget, n_points)
        if self.n_obj == 1:
            return pieces[-1]
        return np.vstack([piece.R for piece in pieces]), max(piece.gap for piece in pieces)

    def _solve_on_structure(self, n_points: int) -> tuple[Array, float]:
        """Return the best designs of any other structure, and their largest gap."""
        solver, goals = self._solver(self.budget), [_COLUMNS[name] for name in self.objective_names]
        if goals == [HAZARD]:
            found = solver.best(HAZARD)
        elif goals == [COST] or n_points == 1:
            found = solver.best(COST, self._first_design)
        else:
            found = solver.front(goals, n_points)
        if len(found.designs.q):
            R = self._designs.range.reliabilities(found.designs.q)
            R, kept = self._designs.rounded_to_fit(R, self._target, self.budget)
            R = R[kept]
            figures = np.c_[-np.expm1(-self._designs.hazards(R)), self.cost_model.cost(R)]
            if len(R):
                return R, gap_of(found, figures, kept)
        raise self._failure()

    def _failure(self) -> InfeasibleError:
        """Explain why a structure has no design, from the cheapest one with no budget."""
        target, found = self._target, self._solver(np.inf).best(COST, self._first_design)
        if not len(found.designs.q):
            return self._designs.out_of_reach(target)
        return self._over_budget(self._continuous.costs(found.designs)[0], found.bounds[0])

    def _over_budget(self, least: float, bound: float) -> InfeasibleError:
        """Explain that the target costs ``least``, and provably no less than ``bound``."""
        target, proven = self._target, bool(bound > self.budget)
        return InfeasibleError(
            f"{target.unreached(proven)} with the budget {self.budget:.12g}: the cheapest design "
            f"{'' if proven else 'found '}for it costs {least:.9g}. {target.remedy}, or raise the "
            "budget",
            proven,
        )

    def _describe(self, x: Array) -> Design:
        model = self.cost_model
        development, maintenance = model.development_cost(x), model.maintenance_cost(x)
        hazard = self._designs.hazards(x[None])[0]
        system = {
            "reliability": float(np.exp(-hazard)),
            "cost": float(model.cost(x)),
            "development_cost": float(development.sum()),
            "maintenance_cost": float(maintenance.sum()),
            "unreliability": float(0.0 - np.expm1(-hazard)),
        }
        has_quantities = (model.quantity != 1).any()
        quantities = {"quantity": whole_numbers(model.quantity)} if has_quantities else {}
        subsystems = records(
            model.names,
            **quantities,
            reliability=x,
            cost=development + maintenance,
            development_cost=development,
            maintenance_cost=maintenance,
            unreliability=self._designs.range.unreliabilities(x),
        )
        return Design(system, subsystems)
