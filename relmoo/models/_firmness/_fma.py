"""The uncertainty of a fuzzy function-motion-action model, by membership level.

A unit's risk rises with its modes' ratings, and its cost rating with its own three. No rating has
a part in two of these, so each has an exact interval at every level, and so has each share.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from relmoo.common import Array, listed, shown
from relmoo.models._firmness._allocator import Allocator, cost_range, in_words
from relmoo.models._fma import MODE_RATINGS, UNIT_RATINGS, FuzzyFMAModel
from relmoo.problems.internal import risks_and_costs
from relmoo.uncertainty.internal import Evidence, Propagated
from relmoo.weighting.internal import fma_share_range

_LEVELS = (0.0, 0.25, 0.5, 0.75, 1.0)
#: So many ratings, in all rows together, take a few seconds.
_WORK = 40_000_000
#: The problem's variables start with the risk weight and two coefficients, and then the ratings.
_N_COEFFICIENTS = 3


class FMAAllocator(Allocator):
    SEARCHED = ()
    ADVICE = "Give the ratings as terms, or as [low, mode, high], where they are vague"
    failure_key = "failure_rate"

    @staticmethod
    def evidence(model: FuzzyFMAModel) -> Evidence:
        """Return the ratings, in the order of the problem's variables."""
        names = [f"{name}: {in_words(key)}" for key in UNIT_RATINGS for name in model.names]
        ratings = [rating for key in UNIT_RATINGS for rating in model.ratings[key]]
        for key in MODE_RATINGS:
            ratings += [rating for unit in model.ratings[key] for rating in unit]
            names += [
                f"{name}, {mode.name or f'mode {k}'}: {key}"
                for name, modes in zip(model.names, model.modes, strict=True)
                for k, mode in enumerate(modes, 1)
            ]
        return Evidence(names, np.array([rating.ends for rating in ratings]), "triangular")

    @property
    def affordable(self) -> int:
        return int(_WORK // self.problem.n_var)

    @property
    def _risk_weight(self) -> float:
        return float(self.problem.stated[0])

    def _objectives(self, risk: Array, cost: Array) -> Array:
        weight = self._risk_weight
        risks = weight * (len(self.names) - 1) * risk.sum(axis=1)
        return np.column_stack([risks, (1 - weight) * cost.sum(axis=1)])

    def respond(self, judgements: Array) -> Mapping[str, Array]:
        risk, cost, _ = risks_and_costs(self.problem, judgements)
        weight = self._risk_weight
        factors = weight * (risk.sum(axis=1, keepdims=True) - risk) + (1 - weight) * cost
        # Where every allocation factor is 0, all units get the same rate.
        factors[~factors.any(axis=1)] = 1
        rates = self.problem.target_failure_rate * factors / factors.sum(axis=1, keepdims=True)
        return {"requirements": rates, "cost": self._objectives(risk, cost)}

    @cached_property
    def _cuts(self) -> dict[float, tuple[Array, Array, Array]]:
        """What ``risks_and_costs`` gives for the ratings' lower and upper ends, at each level."""
        evidence = self.evidence(self.model)
        return {
            level: risks_and_costs(self.problem, np.stack(evidence.cut(level))) for level in _LEVELS
        }

    def requirements(self, found: Propagated) -> list[dict[str, Any]]:
        target, by_level = self.problem.target_failure_rate, []
        for level, (risk, cost, _) in self._cuts.items():
            low, high = fma_share_range(risk, cost, self._risk_weight)
            by_level.append(self.ranges(target * low, target * high, "exact", level))
        return [row for rows in zip(*by_level, strict=True) for row in rows]

    def costs(self, found: Propagated) -> list[dict[str, Any]]:
        stated = self.respond(self.problem.stated[None, _N_COEFFICIENTS:])["cost"][0]
        return [
            cost_range(name, (stated[k], *self._objectives(risk, cost)[:, k]), "exact", level)
            for k, name in enumerate(self.problem.objective_names)
            for level, (risk, cost, _) in self._cuts.items()
        ]

    def notes(self) -> list[str]:
        notes = [
            "At each level, every averaged rating may take any value whose membership is at least "
            "that level. Draws follow the ratings' triangles. The coefficients stay as stated.",
            "The recommended allocation reads each rating at its centroid, and not at its peak, so "
            "it may lie outside the ranges of the highest levels.",
        ]
        _, _, (_, reaches_ceiling) = self._cuts[0.0]
        held = [shown(self.names[k]) for k in np.flatnonzero(reaches_ceiling).tolist()]
        if held:
            notes.append(
                f"The cost score of {listed(held)} can reach cost_ceiling, where its rating has no "
                "limit. It is held at 99.9% of the ceiling, and the widest ranges depend on that."
            )
        return notes
