"""The uncertainty of a low-carbon model: its interval scores, and the ratings of its schemes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from relmoo.common import Array, is_blank
from relmoo.decision.internal import accuracy, aggregate_ends
from relmoo.models._carbon import LowCarbonModel
from relmoo.models._firmness._allocator import Allocator, cost_range, intervals
from relmoo.solving import Solution
from relmoo.systems.internal import required_target
from relmoo.uncertainty import Interval
from relmoo.uncertainty.internal import Evidence, Propagated
from relmoo.weighting.internal import carbon_range, grey_steps

#: Scores that take a few seconds.
_WORK = 40_000_000
#: Stands for a carbon score of 0, under which a subsystem has to be perfect.
_NO_SCORE = 1e-50
_TIED = 1e-12


class CarbonAllocator(Allocator):
    ADVICE = "Give the scores as [low, high] where they are vague"
    failure_key = "unreliability"

    def __init__(self, model: LowCarbonModel, solution: Solution) -> None:
        super().__init__(model, solution)
        self._hazards = -np.log1p(-self.column("unreliability"))
        self._allowed = required_target(model.target, model.target_unreliability).strict_hazard
        self._is_given = ~np.isnan(model.grey(model.choice[0]).values)
        modes = np.array(list(map(len, model.by_subsystem(model.failure_modes, "failure mode"))))
        self._starts = modes.cumsum() - modes
        self._cuts = np.cumsum([len(self.names), 2 * modes.sum(), self._is_given.sum()])

    @staticmethod
    def evidence(model: LowCarbonModel) -> Evidence:
        """The processing scores, the modes' pairs, the correlations and the ratings, in turn."""
        # This names a score that is wrong.
        model.problem()
        named = [(f"{row.name}: processing", row.processing) for row in model.subsystems]
        for modes in model.by_subsystem(model.failure_modes, "failure mode"):
            for k, mode in enumerate(modes, 1):
                place = f"{mode.subsystem}, {mode.name or f'mode {k}'}"
                named += [(f"{place}: severity", mode.severity)]
                named += [(f"{place}: occurrence", mode.occurrence)]
        for row in model.subsystems:
            named += [
                (f"{row.name}: correlation, expert {k}", Interval.of(score))
                for k, score in enumerate(row.correlation, 1)
                if score is not None and not is_blank(score)
            ]
        for caution, ratings in model.rated.items():
            for attribute, rating in zip(model.attributes, ratings, strict=True):
                place = f"Scheme at caution {caution:g}, {attribute}"
                named += [(f"{place}: membership", rating.membership)]
                named += [(f"{place}: non-membership", rating.non_membership)]
        return intervals(named)

    @property
    def affordable(self) -> int:
        return int(_WORK // (self._cuts[-1] + 2 * len(self.model.ratings) + 100))

    def respond(self, judgements: Array) -> Mapping[str, Array]:
        model, size = self.model, len(judgements)
        processing, modes, correlations, ratings = np.split(judgements, self._cuts, axis=1)
        carbon = processing * np.add.reduceat(modes[:, ::2] * modes[:, 1::2], self._starts, axis=1)
        tables = np.full((size, *self._is_given.T.shape), np.nan)
        tables[:, self._is_given.T] = correlations
        grey = grey_steps(tables.transpose(0, 2, 1), model.resolution)[2]
        carbon, grey = _shares(np.maximum(carbon, _NO_SCORE)), _shares(grey)
        exponents = _shares(carbon / grey if model.inverse_correlation else carbon * grey)
        costs = [(self._hazards / carbon).sum(axis=1), (self._hazards * grey).sum(axis=1)]
        groups = {
            "requirements": -np.expm1(-self._allowed * exponents),
            "cost": np.column_stack(costs),
        }
        if len(model.rated) > 1:
            weights = np.array([model.attribute_weights.get(name, 1) for name in model.attributes])
            ends = ratings.reshape(-1, len(weights), 2).repeat(2, axis=2).clip(0, 1)
            scores = accuracy(aggregate_ends(ends, weights, model.operator)).reshape(size, -1)
            is_best = scores >= scores.max(axis=1, keepdims=True) - _TIED
            groups["scheme"] = _shares(is_best * 1.0)
        return groups

    def costs(self, found: Propagated) -> list[dict[str, Any]]:
        system, least, most = self.design.system, found.least["cost"], found.most["cost"]
        low, high = np.array([(own.low, own.high) for own in self.model.carbon_scores]).T
        best, worst = carbon_range(self._hazards, low, high)
        carbon = system["carbon"], best, most[0] if worst is None else worst
        return [
            cost_range("carbon", carbon, "sampled" if worst is None else "exact"),
            cost_range("lost_function", (system["lost_function"], least[1], most[1]), "sampled"),
        ]

    def schemes(self, found: Propagated) -> list[dict[str, Any]]:
        if "scheme" not in found.drawn:
            return []
        shares, chosen = found.drawn["scheme"].mean(axis=0).tolist(), self.model.choice[0]
        return [
            {"caution": caution, "share": share, "is_recommended": caution == chosen}
            for caution, share in zip(self.model.rated, shares, strict=True)
        ]

    def notes(self) -> list[str]:
        notes = [
            "Every score may lie anywhere in its interval, whatever the others are, and is drawn "
            "uniformly. For each draw, the requirements are the paper's allocation of the target. "
            "The effort of a design does not depend on the scores."
        ]
        if len(self.model.rated) > 1:
            notes.append(
                "A scheme wins if it scores highest, with each rating's membership and "
                f"non-membership drawn from their intervals, by the {self.model.operator} operator."
            )
        return notes


def _shares(values: Array) -> Array:
    return np.asarray(values / values.sum(axis=1, keepdims=True))
