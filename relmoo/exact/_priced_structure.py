"""Proves or improves the least cost of hazards on a structure, where it is not convex."""

import numpy as np

from relmoo.common import Array
from relmoo.exact._continuous import ContinuousSolver
from relmoo.exact._continuous_model import COST, ContinuousModel, Designs
from relmoo.exact._hazard_costs import EffortCosts, MettasCosts
from relmoo.systems import Structure
from relmoo.systems.internal import untied

#: The time limit, which is the problems' default.
_SECONDS = 60.0
#: An effort is convex in the unreliability up to a hazard of 1, and for downtime up to ln 2.
_EFFORT_INFLECTION, _DOWNTIME_INFLECTION = 1 - 1 / np.e, 0.5


class _Curve:
    """The costs against each part's unreliability. The parts that are not ``free`` cost nothing."""

    is_logarithmic = False

    def __init__(self, costs: EffortCosts | MettasCosts, free: Array) -> None:
        self._costs, self._free = costs, free
        self.pole: Array = np.zeros(len(free))
        self.inflection: Array | None = np.ones(len(free))
        self.pole[free] = -np.expm1(-costs.pole)
        if isinstance(costs, EffortCosts):
            turns = np.where(costs.of_downtime, _DOWNTIME_INFLECTION, _EFFORT_INFLECTION)
            self.inflection[free] = turns

    def __call__(self, q: Array) -> Array:
        values, costs = np.zeros(np.shape(q)), self._costs
        hazards = -np.log1p(-q[..., self._free].clip(max=np.nextafter(1, 0)))
        values[..., self._free] = costs(hazards.clip(costs.lowest, costs.highest))
        return values

    def subset(self, variables: Array) -> "_Curve":
        free, positions = self._free[variables], (self._free.cumsum() - 1)[variables]
        return _Curve(self._costs.subset(positions[free]), free)


def least_cost_on_structure(
    structure: Structure, costs: EffortCosts | MettasCosts, free: Array, found: Array, limit: float
) -> tuple[Array, float]:
    """Return the free parts' best hazards, and a lower bound on their cost.

    ``found`` has every part's hazard in the best design so far.
    """
    events, sources, constants = untied(structure)
    start, given = np.r_[-np.expm1(-found), constants], found[free]
    size, free = len(start), np.r_[free, np.zeros(len(constants), dtype=bool)]
    best, worst = start.copy(), start.copy()
    best[free], worst[free] = -np.expm1(-costs.lowest), -np.expm1(-costs.highest)
    prices = np.tile([np.inf, 1.0], (size, 1))
    model = ContinuousModel(
        events, sources, _Curve(costs, free), best, worst, prices, np.empty((size, 2, 0))
    )
    solver = ContinuousSolver(model, np.array([limit, np.inf]), _SECONDS)
    proven = solver.best(COST, Designs(start[None], np.ones((1, size), dtype=int)))
    if not len(proven.designs.q):
        return given, 0.0
    hazards = -np.log1p(-proven.designs.q[0, free].clip(max=np.nextafter(1, 0)))
    return hazards.clip(costs.lowest, costs.highest), float(proven.bounds[0])
