"""The rounds of the subsystem search.

A round surveys the designs that differ from its centre in one subsystem, and evaluates the
combinations of those changes that are predicted to be best. The best design of the round is the
next centre. When rounds stop gaining, the search restarts near the best design so far.
"""

import math
from itertools import chain

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._combinations import best_combinations
from relmoo.algorithms._neighbours import Neighbours
from relmoo.algorithms._points import Points
from relmoo.algorithms._search import Search
from relmoo.algorithms._survey import Survey
from relmoo.algorithms._visited import KnownValues
from relmoo.common import Array

#: The predictions that a round evaluates. A survey costs far more than these.
_PREDICTIONS = 10
#: The search restarts after more rounds than this without a gain.
_PATIENCE = 3
#: After so many rounds that find no new design, as many generations try random designs.
_MOST_IDLE_ROUNDS = 10


class Rounds(Search):
    """Hands out the designs of its rounds, at most ``pop_size`` at a time and none twice."""

    def __init__(self, pop_size: int, box: Box, without: frozenset[str]) -> None:
        super().__init__(pop_size, box)
        self._without = without
        self._neighbours = Neighbours(box)
        self._known = KnownValues(box.n_var, box.random)
        self._centre_keys: set[int] = set()
        self._asked_keys: list[int] = []
        self._n_designs = math.prod(int(span) + 1 for span in box.span.tolist())
        self._random_generations_left = 0
        self.restarts_without_gain = 0

    @property
    def is_finished(self) -> bool:
        return len(self._known) >= self._n_designs

    @property
    def best(self) -> Points:
        return self._best

    def _first_designs(self) -> Array:
        return self._known.new_among(self.box.legal(self.box.along_diagonal(self.pop_size)))

    def _begin(self, points: Points) -> None:
        self._best = points.best_row()
        self._learn(points)
        self._restart_at(self._best.X[0])

    def _learn(self, points: Points) -> None:
        self.population = points
        if improvement := points.improvement_on(self._best):
            self._best, self.restarts_without_gain = improvement, 0
        self._known.add(points, self._asked_keys)

    def _restart_at(self, centre: Array) -> None:
        #: The violation and the objective of the best centre since the restart.
        self._best_since_restart = (np.inf, np.inf)
        self._rounds_without_gain = 0
        self._start_round(centre)

    def _start_round(self, centre: Array) -> None:
        self._known.forget_if_full()
        self._centre_keys.update(self._known.keys(centre[None]))
        self._survey = Survey(centre, self._neighbours, self._known)
        #: The round's predicted designs, once its survey is complete.
        self._predicted: Array | None = None

    def _propose(self) -> Array:
        X = None
        if not (self._random_generations_left or self.is_finished):
            X = self._designs_of_rounds()
        if X is None:
            if not self._random_generations_left:
                self._random_generations_left = _MOST_IDLE_ROUNDS
            self._random_generations_left -= 1
            X = self._new_designs_anywhere()
        X = X[: self.pop_size]
        self._asked_keys = self._known.keys(X)
        return X

    def _designs_of_rounds(self) -> Array | None:
        """Go on with the rounds until they need new designs, or give up and return None."""
        # A round has two stages: the survey and the predictions.
        for _ in range(2 * _MOST_IDLE_ROUNDS):
            if self._predicted is None:
                X = self._survey.unevaluated(enough=self.pop_size)
                if len(X):
                    return X
                self._predicted = self._predictions()
            else:
                X = self._known.new_among(self._predicted)
                if len(X):
                    return X
                self._end_round(self._predicted)
        return None

    def _new_designs_anywhere(self) -> Array:
        """Draw new designs at random. Once about half of all are known, list the rest."""
        box = self.box
        while self._n_designs > 2 * len(self._known) + self.pop_size:
            X = self._known.new_among(box.legal(box.anywhere(self.pop_size)))
            if len(X):
                return X
        is_free = box.span > 0
        offsets = np.indices(box.span[is_free].astype(int) + 1).reshape(-1, self._n_designs).T
        X = np.tile(box.lower, (self._n_designs, 1))
        X[:, is_free] += offsets
        return X if self.is_finished else self._known.new_among(X)

    def _predictions(self) -> Array:
        tables = [self._known.objective_and_constraints(keys) for keys in self._survey.keys]
        at_centre = tables[0][0]
        if not np.isfinite(at_centre).all() or "combine" in self._without:
            return np.empty((0, self.box.n_var))
        effects = [table - at_centre for table in tables]
        choices = best_combinations(at_centre, effects, self.random)
        return self._survey.combined(choices[:_PREDICTIONS])

    def _end_round(self, predicted: Array) -> None:
        """Go on from the round's best design that was no centre yet, even if it is worse."""
        keys = [*self._known.keys(predicted), *chain.from_iterable(self._survey.keys)]
        values = self._known.violation_and_objective(keys)
        ranking = np.lexsort((values[:, 1], values[:, 0])).tolist()
        best = next((k for k in ranking if keys[k] not in self._centre_keys), None)
        self._rounds_without_gain += 1
        if best is not None and tuple(values[best]) < self._best_since_restart:
            self._best_since_restart, self._rounds_without_gain = tuple(values[best]), 0
        if best is None or self._rounds_without_gain > _PATIENCE:
            self.restarts_without_gain += 1
            self._restart_at(self._perturbed_best())
        elif best < len(predicted):
            self._start_round(predicted[best].copy())
        else:
            self._start_round(self._survey.design(best - len(predicted)))

    def _perturbed_best(self) -> Array:
        """Return the best design after anything from two random moves to two for each subsystem."""
        X = self._best.X.copy()
        n_moves = int(2 * len(self._neighbours.groups) ** self.random.random())
        self._neighbours.step(X, np.zeros(n_moves, dtype=np.intp))
        return np.array(X[0])
