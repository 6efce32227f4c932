"""The uncertainty of a minimum-effort model, whose pairwise judgements may be off by a step."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.exact.internal import share_with_caps
from relmoo.models._effort import MinimumEffortModel
from relmoo.models._fields import Judgements
from relmoo.models._firmness._allocator import Allocator, basis_of, cost_range
from relmoo.problems import MinimumEffort
from relmoo.problems.internal import least_effort_problem
from relmoo.solving import Solution
from relmoo.systems.internal import Mission, criterion_of, rate_limit
from relmoo.uncertainty.internal import Evidence, Propagated
from relmoo.weighting.internal import judgement_steps, priorities_of

#: A few seconds' work: so many allocations of a series system, with so many judgements in all, or
#: so many allocations of another system. A judgement has three values, hence the powers of 3.
_SERIES_ALLOCATIONS = 3**11
_SERIES_JUDGEMENTS = 10_000_000
_OTHER_ALLOCATIONS = 3**5


def _matrices(
    model: MinimumEffortModel,
) -> Iterator[tuple[int | None, Judgements, tuple[str, ...]]]:
    """Yield each judgement matrix, as its factor's index, the matrix and the items it compares.

    The index is None for the matrix that compares the factors themselves.
    """
    if model.factor_judgements is not None and model.factors:
        yield None, model.factor_judgements, model.factor_names
    for index, factor in enumerate(model.factors):
        if factor.judgements is not None:
            yield index, factor.judgements, model.names


class EffortAllocator(Allocator):
    ADVICE = "Give pairwise judgements, as factor_judgements or as a factor's judgements"

    def __init__(self, model: MinimumEffortModel, solution: Solution) -> None:
        super().__init__(model, solution)
        self.is_free = model.system.free[: len(self.names)]
        self.weights = stated = model.factor_weights @ model.shares
        self._effort_per_weight = self.column("effort") / np.where(stated > 0, stated, 1)

    @staticmethod
    def evidence(model: MinimumEffortModel) -> Evidence:
        names, steps = [], [np.empty((0, 3))]
        for index, matrix, _ in _matrices(model):
            owner = None if index is None else model.factor_names[index]
            items = model.priorities[owner].names
            steps.append(judgement_steps(matrix.ordered(items), items))
            names += [f"{owner or 'Factors'}: {a} against {b}" for a, b in combinations(items, 2)]
        return Evidence(names, np.vstack(steps), "steps")

    @property
    def failure_key(self) -> str:
        return "failure_rate" if isinstance(self.problem, MinimumEffort) else "share_kept"

    @property
    def affordable(self) -> int:
        if not isinstance(self.problem, MinimumEffort):
            return _OTHER_ALLOCATIONS
        cells = sum(len(items) ** 2 for _, _, items in _matrices(self.model))
        return min(_SERIES_ALLOCATIONS, _SERIES_JUDGEMENTS // (cells + len(self.names)))

    def _weights(self, judgements: Array) -> Array:
        """Return the subsystems' cost weights for each row of judgements."""
        model, start = self.model, 0
        factors = np.tile(model.factor_weights, (len(judgements), 1))
        shares = np.tile(model.shares, (len(judgements), 1, 1))
        for index, _, items in _matrices(model):
            end = start + len(items) * (len(items) - 1) // 2
            priorities = priorities_of(judgements[:, start:end], len(items))
            start = end
            if index is None:
                factors = priorities
            else:
                shares[:, index] = priorities
        return np.asarray((factors[:, :, None] * shares).sum(axis=1))

    @cached_property
    def _criterion(self) -> Any:
        return criterion_of(Mission(self.model.system, self.model.system_target))

    def _allocations(self, weights: Array) -> Array:
        problem = self.problem
        if not isinstance(problem, MinimumEffort):
            problems = (
                least_effort_problem(self._criterion, self.model._for_nodes(row)) for row in weights
            )
            return np.array([reweighted.pareto_set()[0] for reweighted in problems])
        load, free = problem.quantity * problem.duty_cycle, ~problem.fixed
        present, rates = problem.failure_rate * load, np.tile(self.x, (len(weights), 1))
        # The recommended design may be a search's, so the rate left for the free parts
        # comes from the target and not from that design.
        room = rate_limit(problem.target_mtbf) - present[~free].sum()
        if free.any():
            free_weights = (problem.quantity * weights)[:, free]
            rates[:, free] = share_with_caps(present[free], free_weights, room) / load[free]
        return rates

    def respond(self, judgements: Array) -> Mapping[str, Array]:
        weights = self._weights(judgements)
        return {
            "requirements": self._allocations(weights),
            "cost": (weights * self._effort_per_weight).sum(axis=1, keepdims=True),
            "weights": weights,
        }

    def costs(self, found: Propagated) -> list[dict[str, Any]]:
        figures = self.design.system["effort"], found.least["cost"][0], found.most["cost"][0]
        return [cost_range("effort", figures, basis_of(found))]

    def notes(self) -> list[str]:
        return [
            "Every pairwise judgement may be as stated or one step to either side, on the scale "
            "1/9, ..., 1/2, 1, 2, ..., 9, and each of these is equally likely. A matrix that "
            "becomes inconsistent is kept. Weights and shares that are given as figures stay.",
            "For each draw, the requirements meet the target with the least effort.",
        ]
