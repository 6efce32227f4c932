"""The lives of basic events: a probability each, and the rate behind it where there is one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relmoo.common import Array
from relmoo.formats import Law
from relmoo.systems.internal import MissionReliability, mtbf_of

#: The logarithm of a rate, or of a Weibull scale, is searched within this of 0.
_WIDEST_SEARCH = 230.0
_PRECISION = 1e-14
#: A hazard whose reliability is exactly 0 as a float, which a negation needs.
_CERTAIN = 800.0


def required_parameter(law: Law, probability: float) -> float:
    """Return the rate or the Weibull scale that gives the probability, or NaN if none does."""
    from scipy.optimize import brentq

    present, parameter = float(law.probability), float(law.parameter)
    if math.isclose(probability, present, rel_tol=_PRECISION):
        return parameter
    if not 0 <= probability < 1:
        return math.nan
    if law.tag == "exponential" and len(law.arguments) == 2 and law.arguments[1]:
        return -math.log1p(-probability) / float(law.arguments[1])

    def excess(logarithm: float) -> float:
        return float(law.with_parameter(math.exp(logarithm)).probability) - probability

    if not excess(-_WIDEST_SEARCH) * math.copysign(1, excess(_WIDEST_SEARCH)) < 0:
        return math.nan
    return math.exp(brentq(excess, -_WIDEST_SEARCH, _WIDEST_SEARCH, xtol=_PRECISION, maxiter=500))


@dataclass(frozen=True, eq=False)
class EventLives(MissionReliability):
    """``laws`` has each event's law of failure, or None for a plain probability."""

    laws: Sequence[Law | None] = ()

    @classmethod
    def of(cls, probabilities: Array, laws: Sequence[Law | None]) -> "EventLives":
        return cls(np.full(len(probabilities), np.nan), probabilities, laws)

    def relative_hazard(self, duty_cycle: Array) -> Array:
        return np.where(self.unreliability == 1, _CERTAIN, super().relative_hazard(duty_cycle))

    def _figures(self, parameters: Sequence[float]) -> dict[str, Array]:
        wears_out = np.array([bool(law and law.wears_out) for law in self.laws])
        rates = np.where(wears_out, np.nan, parameters)
        scales = np.where(wears_out, parameters, np.nan)
        return {"failure_rate": rates, "mtbf": mtbf_of(rates), "weibull_scale": scales}

    def stated(self) -> dict[str, Array]:
        parameters = [float(law.parameter) if law else math.nan for law in self.laws]
        return super().stated() | self._figures(parameters)

    def required(self, hazard: Array, hours: Array, in_mission: bool) -> dict[str, Array]:
        pairs = zip(self.laws, (-np.expm1(-hazard)).tolist(), strict=True)
        return self._figures(
            [required_parameter(law, own) if law else math.nan for law, own in pairs]
        )
