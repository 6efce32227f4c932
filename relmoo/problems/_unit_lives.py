"""One part type's life, and the chance that any number of its units fail as a group."""

from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from relmoo.common import (
    FRACTION,
    MAGNITUDE,
    NON_NEGATIVE,
    Array,
    complement,
    count,
    number,
    unknown,
)
from relmoo.errors import InputError
from relmoo.systems.internal import (
    GRID,
    WEIBULL_SHAPE,
    active_group,
    hazard,
    repaired_group,
    standby_failures,
)

_PLAIN_KEYS = ("reliability", "unreliability", "failure_rate")
_WEIBULL_KEYS = ("weibull_shape", "weibull_scale")
#: By the kind of life, the keys of a part that are not resources.
PART_KEYS = {
    "mission": ("name", *_PLAIN_KEYS, "shape"),
    "weibull": ("name", *_PLAIN_KEYS, "shape", *_WEIBULL_KEYS),
    "repairable": ("name", "failure_rate", "mtbf", "mttr"),
}
_ONE_LIFE = "give either reliability or failure_rate or unreliability"
STRATEGIES = ("active", "cold", "choose", "mixed")
SWITCHES = ("bound", "demand")
#: A mixed subsystem takes a convolution for each number of active units.
_MOST_MIXED_UNITS = 30
#: A unit that expects this many shocks has certainly failed, and sums of them stay finite.
_MOST_SHOCKS = 1e30
_MOST_ERLANG_SHAPE = 1000


@dataclass(frozen=True)
class Rules:
    """How a subsystem's units may be combined. It has from ``least`` to ``most`` of them."""

    required: int
    least: int
    most: int
    mixing: bool
    strategy: str
    switch_reliability: float
    mission_time: float | None
    life: str = "mission"
    switch: str = "bound"
    common_cause: float = 0.0

    @property
    def last_mode(self) -> int:
        """The highest standby mode.

        A mode is 0 for active spares and 1 for cold ones. Under the mixed strategy it is the number
        of cold units.
        """
        return self.most - self.required if self.strategy == "mixed" else 1

    def check(self) -> None:
        """Refuse the choices that do not go together."""
        if self.life == "repairable" and self.strategy == "mixed":
            raise InputError(
                "the mixed strategy does not allow repair; choose active or cold spares"
            )
        if self.life == "repairable" and self.strategy != "active" and self.switch_reliability < 1:
            raise InputError("with repair the switch is perfect, so leave out switch_reliability")
        if self.strategy == "mixed" and self.most > _MOST_MIXED_UNITS:
            raise InputError(
                f"the mixed strategy allows a max_units of {_MOST_MIXED_UNITS} at most"
            )


class UnitLife(NamedTuple):
    """A unit fails after ``stages`` shocks, and by the time t expects ``shocks`` (t / T)^power.

    ``q`` is its unreliability over the mission T, or with repair its unavailability.
    """

    q: float
    shocks: float
    stages: int = 1
    power: float = 1.0

    @property
    def is_exponential(self) -> bool:
        return self.stages == 1 and self.power == 1

    def hazards(self) -> Array:
        """Return the hazard at each time of ``GRID``."""
        from scipy.special import gammainc, gammaincc

        shocks = min(self.shocks, _MOST_SHOCKS) * GRID**self.power
        return hazard(gammaincc(self.stages, shocks), gammainc(self.stages, shocks))


def unit_life(option: Mapping[str, Any], rules: Rules) -> UnitLife:
    """Return the life that a part type's keys state."""
    from scipy.special import gammainc, gammaincinv

    if rules.life == "repairable":
        return _repairable(option)
    if rules.life == "weibull" and option.keys() & _WEIBULL_KEYS:
        return _weibull(option, rules)
    stages = count("shape", option.get("shape", 1), most=_MOST_ERLANG_SHAPE)
    lives = [key for key in _PLAIN_KEYS if key in option]
    if not lives:
        raise _no_life(option)
    if len(lives) > 1:
        raise InputError(_ONE_LIFE)
    if lives != ["failure_rate"]:
        chance = number(lives[0], option[lives[0]], FRACTION)
        q = complement(chance) if lives == ["reliability"] else chance
        return UnitLife(q, float(gammaincinv(stages, q)), stages)
    if rules.mission_time is None:
        raise InputError("a failure_rate needs a mission_time")
    shocks = number("failure_rate", option["failure_rate"], NON_NEGATIVE) * rules.mission_time
    return UnitLife(float(gammainc(stages, shocks)), shocks, stages)


def _no_life(option: Mapping[str, Any]) -> InputError:
    """Explain that a part type has no life, with a hint if a key is misspelt or of another life."""
    misspelt = [key for key in option if get_close_matches(str(key).lower(), _PLAIN_KEYS, n=1)]
    if misspelt:
        return InputError(unknown("key", misspelt[0], _PLAIN_KEYS))
    if option.keys() & {"mtbf", "mttr"}:
        return InputError(f'{_ONE_LIFE}, or set life to "repairable"')
    if option.keys() & _WEIBULL_KEYS:
        return InputError(f'{_ONE_LIFE}, or set life to "weibull"')
    return InputError(_ONE_LIFE)


