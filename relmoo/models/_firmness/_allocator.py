"""What each kind of model tells the analysis of its uncertainty."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from relmoo.common import Array
from relmoo.problems.internal import records, settings_of
from relmoo.solving import Solution
from relmoo.uncertainty import Interval
from relmoo.uncertainty.internal import Evidence, Propagated

RECOMMENDED = "recommended"
#: Below this, an unreliability cannot be read from its reliability.
_LEAST_READABLE = 1e-6


class Allocator:
    """A solved model, which allocates again for other judgements.

    A subclass says what its kind's judgements are, how the answer responds to them, and how to
    present the ranges that were found.
    """

    #: The groups whose ranges are not known exactly, and so are searched.
    SEARCHED: ClassVar[tuple[str, ...]] = ("requirements", "cost")
    #: Said of a model of this kind that has no vague evidence.
    ADVICE: ClassVar[str]

    def __init__(self, model: Any, solution: Solution) -> None:
        self.model = model
        self.problem = solution.problem
        self.x = solution.recommended
        self.design = self.problem.describe(self.x)
        self.names: list[str] = [row["name"] for row in self.design.subsystems]
        #: The subsystems that are not fixed. Only they are ranked.
        self.is_free = np.ones(len(self.names), dtype=bool)
        #: The stated weights, if ``respond`` gives ``weights`` by which to rank the subsystems too.
        self.weights: Array | None = None

    @staticmethod
    def evidence(model: Any) -> Evidence:
        """Return the model's judgements, in the order in which ``respond`` takes them."""
        raise NotImplementedError

    @property
    def failure_key(self) -> str:
        """The figure of a described subsystem that ``respond`` gives as its requirement."""
        raise NotImplementedError

    @property
    def affordable(self) -> int:
        """How many rows of judgements ``respond`` can handle in a few seconds."""
        raise NotImplementedError

    def respond(self, judgements: Array) -> Mapping[str, Array]:
        """Return the ``requirements``, the ``cost`` and any other group, for rows of judgements.

        A requirement measures failure, so that the lowest is the strictest. The cost is that of
        the recommended design.
        """
        raise NotImplementedError

    def costs(self, found: Propagated) -> list[dict[str, Any]]:
        raise NotImplementedError

    def notes(self) -> list[str]:
        raise NotImplementedError

    def schemes(self, found: Propagated) -> list[dict[str, Any]]:
        return []

    def column(self, key: str) -> Array:
        """Return one figure of each subsystem in the recommended design."""
        return np.array([row[key] for row in self.design.subsystems], dtype=float)

    @property
    def requirement(self) -> str:
        """The figure in which requirements are shown.

        An unreliability is shown as a reliability, unless the target is an unreliability or some
        reliability is too near 1 to be read.
        """
        has_unreliability_target = "target_unreliability" in settings_of(self.problem)
        if self.failure_key != "unreliability" or has_unreliability_target:
            return self.failure_key
        fails = self.column("unreliability")
        is_unreadable = (fails > 0) & (fails < _LEAST_READABLE)
        return "unreliability" if is_unreadable.any() else "reliability"

    def requirements(self, found: Propagated) -> list[dict[str, Any]]:
        low, high = found.least["requirements"], found.most["requirements"]
        if self.requirement == "reliability":
            low, high = 1 - high, 1 - low
        stated = self.column(self.requirement)
        low, high = np.where(self.is_free, low, stated), np.where(self.is_free, high, stated)
        return self.ranges(low, high, np.where(self.is_free, basis_of(found), "exact"))

    def ranges(
        self, low: Array, high: Array, basis: Array | str, level: float | None = None
    ) -> list[dict[str, Any]]:
        size = len(self.names)
        return records(
            self.names,
            level=[level] * size,
            recommended=self.column(self.requirement),
            low=low,
            high=high,
            basis=np.broadcast_to(basis, size),
        )


def basis_of(found: Propagated) -> str:
    return "exact" if found.is_complete else "sampled"


def cost_range(
    quantity: str,
    figures: Iterable[Any],
    basis: str,
    level: float | None = None,
    design: str = RECOMMENDED,
) -> dict[str, Any]:
    """Return a row of ``costs``, given the stated, the best and the worst figure."""
    stated, best, worst = map(float, figures)
    row = {"design": design, "quantity": quantity, "level": level, "stated": stated, "best": best}
    return row | {"worst": worst if np.isfinite(worst) else None, "basis": basis}


def interval_evidence(named: Sequence[tuple[str, Interval]]) -> Evidence:
    ends = [(score.low, score.value(), score.high) for _, score in named]
    return Evidence([name for name, _ in named], np.array(ends).reshape(-1, 3), "interval")


def in_words(key: str) -> str:
    return key.replace("_", " ")
