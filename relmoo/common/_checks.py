"""Argument checks whose messages name the value, its owner and what would be right."""

import difflib
import math
import numbers
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relmoo.errors import InputError

Array: TypeAlias = NDArray[Any]


class KeywordError(InputError, TypeError):
    """An unknown keyword: bad input to relmoo, and a TypeError by Python's custom."""


@dataclass(frozen=True)
class Range:
    """The finite values that a quantity may take."""

    low: float = -math.inf
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False

    def holds(self, values: Any) -> Any:
        above = values > self.low if self.open_low else values >= self.low
        below = values < self.high if self.open_high else values <= self.high
        return above & below & np.isfinite(values)

    def complaint(self, name: str, value: float) -> str:
        if not math.isfinite(value):
            return f"{name} is {value}, but must be a finite number"
        ends = []
        if self.low > -math.inf:
            ends.append(f"{'above' if self.open_low else 'at least'} {self.low:g}")
        if self.high < math.inf:
            ends.append(f"{'below' if self.open_high else 'at most'} {self.high:g}")
        text = f"{name} is {value:.12g}, but must be {' and '.join(ends)}"
        if self.high == 1 and 2 <= value < 100:
            text += f" (for {value:.12g}% write {value / 100:.12g})"
        return text


FINITE = Range()
POSITIVE = Range(0, open_low=True)
NON_NEGATIVE = Range(0)
FRACTION = Range(0, 1)
RELIABILITY = Range(0, 1, open_low=True)
OPEN_UNIT = Range(0, 1, open_low=True, open_high=True)
#: Wide enough for any unit, and narrow enough that no ratio leaves float64.
MAGNITUDE = Range(1e-100, 1e100)
DUTY_CYCLE = Range(0, 1, open_low=True)
#: A subsystem's units in the whole system.
QUANTITY = Range(1, 1e30)


def number(name: str, value: object, allowed: Range = FINITE) -> float:
    """Return one checked float."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {shown(value)}")
    try:
        result = float(value)
    except OverflowError:
        raise InputError(f"{name} is too large to be a number") from None
    if not allowed.holds(result):
        raise InputError(allowed.complaint(name, result))
    return result


def count(name: str, value: object, least: int = 1, most: float = math.inf) -> int:
    """Return one checked whole number."""
    checked = number(name, value, Range(least, most))
    if checked != int(checked):
        raise InputError(f"{name} is {checked:g}, but must be a whole number")
    return int(value) if isinstance(value, numbers.Integral) else int(checked)


def first(marked: Array) -> int | None:
    """Return the index of the first true entry, if there is one."""
    return int(marked.argmax()) if marked.any() else None


def is_blank(value: object) -> bool:
    """Tell whether a value is how people or data frames write "none"."""
    if isinstance(value, str):
        return value.strip() in ("", "-", "–", "—", "?")
    return value is None or (isinstance(value, float) and math.isnan(value))


def floats(name: str, values: Any) -> Array:
    """Return a new float array, which the caller's later changes cannot reach."""
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold numbers only, in rows of equal length") from None


def array(name: str, values: ArrayLike, allowed: Range = FINITE, ndim: int | None = None) -> Array:
    """Return a checked float array, which is not empty."""
    result = floats(name, values)
    if ndim is not None and result.ndim != ndim:
        raise InputError(f"{name} must have {ndim} dimension(s), not the shape {result.shape}")
    if result.size == 0:
        raise InputError(f"{name} is empty")
    bad = np.argwhere(~allowed.holds(result))
    if len(bad):
        index = "".join(f"[{k}]" for k in bad[0])
        raise InputError(allowed.complaint(name + index, result[tuple(bad[0])]))
    return result


def common_size(**columns: ArrayLike) -> int:
    """Return the length of the first column that is no single number, or else 1."""
    arrays = (floats(name, values) for name, values in columns.items())
    return next((len(values) for values in arrays if values.ndim), 1)


def column(
    name: str, values: ArrayLike, allowed: Range, owners: Sequence[str], noun: str = "subsystem"
) -> Array:
    """Return one checked value for each owner. A single number stands for all of them."""
    result = floats(name, values)
    if result.ndim == 0:
        result = np.full(len(owners), result)
    if result.shape != (len(owners),):
        raise InputError(
            f"{name} must have one value for each of the {len(owners)} {noun}s, "
            f"not the shape {result.shape}"
        )
    if (k := first(~allowed.holds(result))) is not None:
        raise InputError(f"{noun} {owners[k]!r}: {allowed.complaint(name, result[k])}")
    return result


