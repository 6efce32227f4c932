"""Spreadsheet formulas that know their values, so that a workbook is saved with both.

Only functions that Excel 2007 has are used, and so every spreadsheet program knows them. Build
them with NumPy's warnings off, as a branch that is not taken may divide by 0.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from relmoo.tables import letter

Operand: TypeAlias = "Expression | float | str"
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_OPERATORS: dict[str, tuple[int, Callable[[Any, Any], Any]]] = {
    "=": (_COMPARISON, operator.eq),
    "<": (_COMPARISON, operator.lt),
    "<=": (_COMPARISON, operator.le),
    "+": (_SUM, operator.add),
    "-": (_SUM, operator.sub),
    "*": (_PRODUCT, operator.mul),
    "/": (_PRODUCT, np.divide),
    "^": (_POWER, np.float_power),
}
#: Below this, five terms of a series are exact, and above it 1 - x loses at most three digits.
_SMALL = 1e-3
#: As in ``systems``, a reliability counts as at least this.
_LEAST_RELIABILITY = 1e-300


@dataclass(slots=True, eq=False)
class Expression:
    """A formula's ``text`` and ``value``. A value that is not finite stands for an error."""

    text: str
    value: Any
    precedence: int = _ATOM

    def __add__(self, other: Operand) -> "Expression":
        return _binary(self, "+", other)

    def __radd__(self, other: Operand) -> "Expression":
        return _binary(other, "+", self)

    def __sub__(self, other: Operand) -> "Expression":
        return _binary(self, "-", other)

    def __rsub__(self, other: Operand) -> "Expression":
        return _binary(other, "-", self)

    def __mul__(self, other: Operand) -> "Expression":
        return self if other == 1 else _binary(self, "*", other)

    def __rmul__(self, other: Operand) -> "Expression":
        return self if other == 1 else _binary(other, "*", self)

    def __truediv__(self, other: Operand) -> "Expression":
        return self if other == 1 else _binary(self, "/", other)

    def __rtruediv__(self, other: Operand) -> "Expression":
        return _binary(other, "/", self)

    def __pow__(self, other: Operand) -> "Expression":
        return self if other == 1 else _binary(self, "^", other)

    def __neg__(self) -> "Expression":
        return Expression(f"-{_enclosed(self, _ATOM)}", _evaluated(np.negative, [self]), _SUM)

    def __lt__(self, other: Operand) -> "Expression":
        return _binary(self, "<", other)

    def __le__(self, other: Operand) -> "Expression":
        return _binary(self, "<=", other)

    def equals(self, other: Operand) -> "Expression":
        return _binary(self, "=", other)


def literal(given: Operand) -> Expression:
    """Make a constant. Its text must be relmoo's own: users' text is only ever a cell's value."""
    if isinstance(given, Expression):
        return given
    if isinstance(given, str):
        return Expression(f'"{given}"', given)
    return _number(float(given))


@lru_cache(maxsize=64)
def _number(value: float) -> Expression:
    return Expression(repr(value).removesuffix(".0").upper(), value, _SUM if value < 0 else _ATOM)


def _enclosed(own: Expression, least: int) -> str:
    return own.text if own.precedence >= least else f"({own.text})"


def _evaluated(function: Callable[..., Any], arguments: Sequence[Expression]) -> Any:
    """Both branches of an IF are evaluated here, and the one not taken may make no sense."""
    try:
        return function(*[own.value for own in arguments])
    except TypeError:
        return np.nan


def _binary(left: Operand, sign: str, right: Operand) -> Expression:
    (precedence, function), first, second = _OPERATORS[sign], literal(left), literal(right)
    text = _enclosed(first, precedence) + sign + _enclosed(second, precedence + 1)
    return Expression(text, _evaluated(function, (first, second)), precedence)


def call(name: str, function: Callable[..., Any], *arguments: Operand) -> Expression:
    """Call the spreadsheet's function of that name, which ``function`` mirrors."""
    own = list(map(literal, arguments))
    return Expression(f"{name}({','.join(one.text for one in own)})", _evaluated(function, own))


def address(sheet: str, row: int, column: int) -> str:
    return f"{sheet}!${letter(column)}${row + 1}"


def span(cells: Sequence[Expression]) -> Expression:
    """Return the range of neighbouring cells, from the first to the last."""
    text = f"{cells[0].text}:{cells[-1].text.partition('!')[2]}"
    return Expression(text, [cell.value for cell in cells])


def column_range(sheet: str, column: int, first: int, last: int) -> Expression:
    """Return a range whose values are not kept."""
    return span([Expression(address(sheet, row, column), None) for row in (first, last)])


def is_number(value: Any) -> bool:
    return not isinstance(value, str | None) and math.isfinite(value)


def if_(test: Expression, then: Operand, otherwise: Operand) -> Expression:
    return call("IF", lambda holds, a, b: a if holds else b, test, then, otherwise)


def if_error(tried: Expression, otherwise: Operand) -> Expression:
    return call(
        "IFERROR", lambda a, b: a if isinstance(a, str) or is_number(a) else b, tried, otherwise
    )


def if_number(tested: Expression, then: Operand, otherwise: Operand) -> Expression:
    return if_(call("ISNUMBER", is_number, tested), then, otherwise)


def all_of(*tests: Expression) -> Expression:
    return tests[0] if len(tests) == 1 else call("AND", lambda *own: all(own), *tests)


def joined(*pieces: Operand) -> Expression:
    """Join texts and whole numbers."""

    def join(*values: Any) -> str:
        return "".join(own if isinstance(own, str) else f"{own:.0f}" for own in values)

    return call("CONCATENATE", join, *pieces)


def total(cells: Sequence[Expression]) -> Expression:
    return call("SUM", lambda values: float(np.sum(values)), span(cells))


def exp(power: Expression) -> Expression:
    return call("EXP", np.exp, power)


def ln(value: Expression) -> Expression:
    return call("LN", np.log, value)


def larger(first: Operand, second: Operand) -> Expression:
    return call("MAX", np.maximum, first, second)


def smaller(first: Operand, second: Operand) -> Expression:
    return call("MIN", np.minimum, first, second)


def magnitude(value: Expression) -> Expression:
    return call("ABS", np.abs, value)


def failure_probability(hazard: Expression) -> Expression:
    """Return 1 - exp(-hazard) with all its digits, for which spreadsheets have no function."""
    h = hazard
    series = h * (1 - h / 2 * (1 - h / 3 * (1 - h / 4 * (1 - h / 5))))
    return if_(h < _SMALL, series, 1 - exp(-h))


def hazard_of(fails: Expression, works: Expression) -> Expression:
    """Return -ln(works), from whichever of the two probabilities holds more digits."""
    q = fails
    series = q * (1 + q * (0.5 + q * (literal(1) / 3 + q * (0.25 + q / 5))))
    return if_(q < _SMALL, series, -ln(larger(works, _LEAST_RELIABILITY)))


def log_of_one_plus(value: Expression) -> Expression:
    x = value
    series = x * (1 - x * (0.5 - x * (literal(1) / 3 - x * (0.25 - x / 5))))
    return if_(x < _SMALL, series, ln(1 + x))
