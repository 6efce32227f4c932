"""Cost against reliability (Hong et al. 2017, Eq. 18)."""

import inspect
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import OPEN_UNIT, POSITIVE, Array, number, whole_numbers
from relmoo.errors import InfeasibleError, InputError
from relmoo.exact import CostModel, cost_front, least_cost
from relmoo.exact.internal import StructuredCost, log_reliability, shortfall, upper_bounds
from relmoo.problems._base import Design, Optimum, ReliabilityProblem, checked_objectives, records
from relmoo.systems import Structure
from relmoo.systems.internal import checked_structure, circuit_of, hazard

_BUDGET_FACTOR = 3
_COST_MODEL_KEYS = tuple(inspect.signature(CostModel).parameters)


class CostReliability(ReliabilityProblem):
    """Choose each subsystem's reliability, for low cost and high system reliability.

    ``X`` holds the subsystems' reliabilities, and ``G`` the shortfall from ``target`` and the
    excess over ``budget``. Either objective alone makes a single-objective problem. Cost has a
    pole at ``r_max``, so the budget ends the front and bounds each variable; without one, it is
    three times the least feasible cost. ``relmoo.exact.CostModel`` gives the cost formula. The
    weights are used as given, and a subsystem whose ``r_min`` equals its ``r_max`` is fixed.
    The optimum is proven in series, which is the default ``structure``. There a subsystem may
    be ``quantity`` units in series, each with the reliability in ``X`` and a cost of its own.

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
        quantity: ArrayLike = 1,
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
            quantity=quantity,
        )
        self.target = number("target", target, OPEN_UNIT)
        self.structure = checked_structure(structure, len(model.names))
        self._search = None if self.structure.is_series else StructuredCost(model, self.structure)
        if self._search and (model.quantity != 1).any():
            raise InputError("with a structure, each unit is a subsystem, and has no quantity")
        notes = []
        if budget is None:
            # A problem whose target is out of reach still needs a box; solving it says so.
            design = model.r_min if self._cheapest is None else self._cheapest
            budget = _BUDGET_FACTOR * float(model.cost(design))
            notes.append(
                f"No budget was given, so it is three times the least feasible cost: {budget:.6g}."
            )
        self.budget = number("budget", budget, POSITIVE)
        super().__init__(
            objective_names=checked_objectives(objectives, ("cost", "unreliability")),
            variable_names=model.names,
            constraint_names=("target", "budget"),
            lower=model.r_min,
            upper=upper_bounds(model, self.budget),
            notes=notes,
        )

    @cached_property
    def _cheapest(self) -> Array | None:
        """The cheapest design that meets the target, whatever the budget; None if none does."""
        try:
            if self._search:
                return self._search.least_cost(self.target)
            return least_cost(self.cost_model, self.target)
        except InfeasibleError:
            return None

    def _allowed_range(self) -> tuple[Array, Array]:
        return self.cost_model.r_min, self.cost_model.r_max

    def _design_columns(self) -> tuple[str, ...]:
        return ("reliability",)

    def _settings(self) -> dict[str, float]:
        return {"target": self.target, "budget": self.budget}

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        settings: dict[str, Any] = self._settings() | {name: value}
        return CostReliability(
            **{key: getattr(self.cost_model, key) for key in _COST_MODEL_KEYS},
            **settings,
            structure=self.structure,
            objectives=self.objective_names,
        )

    def _log_reliability(self, X: Array) -> Array:
        if self._search:
            return -hazard(*circuit_of(self.structure).run(X, 1 - X)[:2])
        return log_reliability(X, self.cost_model.quantity)

    def _values(self, X: Array) -> tuple[Array, Array]:
        cost, log_r = self.cost_model.cost(X), self._log_reliability(X)
        objectives = {"cost": cost, "unreliability": 0.0 - np.expm1(log_r)}
        F = np.column_stack([objectives[name] for name in self.objective_names])
        G = np.column_stack([shortfall(log_r, self.target), (cost - self.budget) / self.budget])
        return F, G

    def _solve(self, n_points: int) -> Optimum:
        cheapest = self._cheapest if self.objective_names == ["cost"] else None
        if cheapest is not None and self.cost_model.cost(cheapest) <= self.budget:
            return Optimum(np.minimum(cheapest, self.xu)[None], not self._search)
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
            **({"quantity": whole_numbers(model.quantity)} if (model.quantity != 1).any() else {}),
            reliability=x,
            cost=development + maintenance,
            development_cost=development,
            maintenance_cost=maintenance,
        )
        return Design(system, subsystems)
