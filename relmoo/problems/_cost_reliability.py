"""Cost against reliability (Hong et al. 2017, Eq. 18)."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from relmoo._checks import OPEN_UNIT, POSITIVE, Array, number
from relmoo.errors import InfeasibleError
from relmoo.exact import CostModel, cost_front, least_cost
from relmoo.exact._common import hazard, log_reliability, shortfall
from relmoo.exact._structured_cost import StructuredCost
from relmoo.problems._base import Design, Optimum, ReliabilityProblem, checked_objectives, records
from relmoo.systems._structure import Structure, checked_structure

_BUDGET_FACTOR = 3


class CostReliability(ReliabilityProblem):
    """Choose each subsystem's reliability, for low cost and high system reliability.

    ``X`` holds the subsystems' reliabilities, and ``G`` the shortfall from ``target`` and the
    excess over ``budget``. Either objective alone makes a single-objective problem. Cost has a
    pole at ``r_max``, so the budget ends the front and bounds each variable; without one, it is
    three times the least feasible cost. ``relmoo.exact.CostModel`` gives the cost formula. The
    weights are used as given, and a subsystem whose ``r_min`` equals its ``r_max`` is fixed.
    The optimum is proven in series, which is the default ``structure``.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product Optimization
    Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and Cultural-Based DMOPSO
    Using Crowding Distance Sorting".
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
        target: float,
        budget: float | None = None,
        structure: Structure | None = None,
        objectives: str | Iterable[str] = ("cost", "unreliability"),
        names: Iterable[str] | None = None,
    ) -> None:
        self.cost_model = model = CostModel(
            r_min=r_min,
            r_max=r_max,
            feasibility=feasibility,
            purchase_cost=purchase_cost,
            maintenance_difficulty=maintenance_difficulty,
            development_weight=development_weight,
            failure_weight=failure_weight,
            names=names,
        )
        self.target = number("target", target, OPEN_UNIT)
        self.structure = checked_structure(structure, len(model.names))
        self._search = None if self.structure.is_series else StructuredCost(model, self.structure)
        notes = []
        if budget is None:
            budget = _BUDGET_FACTOR * self._least_feasible_cost()
            notes.append(
                f"No budget was given, so it is three times the least feasible cost: {budget:.6g}."
            )
        self.budget = number("budget", budget, POSITIVE)
        super().__init__(
            objective_names=checked_objectives(objectives, ("cost", "unreliability")),
            variable_names=model.names,
            constraint_names=("target", "budget"),
            lower=model.r_min,
            upper=model._upper_bounds(self.budget),
            notes=notes,
        )

    def _least_feasible_cost(self) -> float:
        model = self.cost_model
        try:
            if self._search:
                return float(model.cost(self._search.least_cost(self.target)))
            return float(model.cost(least_cost(model, self.target)))
        except InfeasibleError:
            # The problem still needs a box; solving it reports the unreachable target.
            return float(model.cost(model.r_min))

    def _log_reliability(self, X: Array) -> Array:
        if self._search:
            return -hazard(*self.structure._circuit.run(X, 1 - X)[:2])
        return log_reliability(X)

    def _values(self, X: Array) -> tuple[Array, Array]:
        cost, log_r = self.cost_model.cost(X), self._log_reliability(X)
        objectives = {"cost": cost, "unreliability": 0.0 - np.expm1(log_r)}
        F = np.column_stack([objectives[name] for name in self.objective_names])
        G = np.column_stack([shortfall(log_r, self.target), (cost - self.budget) / self.budget])
        return F, G

    def _solve(self, n_points: int) -> Optimum:
        if self.n_obj == 1:
            n_points = 1 if self.objective_names == ["cost"] else 2
        if self._search:
            X = self._search.front(self.target, self.budget, n_points)
        else:
            X = cost_front(self.cost_model, self.target, self.budget, n_points=n_points)
        return Optimum(np.minimum(X[-1:] if self.n_obj == 1 else X, self.xu), not self._search)

    def _describe(self, x: Array) -> Design:
        model = self.cost_model
        development, maintenance = model.development_cost(x), model.maintenance_cost(x)
        system = {
            "reliability": float(np.exp(self._log_reliability(x[None])[0])),
            "cost": float(model.cost(x)),
            "development_cost": float(development.sum()),
            "maintenance_cost": float(maintenance.sum()),
        }
        subsystems = records(
            model.names,
            reliability=x,
            cost=development + maintenance,
            development_cost=development,
            maintenance_cost=maintenance,
        )
        return Design(system, subsystems)
