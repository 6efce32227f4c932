"""The phrases of a verdict: figures with their units, a system against its target, a change."""

import math
from collections.abc import Iterable, Mapping
from decimal import ROUND_CEILING
from typing import Any

from relmoo.allocating.internal import Standing
from relmoo.reports._columns import signed
from relmoo.reports._text import cell, figure, is_near_one, noun_of
from relmoo.reports._units import Units, after_number, converted, unit_of
from relmoo.systems.internal import Target

#: A figure that moves by less than this share has not changed.
_UNCHANGED = 1e-9


def _trimmed(text: str) -> str:
    """Drop the zeros that a table keeps for alignment."""
    digits, mark, power = text.partition("e")
    return (digits.rstrip("0").rstrip(".") if "." in digits else digits) + mark + power


def amount(key: str, value: Any, units: Units, required: bool = False) -> str:
    """Word a figure with its unit, as in "4,000 h"."""
    text = cell(key, converted(key, value, units), required)
    return _trimmed(text) + after_number(unit_of(key, units))


def _article(key: str) -> str:
    noun = noun_of(key)
    return f"{'an' if noun.startswith(('a', 'e', 'i', 'o', 'un', 'MT')) else 'a'} {noun}"


def readable_key(key: str, figures: Mapping[str, Any]) -> str:
    """Take a probability's failure side, where it has more nines than a reader can count."""
    other = f"un{key}"
    return other if other in figures and is_near_one([figures], other) else key


def stated(key: str, figures: Mapping[str, Any], units: Units, required: bool = False) -> str:
    """Word one of a system's figures, as in "an MTBF of 4,000 h"."""
    key = readable_key(key, figures)
    # What never fails has no MTBF among its figures.
    value = (figures.get(key) or math.inf) if key == "mtbf" else figures[key]
    return f"{_article(key)} of {amount(key, value, units, required)}"


def joined(phrases: Iterable[str], word: str = "and") -> str:
    *first, last = phrases
    return f"{', '.join(first)} {word} {last}" if first else last


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def target_words(target: Target, units: Units) -> str:
    unit = unit_of(target.measure, units)
    if unit is None or unit.size == 1:
        return str(target)
    value = f"{target.value / unit.size:,.6g}{after_number(unit)}"
    rest = str(target).partition(", ")[2]
    return f"{_article(target.measure)} of {value}" + (f", {rest}" if rest else "")


def standing_sentence(today: Standing, target: Target, units: Units) -> str:
    state = f"it has {stated(target.measure, today.figures, units)}"
    goal, margin = target_words(target, units), f"a margin of {signed(today.margin)}"
    if today.keeps_reserve:
        return f"The system meets its target of {goal}: today {state}, {margin}."
    if today.margin >= 0:
        return (
            f"The system lacks the reserve in its target of {goal}: today {state}, {margin} "
            "before the reserve."
        )
    return f"The system misses its target of {goal}: today {state}, {margin}."


def change_words(
    before: Mapping[str, Any], after: Mapping[str, Any], keys: Iterable[str], units: Units
) -> str:
    """Word how a part's figures must move, as in ", whose MTBF must go from 1 h to 2 h"."""
    moves = []
    for key in (readable_key(key, after) for key in keys):
        old, new = before.get(key), after.get(key)
        if old is not None and new is not None and not math.isclose(old, new, rel_tol=_UNCHANGED):
            way = "rise" if new > old else "fall"
            ends = f"from {amount(key, old, units)} to {amount(key, new, units, True)}"
            moves.append(f"whose {noun_of(key)} must {way} {ends}")
    return f", {joined(moves)}" if moves else ""


def gap_words(gap: float) -> str:
    return f"{figure(100 * gap, 3, ROUND_CEILING)}%"
