"""What problems with named resources, limits and an optional target have in common."""

import copy
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from relmoo.common import (
    POSITIVE,
    Array,
    at,
    choice,
    number,
    relative_excess,
    shown,
    with_allowance,
)
from relmoo.errors import InfeasibleError, InputError
from relmoo.problems._base import ReliabilityProblem, changed_settings, checked_objectives
from relmoo.systems.internal import Target, hazard, optional_target

#: The keys that mean something else in a model or a result, and so cannot name a resource.
_RESERVED = (
    "name",
    "reliability",
    "unreliability",
    "target",
    "target_unreliability",
    "units",
    "parts",
    "strategy",
    "required",
    "min_units",
    "max_units",
    "mixing",
)


class Goals:
    """A problem's objectives, limits and target. Column 0 is unreliability, and resources follow.

    For repaired parts the ``measure`` is availability, which changes only the words.
    """

    def __init__(
        self,
        resources: Iterable[str],
        limits: Mapping[str, float] | None,
        objectives: str | Iterable[str],
        target: Target | None,
        measure: str = "reliability",
    ) -> None:
        self.measure = measure
        self.resources = tuple(resources)
        for name in self.resources:
            if name in (*_RESERVED, measure, f"un{measure}") or not isinstance(name, str):
                raise InputError(
                    f"{shown(name)} cannot be the name of a resource; rename or remove it"
                )
        if not isinstance(limits, Mapping | None):
            raise InputError(f"limits must map resources to amounts, not {shown(limits)}")
        with at("limits"):
            self.limits = {
                choice("resource", name, self.resources): number(name, value, POSITIVE)
                for name, value in (limits or {}).items()
            }
        columns = (f"un{measure}", *self.resources)
        self.objectives = checked_objectives(objectives, columns)
        self.target = target
        self.columns = [columns.index(name) for name in self.objectives]
        self.constraints = [*self.limits, *([target.key] if target else [])]
        self._limited = [self.resources.index(name) for name in self.limits]
        self._amounts = np.array(list(self.limits.values()))

    def ceilings(self) -> Array:
        """Return the limit on hazard and on each resource, infinite where there is none."""
        most = self.target.hazard if self.target else np.inf
        return np.array([most, *(self.limits.get(name, np.inf) for name in self.resources)])

    def values(self, works: Array, fails: Array, use: Array) -> tuple[Array, Array]:
        """Return F and G. An excess that is only rounding counts as none.

        Three parts at 0.1 fit a limit of 0.3, although their float sum is above it.
        """
        G = relative_excess(use[:, self._limited], self._amounts)
        if self.target:
            G = np.column_stack([G, self.target.shortfall(hazard(works, fails))])
        return np.column_stack([fails, use])[:, self.columns], G

    def refuse_shortage(self, least: Sequence[float] | Array) -> None:
        """Raise if the least possible use of a resource is above its limit."""
        for name, needed in zip(self.resources, least, strict=True):
            if needed > with_allowance(self.limits.get(name, np.inf)):
                raise InfeasibleError(
                    f"the limit on {name} is {self.limits[name]:.12g}, but even the smallest "
                    f"design needs {needed:.12g}. Raise the limit"
                )

    def failure(
        self, proven: bool, least_unreliability: float | None, cause: str = ""
    ) -> InfeasibleError:
        """Explain why there is no design, given the most reliable one within the limits, if any."""
        if least_unreliability is None or self.target is None:
            limits = ", ".join(f"{name} {limit:.12g}" for name, limit in self.limits.items())
            text = f"no design {'meets' if proven else 'was found for'} all the limits at once"
            return InfeasibleError(f"{text} ({limits}). Raise one of them", proven)
        target, measure = self.target, self.target.measure.replace("reliability", self.measure)
        return InfeasibleError(
            f"{target.unreached(proven)}: the best {measure} {'' if proven else 'found '}"
            f"within the limits is {target.in_own_terms(least_unreliability)}. {cause}"
            f"{target.remedy}, or allow more",
            proven,
        )


class LimitedProblem(ReliabilityProblem):
    """A problem with ``Goals``. Its bounds do not depend on them, so a copy can take new ones."""

    time_limit: float

    def _set_goals(self, goals: Goals) -> None:
        self._goals, self.limits = goals, goals.limits
        self.target = goals.target.reliability if goals.target else None
        self.target_unreliability = goals.target.unreliability if goals.target else None

    def _settings(self) -> dict[str, float]:
        target = self._goals.target
        return self.limits | ({target.key: target.value} if target else {})

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        limits = changed_settings(self._settings(), name, value)
        target = optional_target(
            limits.pop("target", None), limits.pop("target_unreliability", None)
        )
        other = copy.copy(self)
        other._forget_solutions()
        goals = self._goals
        other._set_goals(Goals(goals.resources, limits, goals.objectives, target, goals.measure))
        other.constraint_names = [
            *other._goals.constraints,
            *self.constraint_names[len(self._goals.constraints) :],
        ]
        return other
