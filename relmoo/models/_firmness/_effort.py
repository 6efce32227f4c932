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

#: Series allocations, judgements in them, and allocations of other systems, for a few seconds.
_SERIES_WORK, _JUDGEMENT_WORK, _SYSTEM_WORK = 3**11, 10_000_000, 3**5


def _matrices(
    model: MinimumEffortModel,
) -> Iterator[tuple[int | None, Judgements, tuple[str, ...]]]:
    """Yield each matrix with its factor's place, or None for that of the factors, and its items."""
    if model.factor_judgements is not None and model.factors:
        yield None, model.factor_judgements, model.factor_names
    for place, factor in enumerate(model.factors):
        if factor.judgements is not None:
            yield place, factor.judgements, model.names


class EffortAllocator(Allocator):
    ADVICE = "Give pairwise judgements, as factor_judgements or as a factor's judgements"

    def __init__(self, model: MinimumEffortModel, solution: Solution) -> None:
        super().__init__(model, solution)
        self.is_open = model.system.free[: len(self.names)]
        self.weights = stated = model.factor_weights @ model.shares
        self._unweighted = self.column("effort") / np.where(stated > 0, stated, 1)

    @staticmethod
    def evidence(model: MinimumEffortModel) -> Evidence:
        names, steps = [], [np.empty((0, 3))]
        for place, matrix, _ in _matrices(model):
            owner = None if place is None else model.factor_names[place]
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
            return _SYSTEM_WORK
        cells = sum(len(items) ** 2 for _, _, items in _matrices(self.model))
        return min(_SERIES_WORK, _JUDGEMENT_WORK // (cells + len(self.names)))

    def _weights(self, judgements: Array) -> Array:
        model, start = self.model, 0
        factors = np.tile(model.factor_weights, (len(judgements), 1))
        shares = np.tile(model.shares, (len(judgements), 1, 1))
        for place, _, items in _matrices(model):
            end = start + len(items) * (len(items) - 1) // 2
            found, start = priorities_of(judgements[:, start:end], len(items)), end
            if place is None:
                factors = found
            else:
                shares[:, place] = found
        return np.asarray((factors[:, :, None] * shares).sum(axis=1))

    @cached_property
    def _criterion(self) -> Any:
        return criterion_of(Mission(self.model.system, self.model.system_target))

    def _allocations(self, weights: Array) -> Array:
        problem = self.problem
        if not isinstance(problem, MinimumEffort):
            nodes = map(self.model._for_nodes, weights)
            return np.array(
                [least_effort_problem(self._criterion, w).pareto_set()[0] for w in nodes]
            )
        load, free = problem.quantity * problem.duty_cycle, ~problem.fixed
        present, rates = problem.failure_rate * load, np.tile(self.x, (len(weights), 1))
        # The recommended design may be a search's, so the room comes from the target.
        room = rate_limit(problem.target_mtbf) - present[~free].sum()
        if free.any():
            claims = (problem.quantity * weights)[:, free]
            rates[:, free] = share_with_caps(present[free], claims, room) / load[free]
        return rates

    def respond(self, judgements: Array) -> Mapping[str, Array]:
        weights = self._weights(judgements)
        return {
            "requirements": self._allocations(weights),
            "cost": (weights * self._unweighted).sum(axis=1, keepdims=True),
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
