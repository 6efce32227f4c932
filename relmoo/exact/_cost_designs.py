"""The designs of a ``CostModel`` on a structure: their hazard, and their last digits."""

from functools import cached_property

import numpy as np

from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.errors import InfeasibleError
from relmoo.exact._continuous_model import ContinuousModel
from relmoo.exact._cost_model import CostModel
from relmoo.exact._reliability_range import Constraint, ReliabilityRange
from relmoo.systems import Structure
from relmoo.systems.internal import Target, circuit_of, hazard


class _Curve:
    """The model's costs, as ``ContinuousModel`` takes them. Both terms are convex."""

    is_logarithmic = False

    def __init__(self, model: CostModel, variables: Array) -> None:
        self._model, self._variables = model, variables
        self.pole = np.where(model._has_no_pole, 0, model._range.best)[variables]
        self.inflection: Array | None = np.ones(len(variables))

    @cached_property
    def _own(self) -> CostModel:
        return self._model._subset(self._variables)

    def __call__(self, q: Array) -> Array:
        own = self._own
        room = np.where(q >= own._range.worst, own._span, q - own._range.best)
        return own._subsystem_costs_with(room.clip(0, own._span))

    def subset(self, variables: Array) -> "_Curve":
        return _Curve(self._model, self._variables[variables])


class CostDesigns:
    """A cost model on a structure. With none, it is in series and may have quantities."""

    def __init__(self, model: CostModel, structure: Structure | None = None) -> None:
        self.model, self.structure = model, structure
        self.range: ReliabilityRange = model._range

    @cached_property
    def cheapest(self) -> Array:
        """The reliabilities of the cheapest design, however unreliable it is."""
        return self.model._reliabilities(self.model._cheapest_rooms())

    def hazards(self, R: Array) -> Array:
        """Return the system's hazard for rows of reliabilities."""
        if self.structure is None:
            return np.asarray((self.model.quantity * self.range.hazards(R)).sum(axis=1))
        return hazard(*circuit_of(self.structure).run(R, self.range.unreliabilities(R))[:2])

    def continuous_model(self, structure: Structure) -> ContinuousModel:
        """Return the problem for ``ContinuousSolver``.

        Reliabilities below the cheapest ones cost more and give less, so they are left out.
        """
        size = len(self.model.names)
        worst = self.range.best + self.model._cheapest_rooms()
        return ContinuousModel(
            structure,
            np.arange(size),
            _Curve(self.model, np.arange(size)),
            self.range.best,
            np.where(self.cheapest == self.model.r_min, self.range.worst, worst),
            np.tile([np.inf, 1.0], (size, 1)),
            np.empty((size, 2, 0)),
        )

    def _meets_strictly(self, R: Array, target: Target) -> Array:
        """Tell which designs meet the target however a user computes their reliability."""
        if self.structure is None:
            works = (R**self.model.quantity).prod(axis=1)
            hazards = -(self.model.quantity * np.log(R)).sum(axis=1)
        else:
            works, fails, _ = circuit_of(self.structure).run(R, 1 - R)
            hazards = hazard(works, fails)
        return target.is_met_strictly(works, np.maximum(hazards, self.hazards(R)))

    def rounded_to_fit(self, R: Array, target: Target | None, budget: float) -> tuple[Array, Array]:
        """Mend rows of designs that rounding left outside, and tell which are feasible."""

        def meets(R: Array) -> Array:
            return target.shortfall(self.hazards(R)) <= 0 if target else np.ones(len(R), dtype=bool)

        def meets_strictly(R: Array) -> Array:
            return self._meets_strictly(R, target) if target else meets(R)

        def fits(R: Array) -> Array:
            return np.asarray(self.model.cost(R) <= with_allowance(budget))

        R = self.range.rounded_to_fit(
            np.minimum(R, self.model._highest_reliability),
            (self.cheapest, self.model._highest_reliability),
            Constraint(meets, meets_strictly),
            Constraint(fits, lambda R: self.model.cost(R) <= budget),
        )
        return R, meets(R) & fits(R)

    def reachable_range(self, target: Target, top: Array) -> str:
        """Describe the range from the present system to that with the given reliabilities."""
        present, best = -np.expm1(-self.hazards(np.stack([self.model.r_min, top])))
        return f"{target.in_own_terms(present)} to {target.in_own_terms(best)}"

    def out_of_reach(self, target: Target) -> InfeasibleError:
        """Explain why no design meets the target at any cost."""
        Q = self.range.best[None]
        if self.structure is None:
            least = self.model._hazard_with(0 * Q)
        else:
            least = hazard(*circuit_of(self.structure).run(1 - Q, Q)[:2])
        # A present reliability may already be so near 1 that it has rounded to 1.
        has_rounded_to_one = ((self.model.r_min == 1) & (self.range.worst > 0)).any()
        reachable = self.reachable_range(target, self.model._highest_reliability)
        if least[0] < target.strict_hazard * (1 - ROUNDING) or has_rounded_to_one:
            return InfeasibleError(
                f"{target.unreached(proven=False)}: it needs reliabilities nearer to their limits "
                "than a float can hold, or a cost above 1e140. The reachable range is "
                f"{reachable}. {target.remedy}",
                proven=False,
            )
        return InfeasibleError(
            f"{target.unreached(proven=True)}: the reachable range is {reachable}, and cost "
            f"grows without limit toward its top. {target.remedy} or raise r_max"
        )