def _repairable(option: Mapping[str, Any]) -> UnitLife:
    if "mttr" not in option or ("mtbf" in option) == ("failure_rate" in option):
        raise InputError("a repairable part needs an mttr, and either an mtbf or a failure_rate")
    if "mtbf" in option:
        rate = 1 / number("mtbf", option["mtbf"], MAGNITUDE)
    else:
        rate = number("failure_rate", option["failure_rate"], NON_NEGATIVE)
    ratio = min(rate * number("mttr", option["mttr"], NON_NEGATIVE), _MOST_SHOCKS)
    return UnitLife(ratio / (1 + ratio), float(np.log1p(ratio)))


def _weibull(option: Mapping[str, Any], rules: Rules) -> UnitLife:
    if not option.keys() >= set(_WEIBULL_KEYS) or option.keys() & {*_PLAIN_KEYS, "shape"}:
        raise InputError("wear-out needs both weibull_shape and weibull_scale, and no other life")
    if rules.mission_time is None:
        raise InputError("a Weibull life needs a mission_time")
    power = number("weibull_shape", option["weibull_shape"], WEIBULL_SHAPE)
    age = rules.mission_time / number("weibull_scale", option["weibull_scale"], MAGNITUDE)
    shocks = min(age, _MOST_SHOCKS ** (1 / power)) ** power
    return UnitLife(float(-np.expm1(-shocks)), shocks, power=power)


def group_failures(life: UnitLife, independent: Array, rules: Rules) -> Array:
    """Return the chance of failure by the number of units, and by their standby mode.

    ``independent`` has it for active units without a common cause. A mode with more cold units than
    there are spares has all the spares cold.
    """
    table = np.tile(independent[:, None], rules.last_mode + 1)
    if rules.most == rules.required or (rules.strategy == "active" and not rules.common_cause):
        return table
    spares = np.arange(1, rules.most - rules.required + 1)
    with_spares = slice(rules.required + 1, None)
    if rules.life == "repairable":
        for is_cold in (0, 1):
            group = np.broadcast_arrays(rules.required, spares, bool(is_cold), rules.common_cause)
            down = repaired_group(np.full((1, len(spares)), life.shocks), *group).hazard[0]
            table[with_spares, is_cold] = -np.expm1(-down)
        return table
    own = (1 - rules.common_cause) * life.hazards()
    if rules.common_cause:
        active = active_group(own[-1:], np.array([rules.required]), spares)[0]
        table[with_spares] = -np.expm1(-active)[:, None]
    if rules.strategy != "active":
        table[with_spares, 1:] = _with_switch(_cold_failures(life, own, rules), rules)[1:, None]
    if rules.strategy == "mixed":
        for running in spares[:-1].tolist():
            fails = _with_switch(_mixed_failures(life, own, rules, running), rules)
            cold = np.arange(1, len(fails))
            table[rules.required + running + cold, cold] = fails[1:]
    shock = -np.expm1(-rules.common_cause * life.hazards()[-1])
    table[with_spares] += shock * (1 - table[with_spares])
    return table


def _cold_failures(life: UnitLife, hazards: Array, rules: Rules) -> Array:
    """Return the chance of failure with 0, 1, ... cold spares and a perfect switch."""
    from scipy.special import gammainc

    needed, spares = rules.required, rules.most - rules.required
    lives = np.arange(1, spares + 2)
    if life.is_exponential and life.q < 1:
        return np.asarray(gammainc(lives, needed * life.shocks * (1 - rules.common_cause)))
    if life.power == 1 and needed == 1 and not rules.common_cause:
        return np.asarray(gammainc(life.stages * lives, life.shocks))
    failed = -np.expm1(-hazards)
    return standby_failures(failed, failed, needed, spares)


def _mixed_failures(life: UnitLife, hazards: Array, rules: Rules, running: int) -> Array:
    """Return the same where ``running`` spares are active, and the cold ones start after them."""
    needed = rules.required
    if needed > 1 and not life.is_exponential:
        raise InputError(
            "the mixed strategy with more than one required unit needs a constant rate"
        )
    first = -np.expm1(-active_group(hazards, np.array([needed]), np.array([running]))[0])
    return standby_failures(first, -np.expm1(-needed * hazards), 1, rules.most - needed - running)


def _with_switch(perfect: Array, rules: Rules) -> Array:
    """Take in the switch, given the chances of failure with 0, 1, ... spares and a perfect one."""
    switch = rules.switch_reliability
    if rules.switch == "bound":
        # Coit's (2001) bound: the spares help only if the switch works.
        return np.asarray((1 - switch) * perfect[0] + switch * perfect)
    # With the chance switch^j (1 - switch), exactly j spares are switched in before it fails.
    reached = switch ** np.arange(len(perfect)) * perfect
    return np.asarray((1 - switch) * np.r_[0, reached.cumsum()[:-1]] + reached)
