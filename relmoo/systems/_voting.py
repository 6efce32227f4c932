"""How many of a node's units must work, and how people write that."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from relmoo.common import Array, shown
from relmoo.errors import InputError

MOST_REDUNDANT_UNITS = 1000
_COLD = r"(?:cold[ -]?)?stand[ -]?by|cold(?: spares?)?|passive|kalt"
_ACTIVE = r"hot[ -]?stand[ -]?by|active(?: parallel)?|hot|parallel|voting|aktiv"
_WAY = re.compile(rf"(?<![a-z])(?:(?P<active>{_ACTIVE})|(?P<cold>{_COLD}))(?![a-z])")
_FILLERS = re.compile(r"\b(?:redundan(?:t|cy)|required|needed|with)\b|[(),;]")
_NUMBER = r"(\d{1,9})"
_OF = re.compile(rf"{_NUMBER}[ -]?(?:of|oo|out[ -]of|/|von|aus|v)[ -]?{_NUMBER}")
_PLUS = re.compile(rf"(?:n|{_NUMBER}) ?\+ ?{_NUMBER}")
_DUTY = re.compile(r"(?:([1-9]\d?) )?duty ?[/+,-] ?(?:([1-9]\d?) )?stand[ -]?by")
_CAPACITY = re.compile(rf"{_NUMBER} ?[x×] ?(\d{{1,3}}(?:\.\d+)?) ?%")
#: Three units at 33% are meant to carry the whole load.
_CAPACITY_ROUNDING = 0.98
_NONE = re.compile(r"|[01]|no?|nein|false|none|n/?a|nil|series|serial|single|simplex|n")
_LONGEST = 100


class Vote(NamedTuple):
    """``required`` is None for "N+1", where only the quantity tells it."""

    required: int | None
    spares: int
    is_cold: bool = False

    def units(self, quantity: float | None) -> int:
        """Return the number of units, which must agree with the quantity if there is one."""
        own = None if self.required is None else self.required + self.spares
        if quantity is not None and own not in (None, quantity):
            raise InputError(f"it has {own} units, but the quantity is {quantity:g}")
        if quantity is not None and quantity <= self.spares:
            raise InputError(
                f"the quantity, {quantity:g}, must count the spares as well as the units needed"
            )
        units = int(quantity or own or 1 + self.spares)
        if self.spares and units > MOST_REDUNDANT_UNITS:
            raise InputError(f"a redundant group may have {MOST_REDUNDANT_UNITS:,} units at most")
        return units


def means_no_redundancy(text: str) -> bool:
    return bool(_NONE.fullmatch(text.strip().casefold()))


def read_vote(text: str) -> Vote | None:
    """Return what a text such as "2 of 3" or "N+1 standby" says; None if it is of no such form."""
    plain = " ".join(text[:_LONGEST].casefold().split())
    if match := _DUTY.fullmatch(plain):
        return Vote(int(match[1] or 1), int(match[2] or 1), is_cold=True)
    ways = {match.lastgroup for match in _WAY.finditer(plain)}
    counts = _FILLERS.sub("", _WAY.sub("", plain)).strip(" -")
    if len(ways) > 1:
        return None
    if match := _PLUS.fullmatch(counts):
        required, spares = int(match[1]) if match[1] else None, int(match[2])
    elif match := _OF.fullmatch(counts):
        required, spares = int(match[1]), int(match[2]) - int(match[1])
    elif (match := _CAPACITY.fullmatch(counts)) and float(match[2]):
        required = math.ceil(_CAPACITY_ROUNDING * 100 / float(match[2]))
        spares = int(match[1]) - required
    else:
        return None
    if required == 0 or spares < 0:
        raise InputError(f"{shown(text)} must need at least one of its units, and at most all")
    return Vote(required, spares, "cold" in ways)


def stated_vote(text: object) -> Vote | None:
    """Read a text that must be a vote, or else say that there is none."""
    if text is None or (isinstance(text, str) and means_no_redundancy(text)):
        return None
    vote = read_vote(text) if isinstance(text, str) else None
    if vote is None:
        raise InputError(
            f"{shown(text)} is no redundancy; write it as '2 of 3', 'N+1' or '1 of 2 standby'"
        )
    return vote


@dataclass(frozen=True, eq=False)
class Redundancy:
    """For each node: how many units may fail, whether they wait cold, and the beta factor."""

    spares: Array
    is_cold: Array
    common_cause: Array

    @classmethod
    def of(cls, votes: list[Vote | None], common_cause: Array | float = 0.0) -> Self:
        spares = np.array([vote.spares if vote else 0 for vote in votes], dtype=int)
        is_cold = np.array([bool(vote and vote.is_cold) for vote in votes], dtype=bool)
        has_spares = spares > 0
        return cls(spares, is_cold & has_spares, np.nan_to_num(common_cause) * has_spares)

    def keeping(self, kept: Array) -> "Redundancy":
        return Redundancy(self.spares[kept], self.is_cold[kept], self.common_cause[kept])

    def wording(self, quantity: Array) -> list[str]:
        """Write each node's redundancy in a form that is read back, or else nothing."""
        texts = [""] * len(quantity)
        for node in np.flatnonzero(self.spares).tolist():
            units, way = int(quantity[node]), " standby" if self.is_cold[node] else ""
            texts[node] = f"{units - self.spares[node]} of {units}{way}"
        return texts