def whole_column(
    name: str, values: ArrayLike, least: int, most: int, owners: Sequence[str]
) -> Array:
    """Return one checked whole number for each subsystem."""
    result = column(name, values, Range(least, most), owners)
    if (k := first(result % 1 != 0)) is not None:
        raise InputError(f"subsystem {owners[k]!r}: {name} is {result[k]:g}, not a whole number")
    return result.astype(int)


def whole_quantities(values: ArrayLike, owners: Sequence[str]) -> Array:
    """Return each subsystem's number of units, as floats, which hold any product of quantities."""
    result = column("quantity", values, QUANTITY, owners)
    if (k := first(result % 1 != 0)) is not None:
        raise InputError(f"subsystem {owners[k]!r}: quantity is {result[k]:g}, not a whole number")
    return result


def whole_numbers(values: Array) -> list[int]:
    """Return Python's integers, which have no largest value."""
    return [int(value) for value in values.tolist()]


def ordered(owners: Sequence[str], **ends: Array) -> None:
    """Refuse a subsystem whose value in the first column is above that in the second."""
    (lower, low), (upper, high) = ends.items()
    if (k := first(low > high)) is not None:
        raise InputError(
            f"subsystem {owners[k]!r}: {lower} ({low[k]:.12g}) is above {upper} ({high[k]:.12g})"
        )


def unique(names: Iterable[str], noun: str) -> tuple[str, ...]:
    """Return the names, none of which may appear twice."""
    seen: dict[str, int] = {}
    for position, name in enumerate(map(str, names), 1):
        if name in seen:
            raise InputError(
                f"duplicate {noun} name {name!r}: entries {seen[name]} and {position} both have it"
            )
        seen[name] = position
    return tuple(seen)


def labels(names: Iterable[str] | None, size: int, noun: str = "subsystem") -> tuple[str, ...]:
    """Return the given names, or S1, S2, ... (by the noun's initial) when there are none."""
    if size == 0:
        raise InputError(f"at least one {noun} is needed")
    if names is None:
        return tuple(f"{noun[0].upper()}{k + 1}" for k in range(size))
    result = unique(names, noun)
    if len(result) != size:
        raise InputError(f"names has {len(result)} entries, but there are {size} {noun}s")
    return result


def shown(value: object) -> str:
    """Quote a value for a message, cut to a readable length."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def unknown(noun: str, name: object, valid: Collection[str]) -> str:
    """Word the message for a name that is not among the valid ones."""
    folded = {option.casefold(): option for option in valid}
    close = difflib.get_close_matches(str(name).casefold()[:100], folded, n=1)
    text = f"unknown {noun} {shown(name)}"
    if close:
        return f"{text}; did you mean {folded[close[0]]!r}?"
    if not valid:
        return text
    listed = list(valid)
    return f"{text}; choose from {', '.join(listed[:24])}{', ...' if len(listed) > 24 else ''}"


def choice(noun: str, name: object, valid: Collection[str]) -> str:
    """Return the name if it is one of the valid ones."""
    if not isinstance(name, str) or name not in valid:
        raise InputError(unknown(noun, name, valid))
    return name


def keywords(given: Iterable[str], valid: Collection[str]) -> None:
    """Refuse any keyword that is not among the valid ones."""
    for key in given:
        if key not in valid:
            raise KeywordError(unknown("keyword", key, valid))


@contextmanager
def at(place: object, unless_named: Iterable[object] = ()) -> Iterator[None]:
    """Put the place in front of any input error raised inside that starts with none of those."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(tuple(f"{own}: " for own in unless_named)):
            raise
        raise type(error)(f"{place}: {error}") from None


def one_of(**alternatives: Any) -> tuple[str, Any]:
    """Return the one key that is given, and its value."""
    given = [(key, value) for key, value in alternatives.items() if value is not None]
    if len(given) != 1:
        *others, last = alternatives
        raise InputError(f"give {', '.join(others)} or {last}{', but only one' if given else ''}")
    return given[0]
