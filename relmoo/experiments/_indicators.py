"""How good a run's result is, measured against its problem's reference."""

from dataclasses import dataclass

import numpy as np

from relmoo.common import Array, igd_plus, normalised
from relmoo.solving.internal import relative_gap

#: The exact hypervolume takes time that grows exponentially with the objectives.
EXACT_HYPERVOLUME_OBJECTIVES = 6
HYPERVOLUME_SAMPLES = 100_000
#: In objectives that are scaled so that the reference front runs from 0 to 1.
_HYPERVOLUME_CORNER = 1.1
#: A front beats its reference if a point is better than one of it by this much in every objective.
_BEYOND_ROUNDING = 1e-6
#: Up to so many objectives, and points, a front is cut by its points' hypervolume contributions.
_CONTRIBUTION_OBJECTIVES, _CONTRIBUTION_POINTS = 3, 2000
TITLES = {"gap": "Gap", "igd_plus": "IGD+", "hypervolume": "Hypervolume", "epsilon": "Epsilon"}
#: What a run without a feasible design scores.
WORST = {"gap": np.inf, "igd_plus": np.inf, "hypervolume": 0.0, "epsilon": np.inf}


@dataclass(frozen=True, eq=False)
class Reference:
    """The best known objectives, and the most points of a result that count."""

    front: Array
    exact: bool
    front_size: int | None = None

    @property
    def indicators(self) -> tuple[str, ...]:
        """The main one comes first."""
        return ("gap",) if self.front.shape[1] == 1 else ("igd_plus", "hypervolume", "epsilon")

    def score(self, F: Array) -> float:
        """Return the main indicator."""
        if not len(F) or not len(self.front):
            return np.inf
        if F.shape[1] == 1:
            return relative_gap(F.min(), self.front[0, 0])
        return igd_plus(self._cut(F), self.front)

    def _cut(self, F: Array) -> Array:
        return F if self.front_size is None else cut_to_size(F, self.front_size)

    def measures(self, F: Array) -> dict[str, float]:
        """Return the figures of a run's final result."""
        import moocore

        if self.front.shape[1] == 1:
            return {"objective": float(F[0, 0]), "gap": self.score(F)} if len(F) else {}
        if not len(F):
            return {"hypervolume": 0.0}
        F = self._cut(F)
        unit, ideal = normalised(F, self.front), normalised(self.front, self.front)
        return {
            "igd_plus": self.score(F),
            "hypervolume": hypervolume(unit),
            "epsilon": float(moocore.epsilon_additive(unit, ref=ideal)),
        }

    def is_beaten_by(self, F: Array) -> bool:
        """Tell whether a result is better than what is declared to be the optimum."""
        if not self.exact or not len(F):
            return False
        if F.shape[1] == 1:
            return self.score(F) < 0
        ideal = normalised(self.front, self.front) - _BEYOND_ROUNDING
        return any((point < ideal).all(axis=1).any() for point in normalised(F, self.front))

    def progress(self, trace: Array) -> tuple[Array, Array]:
        """Return the evaluations at which a run was looked at, and its score at each."""
        if not len(trace):
            return np.empty(0), np.empty(0)
        times, starts = np.unique(trace[:, 0], return_index=True)
        return times, np.array([self.score(F) for F in np.split(trace[:, 1:], starts[1:])])


def hypervolume(unit: Array) -> float:
    """Return the volume that scaled points dominate, by seeded sampling if it would take long."""
    import moocore

    corner = np.full(unit.shape[1], _HYPERVOLUME_CORNER)
    if unit.shape[1] <= EXACT_HYPERVOLUME_OBJECTIVES:
        return float(moocore.hypervolume(unit, ref=corner))
    inside = unit[(unit < corner).all(axis=1)]
    if not len(inside):
        return 0.0
    return float(
        moocore.hv_approx(
            inside, ref=corner, nsamples=HYPERVOLUME_SAMPLES, seed=1, method="DZ2019-MC"
        )
    )


def cut_to_size(F: Array, size: int) -> Array:
    """Keep a well-spread subset of a front. The choice does not look at the reference."""
    import moocore

    if len(F) <= size:
        return F
    F = np.unique(F, axis=0)
    unit = normalised(F, F)
    if F.shape[1] > _CONTRIBUTION_OBJECTIVES:
        return np.asarray(F[_far_apart(unit, size)])
    kept = _far_apart(unit, max(size, _CONTRIBUTION_POINTS))
    corner = np.full(F.shape[1], _HYPERVOLUME_CORNER)
    while len(kept) > size:
        kept = np.delete(kept, moocore.hv_contributions(unit[kept], ref=corner).argmin())
    return np.asarray(F[kept])


def _far_apart(unit: Array, size: int) -> Array:
    """Choose points one by one, each the farthest from those before it."""
    if len(unit) <= size:
        return np.arange(len(unit))
    chosen, distances = [0], np.full(len(unit), np.inf)
    while len(chosen) < size:
        distances = np.minimum(distances, np.linalg.norm(unit - unit[chosen[-1]], axis=1))
        chosen.append(int(distances.argmax()))
    return np.sort(chosen)
