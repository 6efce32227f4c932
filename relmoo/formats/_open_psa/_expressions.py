"""The values of expressions: constants, parameters, arithmetic, laws and deviates."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce

import numpy as np

from relmoo.common import Range, shown
from relmoo.formats._open_psa._definitions import (
    PARAMETER,
    Definition,
    Definitions,
    inputs_first,
    not_understood,
)
from relmoo.formats._open_psa._deviates import DEVIATES, histogram_mean, histogram_sample
from relmoo.formats._open_psa._laws import LAWS, Argument, Law, Value, tested_in_full
from relmoo.formats._open_psa._xml import Element

HOURS_A_YEAR = 8760.0
MISSION_TIME = "system-mission-time"
#: What turns a value of each unit into hours, or into a rate an hour.
_IN_HOURS = {"years": HOURS_A_YEAR, "years-1": 1 / HOURS_A_YEAR, "fit": 1e-9}
_UNITS = (*_IN_HOURS, "hours", "hours-1", "bool", "int", "float", "demands")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_WITH_ONE: dict[str, Callable[..., Value]] = {
    "neg": np.negative,
    "not": np.logical_not,
    "abs": np.abs,
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("cos", "sin", "tan")},
    **{name: getattr(np, name) for name in ("cos", "sin", "tan", "cosh", "sinh", "tanh")},
    **{name: getattr(np, name) for name in ("exp", "log", "log10", "sqrt", "ceil", "floor")},
}
_WITH_TWO: dict[str, Callable[..., Value]] = {
    "mod": np.fmod,
    "pow": np.power,
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}
_WITH_MANY: dict[str, Callable[..., Value]] = {
    "add": np.add,
    "mean": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "min": np.minimum,
    "max": np.maximum,
    "and": np.logical_and,
    "or": np.logical_or,
}
_OTHERS = ("float", "int", "bool", "pi", PARAMETER, MISSION_TIME, "ite", "switch", "histogram")
_TAGS = (*_OTHERS, *LAWS, *DEVIATES, *_WITH_ONE, *_WITH_TWO, *_WITH_MANY)
Scope = tuple[str, ...]


def _constant(element: Element) -> float:
    text = element.needed("value")
    if not _NUMBER.fullmatch(text):
        advice = "; write a decimal point" if _NUMBER.fullmatch(text.replace(",", ".")) else ""
        raise element.error(f"{shown(text)} is not a number{advice}")
    if not math.isfinite(value := float(text)):
        raise element.error(f"{shown(text)} is too large to be a number")
    return value


def _arguments(element: Element, counts: Sequence[int]) -> list[Element]:
    if len(element.children) not in counts:
        wanted = " or ".join(map(str, counts))
        raise element.error(
            f"<{element.tag}> takes {wanted} argument(s), but has {len(element.children)}"
        )
    return element.children


class Expressions:
    """Evaluates at one mission time in hours, with each deviate at its mean.

    Given a generator, each deviate is ``size`` samples instead, and one parameter's samples serve
    all that refer to it. Samples that fall outside an argument's range are moved to its end.
    """

    def __init__(
        self,
        definitions: Definitions,
        time: float,
        random: np.random.Generator | None = None,
        size: int = 1,
    ) -> None:
        self._definitions, self._time, self._random, self._size = definitions, time, random, size
        self._parameters: dict[Definition, Value] = {}
        self._laws: dict[Element, Law] = {}
        #: What the expressions so far have made use of.
        self.uses_time = self.uses_deviates = self.uses_histogram = self.uses_bad_restart = False
        #: The parameters in other units than hours, and whether every use was converted.
        self.other_units: dict[str, bool] = {}
        #: The laws that have an argument converted to hours.
        self.converted: dict[Element, Law] = {}

    def _referred_to(self, element: Element, scope: Scope) -> Iterator[Definition]:
        for own in element.walk():
            if own.tag == PARAMETER:
                yield self._definitions.referred_to(own, scope)

    def _open_inputs(self, parameter: Definition) -> list[Definition]:
        inputs = self._referred_to(parameter.element, parameter.containers)
        return [own for own in inputs if own not in self._parameters]

    def value(self, element: Element, scope: Scope) -> Value:
        """Parameters are evaluated in order, so that no chain of them is too long."""
        needed = (own for own in self._referred_to(element, scope) if own not in self._parameters)
        with np.errstate(all="ignore"):
            for parameter in inputs_first(needed, self._open_inputs):
                expression = parameter.element.only_child("expression")
                self._parameters[parameter] = self._value(expression, parameter.containers)
            return self._value(element, scope)

    def within(self, element: Element, value: Value, name: str, allowed: Range) -> Value:
        if self._random is not None:
            least = np.nextafter(allowed.low, np.inf) if allowed.open_low else allowed.low
            return np.asarray(np.clip(np.nan_to_num(value), least, allowed.high))
        if not allowed.holds(value):
            raise element.error(allowed.complaint(name, float(value)))
        return value

    def law_of(self, element: Element, scope: Scope) -> Law | None:
        """Return the law that an evaluated expression is, also by way of parameters."""
        return self._laws.get(self._followed(element, scope))

    def _followed(self, element: Element, scope: Scope) -> Element:
        while element.tag == PARAMETER:
            parameter = self._definitions.referred_to(element, scope)
            element, scope = parameter.element.content[0], parameter.containers
        return element

    def _value(self, element: Element, scope: Scope) -> Value:
        tag = element.tag
        if tag in ("float", "int"):
            return _constant(element)
        if tag == "bool":
            return float(element.truth())
        if tag == "pi":
            return math.pi
        if tag == MISSION_TIME:
            if (unit := self._unit(element, scope)) not in ("", "hours"):
                raise element.error(f"the mission time is in hours, and not in {unit}")
            self.uses_time = True
            return self._time
        if tag == PARAMETER:
            parameter = self._definitions.referred_to(element, scope)
            if self._unit(element, scope) in _IN_HOURS:
                self.other_units[parameter.name] = False
            return self._parameters[parameter]
        if tag in LAWS:
            return self._law(element, scope)
        if tag in DEVIATES or tag == "histogram":
            self.uses_deviates = True
            return self._deviate(element, scope) if tag in DEVIATES else self._bins(element, scope)
        if tag in ("ite", "switch"):
            return self._choice(element, scope)
        return self._operation(element, scope)

    def _unit(self, element: Element, scope: Scope) -> str:
        unit = element.attributes.get("unit", "").strip()
        if element.tag == PARAMETER:
            defined = self._definitions.referred_to(element, scope).element
            own = defined.attributes.get("unit", "").strip()
            if unit and own and unit != own:
                raise element.error(f"the parameter is defined in {own}, and not in {unit}")
            unit = unit or own
        if unit and unit not in _UNITS:
            raise element.error(f"unknown unit {shown(unit)}; choose from {', '.join(_UNITS)}")
        return unit

    def _checked(
        self, element: Element, values: Sequence[Value], form: Sequence[Argument]
    ) -> tuple[Value, ...]:
        return tuple(
            self.within(child, value, f"the {argument.name} in <{element.tag}>", argument.allowed)
            for child, value, argument in zip(element.children, values, form, strict=True)
        )

    def _in_hours(self, element: Element, scope: Scope) -> Value:
        """Return an argument of a law that runs for the mission time."""
        factor = _IN_HOURS.get(self._unit(element, scope))
        if factor and element.tag == PARAMETER:
            parameter = self._definitions.referred_to(element, scope)
            self.other_units.setdefault(parameter.name, True)
            return self._parameters[parameter] * factor
        return self._value(element, scope)

    def _law(self, element: Element, scope: Scope) -> Value:
        forms = LAWS[element.tag]
        children = _arguments(element, list(forms))
        is_hourly = self._followed(children[-1], scope).tag == MISSION_TIME
        value_of = self._in_hours if is_hourly else self._value
        function, form = forms[len(children)]
        values = self._checked(element, [value_of(child, scope) for child in children], form)
        if function is tested_in_full:
            _, _, _, interval, _, _, duration, _, _, bad_restart, _ = values
            if self._random is None and duration > interval:
                raise element.error("a test takes longer than the time between tests")
            self.uses_bad_restart |= bool(np.any(bad_restart))
        self._laws[element] = law = Law(element.tag, values)
        if is_hourly and any(self._unit(child, scope) in _IN_HOURS for child in children):
            self.converted[element] = law
        return law.probability

    def _deviate(self, element: Element, scope: Scope) -> Value:
        forms = DEVIATES[element.tag]
        values = [self._value(child, scope) for child in _arguments(element, sorted(forms))]
        deviate = forms[len(values)]
        arguments = self._checked(element, values, deviate.arguments)
        if self._random is None:
            return deviate.mean(*arguments)
        return deviate.sample(self._random, self._size, *arguments)

    def _bins(self, element: Element, scope: Scope) -> Value:
        bins = element.children[1:]
        if not bins or any(own.tag != "bin" for own in bins):
            raise element.error("<histogram> needs a lower bound, and then one <bin> or more")
        ends = [element.children[0], *(_arguments(own, [2])[0] for own in bins)]
        bounds = np.array([np.mean(self._value(end, scope)) for end in ends])
        if not (np.diff(bounds) > 0).all():
            raise element.error("the bounds of a histogram must rise from bin to bin")
        self.uses_histogram = True
        values = [self._value(own.children[1], scope) for own in bins]
        if self._random is None:
            return histogram_mean(bounds, values)
        return histogram_sample(self._random, self._size, bounds, values)

    def _choice(self, element: Element, scope: Scope) -> Value:
        if element.tag == "ite":
            *first, otherwise = _arguments(element, [3])
            cases = [first]
        else:
            if not element.children or any(own.tag != "case" for own in element.children[:-1]):
                raise element.error("<switch> needs its cases, and then one default expression")
            cases = [_arguments(own, [2]) for own in element.children[:-1]]
            otherwise = element.children[-1]
        conditions = [np.asarray(self._value(case[0], scope)) != 0 for case in cases]
        branches = [*(case[1] for case in cases), otherwise]
        if all(condition.ndim == 0 for condition in conditions):
            # A branch that is not taken may be undefined, such as a division by zero.
            return self._value(branches[[*conditions, True].index(True)], scope)
        *values, default = (self._value(branch, scope) for branch in branches)
        return np.select(np.broadcast_arrays(*conditions), values, default)

    def _operation(self, element: Element, scope: Scope) -> Value:
        tag = element.tag
        tables: Mapping[int, Mapping[str, Callable[..., Value]]] = {1: _WITH_ONE, 2: _WITH_TWO}
        count = next((count for count, table in tables.items() if tag in table), None)
        if count is None and tag not in _WITH_MANY:
            raise not_understood(element, "expression", _TAGS)
        children = _arguments(element, [count or max(len(element.children), 1)])
        values = [self._value(child, scope) for child in children]
        result = tables[count][tag](*values) if count else reduce(_WITH_MANY[tag], values)
        result = 1.0 * result / (len(values) if tag == "mean" else 1)
        if self._random is None and not math.isfinite(result):
            given = ", ".join(f"{value:g}" for value in values[:5])
            raise element.error(f"<{tag}> of {given} gives no finite number")
        return result
