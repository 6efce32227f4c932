"""The uncertainty of a cost and reliability model, which lies in its six interval scores."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.errors import InfeasibleError
from relmoo.exact.internal import WorstCostModel, WorstOnStructure, model_arguments
from relmoo.models._cost import CostReliabilityModel
from relmoo.models._firmness._allocator import (
    RECOMMENDED,
    Allocator,
    cost_range,
    in_words,
    interval_evidence,
)
from relmoo.problems import CostReliability, RobustCostReliability
from relmoo.solving import Solution
from relmoo.systems.internal import hazard
from relmoo.uncertainty.internal import Evidence, Propagated
from relmoo.weighting import SIX_FACTORS
from relmoo.weighting.internal import combined

#: A few seconds' work: so many subsystems in all designs of a series system, or so many designs on
#: a structure.
_SERIES_WORK, _STRUCTURE_WORK = 1_500_000, 300
#: A smaller series system takes about as long as one with so many subsystems.
_LEAST_SIZE = 10
#: The other design is only compared, so no time goes into proving it.
_NO_TIME = 1e-9


class CostAllocator(Allocator):
    SEARCHED = ("requirements",)
    ADVICE = "Give each subsystem its six scores, as [low, high] where they are vague"
    failure_key = "unreliability"

    def __init__(self, model: CostReliabilityModel, solution: Solution) -> None:
        super().__init__(model, solution)
        self._scores = np.array([(score.low, score.high) for score in model.combined_scores])
        stated = self.problem.cost_model
        self._costs = stated if model.robust else WorstCostModel(stated, *self._scores.T.copy())
        self.is_free = stated.r_min < stated.r_max
        # Every draw is allocated at the same system reliability: the target if there is only the
        # cost to minimise, and otherwise that of the recommended design.
        self._held = {key: self.design.system[key] for key in ("reliability", "unreliability")}
        if self.problem.objective_names == ["cost"]:
            self._held = {
                "reliability": self.problem.target,
                "unreliability": self.problem.target_unreliability,
            }

    @staticmethod
    def evidence(model: CostReliabilityModel) -> Evidence:
        if not model.scores:
            return interval_evidence([])
        # This refuses a score that is missing or off the scale, and names it.
        model.development_weights(model.caution)
        rows = zip(model.names, model.scores, strict=True)
        return interval_evidence(
            [(f"{name}: {in_words(key)}", row[key]) for name, row in rows for key in SIX_FACTORS]
        )

    @property
    def affordable(self) -> int:
        if self.problem.structure.is_series:
            return _SERIES_WORK // max(len(self.names), _LEAST_SIZE)
        return _STRUCTURE_WORK

    def respond(self, judgements: Array) -> Mapping[str, Array]:
        scores = combined(judgements.reshape(len(judgements), -1, len(SIX_FACTORS)))
        # Scores that are all 0 give no weights, so take others that are allowed.
        scores[~scores.any(axis=1)] = self._scores[:, 1]
        weights = scores / scores.sum(axis=1, keepdims=True)
        allowed = float(
            hazard(np.array(self._held["reliability"]), np.array(self._held["unreliability"]))
        )
        solver: WorstCostModel | WorstOnStructure = self._costs
        if not self.problem.structure.is_series:
            solver = WorstOnStructure(self._costs, self.problem.structure, np.inf)
        return {
            "requirements": solver.cheapest_at(weights, allowed, self.x),
            "cost": self._costs.costs_at(self.x, weights)[:, None],
        }

    def _other_design(self) -> Array | None:
        """Return the robust design that is as reliable or, for a robust model, the plain one."""
        arguments: dict[str, Any] = model_arguments(self._costs.stated) | {
            "structure": self.problem.structure,
            "objectives": "cost",
            "time_limit": _NO_TIME,
        }
        if self._held["unreliability"] < 0.5:
            arguments["target_unreliability"] = self._held["unreliability"]
        else:
            arguments["target"] = self._held["reliability"]
        if not 0 < self._held["unreliability"] < 1:
            return None
        try:
            if self.model.robust:
                return np.array(CostReliability(**arguments).pareto_set()[0])
            return np.array(RobustCostReliability(scores=self._scores, **arguments).pareto_set()[0])
        except InfeasibleError:
            return None

    def costs(self, found: Propagated) -> list[dict[str, Any]]:
        model, other = self._costs, "plain" if self.model.robust else "robust"
        basis = "exact" if model.box.is_exact else "bound"
        return [
            cost_range(
                "cost",
                (model.stated.cost(x), model.best_cost(x), model.cost(x)),
                basis,
                design=name,
            )
            for name, x in ((RECOMMENDED, self.x), (other, self._other_design()))
            if x is not None
        ]

    def notes(self) -> list[str]:
        held = f"{self.requirement} of {self._held[self.requirement]:.6g}"
        local = "" if self.problem.structure.is_series else ", by a local search"
        return [
            "Every score may lie anywhere in its interval, whatever the others are, and is drawn "
            "uniformly. The failure weights are crisp.",
            f"For each draw, the requirements are those of the cheapest design with a system "
            f"{held}{local}. The budget does not limit them.",
        ]
