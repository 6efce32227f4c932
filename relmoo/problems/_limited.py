"""What problems with named resources, limits and an optional target have in common."""

import copy
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from relmoo.common import OPEN_UNIT, POSITIVE, Array, at, choice, number, shown
from relmoo.errors import InfeasibleError, InputError
from relmoo.problems._base import ReliabilityProblem, checked_objectives

_RESERVED = (
    "name",
    "reliability",
    "unreliability",
    "target",
    "units",
    "parts",
    "strategy",
    "required",
    "min_units",
    "max_units",
    "mixing",
)


class Goals:
    """Objectives and limits over the columns unreliability, and then each resource."""

    def __init__(
        self,
        resources: Iterable[str],
        limits: Mapping[str, float] | None,
        objectives: str | Iterable[str],
        target: float | None,
    ) -> None:
        self.resources = tuple(resources)
        for name in self.resources:
            if name in _RESERVED or not isinstance(name, str):
                raise InputError(f"{shown(name)} is no resource, and does not belong among them")
        if not isinstance(limits, Mapping | None):
            raise InputError(f"limits must map resources to amounts, not {shown(limits)}")
        with at("limits"):
            self.limits = {
                choice("resource", name, self.resources): number(name, value, POSITIVE)
                for name, value in (limits or {}).items()
            }
        columns = ("unreliability", *self.resources)
        self.objectives = checked_objectives(objectives, columns)
        self.target = None if target is None else number("target", target, OPEN_UNIT)
        self.columns = [columns.index(name) for name in self.objectives]
        self.constraints = [*self.limits, *(["target"] if self.target else [])]
        self._limited = [self.resources.index(name) for name in self.limits]
        self._amounts = np.array(list(self.limits.values()))

    def ceilings(self) -> Array:
        """Return the limit on hazard and on each resource, infinite where there is none."""
        hazard = -np.log(self.target - 2e-16) if self.target else np.inf
        return np.array([hazard, *(self.limits.get(name, np.inf) for name in self.resources)])

    def values(self, Q: Array, use: Array, exact: bool = False) -> tuple[Array, Array]:
        """Return F and G. Unless ``exact``, an excess that is only rounding counts as none.

        Three parts at 0.1 fit a limit of 0.3, although their float sum is above it.
        """
        G = (use[:, self._limited] - self._amounts) / self._amounts
        noise = np.full(len(self.constraints), 1e-13)
        if self.target:
            G = np.concatenate([G, (Q[:, None] - (1 - self.target)) / self.target], axis=1)
            noise[-1] = 2e-16
        if not exact:
            G[(G > 0) & (noise >= G)] = 0
        return np.concatenate([Q[:, None], use], axis=1)[:, self.columns], G

    def refuse_shortage(self, least: Sequence[float] | Array) -> None:
        """Raise if the least possible use of a resource is above its limit."""
        for name, needed in zip(self.resources, least, strict=True):
            if needed > self.limits.get(name, np.inf) * (1 + 1e-13):
                raise InfeasibleError(
                    f"the limit on {name} is {self.limits[name]:.12g}, but even the smallest "
                    f"design needs {needed:.12g}. Raise the limit"
                )

    def failure(self, proven: bool, reachable: float | None) -> InfeasibleError:
        """Word why there is no design, given the best reliability within the limits, if any."""
        if reachable is None:
            limits = ", ".join(f"{name} {limit:.12g}" for name, limit in self.limits.items())
            text = f"no design {'meets' if proven else 'was found for'} all the limits at once"
            return InfeasibleError(f"{text} ({limits}). Raise one of them", proven)
        digits = 6 + int(-np.log10(max(1 - reachable, 1e-10)))
        return InfeasibleError(
            f"the target {self.target:.12g} {'cannot be' if proven else 'was not'} reached: the "
            f"best reliability {'' if proven else 'found '}within the limits is "
            f"{reachable:.{digits}g}. Lower the target, or allow more",
            proven,
        )


class LimitedProblem(ReliabilityProblem):
    """A problem whose box does not depend on its target, its limits or its solver's time."""

    time_limit: float

    def _set_goals(self, goals: Goals) -> None:
        self._goals, self.limits, self.target = goals, goals.limits, goals.target

    def _settings(self) -> dict[str, float]:
        return self.limits | ({"target": self.target} if self.target else {})

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        limits = self._settings() | {name: value}
        target = limits.pop("target", None)
        other = copy.copy(self)
        other._forget_solutions()
        other._set_goals(Goals(self._goals.resources, limits, self._goals.objectives, target))
        return other
