"""The format's laws of failure, which give an event's probability at a time.

Each takes its arguments in the format's order, as numbers or as arrays of samples.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from relmoo.common import FRACTION, NON_NEGATIVE, POSITIVE, Array, Range

Value: TypeAlias = Array | float
#: The states of a tested unit. A failure is hidden until a test finds it.
_WORKING, _HIDDEN, _IN_REPAIR = 0, 1, 2
#: A test within this share of a period before the time counts as not yet begun.
_SAME_INSTANT = 1e-12


def exponential(rate: Value, time: Value) -> Value:
    return -np.expm1(-rate * time)


def _mean_decay(exponent: Value) -> Array:
    """Return (1 - exp(-x)) / x, which is 1 at 0."""
    return np.where(exponent == 0, 1, -np.expm1(-exponent) / np.where(exponent == 0, 1, exponent))


def repairable(on_demand: Value, rate: Value, repair_rate: Value, time: Value) -> Value:
    """The GLM: a unit that may be failed at the start, and is repaired as soon as it fails."""
    exponent = (rate + repair_rate) * time
    return rate * time * _mean_decay(exponent) + on_demand * np.exp(-exponent)


def weibull(scale: Value, shape: Value, shift: Value, time: Value) -> Value:
    return -np.expm1(-((np.maximum(time - shift, 0) / scale) ** shape))


def _phase(first_test: Value, interval: Value, time: Value) -> tuple[Array, Array]:
    """Return the whole periods since the first test, and the hours of the present one."""
    elapsed = np.maximum(time - first_test, 0)
    periods = np.maximum(np.ceil(elapsed / interval - _SAME_INSTANT) - 1, 0)
    return periods, elapsed - periods * interval


def tested(rate: Value, interval: Value, first_test: Value, time: Value) -> Value:
    """A unit whose tests and repairs take no time."""
    since_test = _phase(first_test, interval, time)[1]
    return exponential(rate, np.where(time <= first_test, time, since_test))


def tested_and_repaired(
    rate: Value, repair_rate: Value, interval: Value, first_test: Value, time: Value
) -> Value:
    return tested_in_full(rate, 0, repair_rate, interval, first_test, 0, 0, 1, 1, 0, time)


def _matrix(*rows: tuple[Value, Value, Value]) -> Array:
    """Return transition probabilities, with the states on the last two axes."""
    entries = np.broadcast_arrays(*(entry for row in rows for entry in row))
    return np.stack(entries, axis=-1).reshape(*entries[0].shape, 3, 3)


def _after_repair(rate: Value, repair_rate: Value, bad_restart: Value, hours: Value) -> Array:
    """Return the chances of each state, some hours after a unit was in repair."""
    slower = np.minimum(rate, repair_rate) * hours
    spread = _mean_decay(np.abs(repair_rate - rate) * hours)
    works = (1 - bad_restart) * repair_rate * hours * np.exp(-slower) * spread
    hidden = np.maximum(exponential(repair_rate, hours) - works, 0)
    return np.stack(np.broadcast_arrays(works, hidden, np.exp(-repair_rate * hours)))


def _power(matrix: Array, exponent: Array) -> Array:
    result = np.eye(3)
    while (exponent >= 1).any():
        result = np.where((exponent % 2 == 1)[..., None, None], result @ matrix, result)
        matrix, exponent = matrix @ matrix, exponent // 2
    return result


def tested_in_full(
    rate: Value,
    rate_in_test: Value,
    repair_rate: Value,
    interval: Value,
    first_test: Value,
    harm: Value,
    duration: Value,
    is_available_in_test: Value,
    coverage: Value,
    bad_restart: Value,
    time: Value,
) -> Value:
    """A test takes time, may cause or miss a failure, and skips a unit that is in repair."""

    def running(hours: Value) -> Array:
        repair = _after_repair(rate, repair_rate, bad_restart, hours)
        return _matrix((np.exp(-rate * hours), exponential(rate, hours), 0), (0, 1, 0), (*repair,))

    def failed_in_test(hours: Value) -> Value:
        return harm + (1 - harm) * exponential(rate_in_test, hours)

    failed = failed_in_test(duration)
    passed, missed = 1 - failed, 1 - coverage
    test = _matrix(
        (passed * (1 - bad_restart), passed * bad_restart + failed * missed, failed * coverage),
        (0, missed, coverage),
        (*_after_repair(rate, repair_rate, bad_restart, duration),),
    )
    periods, hours = _phase(first_test, interval, time)
    start = running(first_test) @ _power(test @ running(interval - duration), periods)
    later = (start @ test @ running(np.maximum(hours - duration, 0)))[..., _WORKING, :]
    works, hidden, in_repair = np.moveaxis(start[..., _WORKING, :], -1, 0)
    still_down = 1 - _after_repair(rate, repair_rate, bad_restart, hours)[_WORKING]
    in_test = np.where(
        is_available_in_test, works * failed_in_test(hours) + hidden, works + hidden
    ) + (in_repair * still_down)
    down = np.where(hours <= duration, in_test, later[..., _HIDDEN] + later[..., _IN_REPAIR])
    return np.where(time <= first_test, exponential(rate, time), np.minimum(down, 1))


class Argument(NamedTuple):
    name: str
    allowed: Range


_RATE, _REPAIR = Argument("failure rate", NON_NEGATIVE), Argument("repair rate", NON_NEGATIVE)
_TIME, _FIRST = Argument("time", NON_NEGATIVE), Argument("time of the first test", NON_NEGATIVE)
_INTERVAL = Argument("time between tests", POSITIVE)
_SCALE = Argument("scale", POSITIVE)
_REPAIRABLE = (Argument("probability of failure on demand", FRACTION), _RATE, _REPAIR, _TIME)
_FULL_TEST = (
    *(_RATE, Argument("failure rate in a test", NON_NEGATIVE), _REPAIR, _INTERVAL, _FIRST),
    Argument("probability that a test causes a failure", FRACTION),
    Argument("duration of a test", NON_NEGATIVE),
    Argument("availability in a test", FRACTION),
    Argument("coverage of a test", FRACTION),
    Argument("probability of a bad restart", FRACTION),
    _TIME,
)
_WEIBULL = (_SCALE, Argument("shape", POSITIVE), Argument("time shift", NON_NEGATIVE), _TIME)
#: Each law's forms, by their number of arguments.
LAWS: dict[str, dict[int, tuple[Callable[..., Value], tuple[Argument, ...]]]] = {
    "exponential": {2: (exponential, (_RATE, _TIME)), 4: (repairable, _REPAIRABLE)},
    "GLM": {4: (repairable, _REPAIRABLE)},
    "Weibull": {4: (weibull, _WEIBULL)},
    "periodic-test": {
        4: (tested, (_RATE, _INTERVAL, _FIRST, _TIME)),
        5: (tested_and_repaired, (_RATE, _REPAIR, _INTERVAL, _FIRST, _TIME)),
        11: (tested_in_full, _FULL_TEST),
    },
}


@dataclass(frozen=True, eq=False)
class Law:
    """One of ``LAWS``, with the values of its arguments."""

    tag: str
    arguments: tuple[Value, ...]

    @property
    def form(self) -> tuple[Argument, ...]:
        return LAWS[self.tag][len(self.arguments)][1]

    @property
    def wears_out(self) -> bool:
        return _SCALE in self.form

    @property
    def _improved(self) -> int:
        return self.form.index(_SCALE if self.wears_out else _RATE)

    @property
    def parameter(self) -> Value:
        """What an allocation changes: the failure rate, or a Weibull life's scale."""
        return self.arguments[self._improved]

    @property
    def probability(self) -> Value:
        with np.errstate(over="ignore"):
            return LAWS[self.tag][len(self.arguments)][0](*self.arguments)

    def with_parameter(self, value: Value) -> "Law":
        arguments = list(self.arguments)
        arguments[self._improved] = value
        return Law(self.tag, tuple(arguments))
