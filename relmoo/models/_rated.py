"""Models whose parts have lives in hours: a constant rate or wear-out, and a repair time."""

from typing import Any

import numpy as np

from relmoo.common import (
    DUTY_CYCLE,
    FRACTION,
    MAGNITUDE,
    NON_NEGATIVE,
    POSITIVE,
    at,
    number,
    one_of,
)
from relmoo.errors import InputError
from relmoo.formats import read_structure
from relmoo.models._fields import Hours, Rate
from relmoo.models._system_model import Member, SystemModel
from relmoo.systems import Structure
from relmoo.systems.internal import (
    ERROR_FACTOR,
    WEIBULL_SHAPE,
    ConstantRate,
    Life,
    RecordData,
    Weibull,
)

_RANGES = {
    "duty_cycle": DUTY_CYCLE,
    "mttr": NON_NEGATIVE,
    "weibull_shape": WEIBULL_SHAPE,
    "weibull_scale": MAGNITUDE,
    "feasibility": FRACTION,
    "error_factor": ERROR_FACTOR,
}


class RatedMember(Member):
    """A part or an assembly, with the figures that a row of a parts list may have."""

    failure_rate: Rate | None = None
    mtbf: Hours | None = None
    weibull_shape: float | None = None
    weibull_scale: Hours | None = None
    mttr: Hours | None = None
    duty_cycle: float | None = None
    cost_weight: float | None = None
    feasibility: float | None = None
    error_factor: float | None = None

    def rate(self, is_part: bool) -> float:
        """Return the constant failure rate, or NaN if it has none."""
        with at(f"subsystem {self.name!r}"):
            for key, allowed in _RANGES.items():
                if (value := getattr(self, key)) is not None:
                    number(key, value, allowed)
            has_rate = self.failure_rate is not None or self.mtbf is not None
            weibull = [self.weibull_shape, self.weibull_scale]
            wears_out = any(weibull)
            if wears_out and (has_rate or not all(weibull) or not is_part):
                raise InputError(
                    "wear-out needs a part with both weibull_shape and weibull_scale, and with no "
                    "failure_rate or mtbf"
                )
            if not has_rate and (wears_out or not is_part):
                return np.nan
            key, value = one_of(failure_rate=self.failure_rate, mtbf=self.mtbf)
            if key == "mtbf":
                return 1 / number(key, value, POSITIVE)
            return number(key, value, NON_NEGATIVE)


class RatedModel(SystemModel):
    structure: dict[str, Any] | None = None

    def _lives(self, data: RecordData) -> tuple[Life, ...]:
        rates = [row.rate(is_part=True) for row in self.subsystems]
        rates += [row.rate(is_part=False) for row in self.assemblies]
        constant = ConstantRate(np.r_[rates, np.full(len(data.records) - len(rates), np.nan)])
        if "weibull_scale" not in data:
            return (constant,)
        return Weibull(data.values("weibull_shape"), data.values("weibull_scale")), constant

    def _structure(self) -> Structure | None:
        return read_structure(self.structure, self.names)
