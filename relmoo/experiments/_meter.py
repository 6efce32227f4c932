"""Counts a run's evaluations at the problem, and keeps the best designs that they found."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.solving.internal import Guarded, is_feasible

#: An algorithm may ask for this many designs past the budget, or the budget again if that is more.
_MOST_OVERRUN = 10_000


class Stop(BaseException):
    """Passes through an algorithm's own ``except Exception``."""


class Metered(Guarded):
    """Evaluates up to the budget. Later designs get ``HOPELESS`` values, and are no result."""

    def __init__(
        self, problem: Any, as_numbers: bool, budget: int, is_late: Callable[[], bool]
    ) -> None:
        super().__init__(problem, as_numbers)
        self._budget, self._is_late = budget, is_late
        self.spent = self.overrun = 0
        self._least = np.full(self.n_obj, np.inf)
        self._champions: dict[int, Any] = {}
        #: For one objective, rows of the evaluations so far and a new best value.
        self.improvements: list[Array] = []

    def __deepcopy__(self, memo: dict[int, Any]) -> "Metered":
        return self

    @property
    def champions(self) -> Array:
        """The best feasible design so far by each objective."""
        return np.array(list(self._champions.values()))

    def _outputs(
        self, X: Array, asked: Sequence[str], keywords: dict[str, Any]
    ) -> dict[str, Array]:
        if self._is_late() or self.overrun > max(self._budget, _MOST_OVERRUN):
            raise Stop
        counted = min(len(X), self._budget - self.spent)
        widths = (self.n_obj, self.n_ieq_constr, self.n_eq_constr)
        out = {key: np.empty((0, width)) for key, width in zip("FGH", widths, strict=True)}
        if counted:
            out = super()._outputs(X[:counted].copy(), asked, keywords)
            self._note(X, np.where(is_feasible(out)[:, None], out["F"], np.inf))
        late = len(X) - counted
        self.spent, self.overrun = self.spent + counted, self.overrun + late
        return {key: _padded(values, late) for key, values in out.items()} if late else out

    def _note(self, X: Array, F: Array) -> None:
        if self.n_obj == 1:
            best = np.minimum.accumulate(np.concatenate([self._least, F[:, 0]]))
            if len(rows := np.flatnonzero(best[1:] < best[:-1])):
                self.improvements.append(np.c_[self.spent + 1 + rows, F[rows]])
        for objective in np.flatnonzero(F.min(axis=0) < self._least).tolist():
            row = F[:, objective].argmin()
            self._least[objective], self._champions[objective] = (
                F[row, objective],
                copy.copy(X[row]),
            )


def _padded(values: Array, rows: int) -> Array:
    filler = np.full((rows, *values.shape[1:]), np.nan if values.dtype.kind == "f" else None)
    return np.concatenate([values, filler])
