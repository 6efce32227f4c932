"""The uncertainty of a low-carbon model: its interval scores, and the ratings of its schemes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from relmoo.common import Array, is_blank
from relmoo.decision.internal import accuracy, aggregate_ends
from relmoo.models._carbon import LowCarbonModel
from relmoo.models._firmness._allocator import Allocator, cost_range, interval_evidence
from relmoo.solving import Solution
from relmoo.systems.internal import required_target
from relmoo.uncertainty import Interval
from relmoo.uncertainty.internal import Evidence, Propagated
from relmoo.weighting.internal import carbon_range, grey_steps

#: So many scores, in all rows together, take a few seconds.
_WORK = 40_000_000
#: Each row also takes as long as so many scores, however few it has.
_ROW_OVERHEAD = 100
#: Stands for a carbon score of 0, under which a subsystem has to be perfect.
_NO_SCORE = 1e-50
#: Schemes whose scores differ by less than this are tied.
_TIED = 1e-12


class CarbonAllocator(Allocator):
    ADVICE = "Give the scores as [low, high] where they are vague"
    failure_key = "unreliability"

    def __init__(self, model: LowCarbonModel, solution: Solution) -> None:
        super().__init__(model, solution)
        self._hazards = -np.log1p(-self.column("unreliability"))
        self._allowed = required_target(model.target, model.target_unreliability).strict_hazard
        self._is_given = ~np.isnan(model.grey(model.choice[0]).values)
        modes = model.by_subsystem(model.failure_modes, "failure mode")
        counts = np.array([len(group) for group in modes])
        self._first_modes = counts.cumsum() - counts
        #: Where the processing scores, the modes' scores and the correlations end in a row.
        self._section_ends = np.cumsum([len(self.names), 2 * counts.sum(), self._is_given.sum()])

    @staticmethod
    def evidence(model: LowCarbonModel) -> Evidence:
        """Return the processing scores, the modes' scores, the correlations and the ratings."""
        # This refuses a wrong score, and names it.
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
        return interval_evidence(named)

    @property
    def affordable(self) -> int:
        return int(_WORK // (self._section_ends[-1] + 2 * len(self.model.ratings) + _ROW_OVERHEAD))

    def respond(self, judgements: Array) -> Mapping[str, Array]:
        model, size = self.model, len(judgements)
        processing, modes, correlations, ratings = np.split(judgements, self._section_ends, axis=1)
        severity, occurrence = modes[:, ::2], modes[:, 1::2]
        carbon = processing * np.add.reduceat(severity * occurrence, self._first_modes, axis=1)
        tables = np.full((size, *self._is_given.T.shape), np.nan)
        tables[:, self._is_given.T] = correlations
        _, _, degrees = grey_steps(tables.transpose(0, 2, 1), model.resolution)
        carbon, grey = _shares(np.maximum(carbon, _NO_SCORE)), _shares(degrees)
        exponents = _shares(carbon / grey if model.inverse_correlation else carbon * grey)
        costs = [(self._hazards / carbon).sum(axis=1), (self._hazards * grey).sum(axis=1)]
        groups = {
            "requirements": -np.expm1(-self._allowed * exponents),
            "cost": np.column_stack(costs),
        }
        if len(model.rated) > 1:
            groups["scheme"] = self._wins(ratings)
        return groups

    def _wins(self, ratings: Array) -> Array:
        """Return 1 for the scheme that scores highest in each row. Tied schemes share the win."""
        model = self.model
        weights = np.array([model.attribute_weights.get(name, 1) for name in model.attributes])
        # A drawn membership or non-membership is an interval whose two ends are equal.
        ends = ratings.reshape(-1, len(weights), 2).repeat(2, axis=2).clip(0, 1)
        scores = accuracy(aggregate_ends(ends, weights, model.operator)).reshape(len(ratings), -1)
        is_best = scores >= scores.max(axis=1, keepdims=True) - _TIED
        return _shares(is_best.astype(float))

    def costs(self, found: Propagated) -> list[dict[str, Any]]:
        system, least, most = self.design.system, found.least["cost"], found.most["cost"]
        low, high = np.array([(score.low, score.high) for score in self.model.carbon_scores]).T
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
