"""Triangular fuzzy numbers, and the words that experts use for them."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from relmoo.common import Range, at, is_blank, number, shown
from relmoo.errors import InputError, RelmooWarning

TriangularLike: TypeAlias = "Triangular | float | Sequence[float]"
Rating: TypeAlias = "TriangularLike | str | None"


@dataclass(frozen=True)
class Triangular:
    """A fuzzy number that is most plausibly ``mode``, and lies between ``low`` and ``high``.

    Examples
    --------
    >>> Triangular.mean([(5, 7, 9), (7, 9, 10)])
    Triangular(low=6.0, mode=8.0, high=9.5)
    """

    low: float
    mode: float
    high: float

    def __post_init__(self) -> None:
        for key in ("low", "mode", "high"):
            object.__setattr__(self, key, number(key, getattr(self, key)))
        if not self.low <= self.mode <= self.high:
            raise InputError(
                f"{self} has a negative spread: it must be in the order [low, mode, high]"
            )

    @classmethod
    def of(cls, value: TriangularLike) -> "Triangular":
        """Make one from a crisp number or from (low, mode, high)."""
        if isinstance(value, Triangular):
            return value
        if isinstance(value, Sequence) or (isinstance(value, np.ndarray) and value.ndim):
            if isinstance(value, str) or len(value) != 3:
                raise InputError(f"give a number or [low, mode, high], not {shown(value)}")
            return cls(*value)
        return cls(value, value, value)

    @classmethod
    def mean(cls, values: Iterable[TriangularLike]) -> "Triangular":
        """Average several, end by end."""
        ends = [cls.of(value).ends for value in values]
        if not ends:
            raise InputError("there is no rating to average")
        return cls(*np.mean(ends, axis=0))

    @property
    def ends(self) -> tuple[float, float, float]:
        return self.low, self.mode, self.high

    @property
    def centroid(self) -> float:
        """The crisp value at the centre of the triangle's area."""
        return min(max(sum(self.ends) / 3, self.low), self.high)

    def __str__(self) -> str:
        return f"[{self.low:g}, {self.mode:g}, {self.high:g}]"


def _folded(term: str) -> str:
    return re.sub(r"[\s_-]+", "", term.casefold())


class LinguisticScale:
    """Terms and their fuzzy numbers. ``names`` gives terms a second, longer name.

    Letter case, spaces and hyphens do not matter. A number within the scale stands for itself.

    Examples
    --------
    >>> SEVEN_TERMS.average(["medium high", "H"]).mode
    8.0
    """

    def __init__(
        self, terms: Mapping[str, TriangularLike], names: Mapping[str, str] | None = None
    ) -> None:
        if not terms:
            raise InputError("the scale has no terms")
        self.terms: dict[str, Triangular] = {}
        self.names = dict(names or {})
        self._known: dict[str, str] = {}
        for term, value in terms.items():
            with at(f"term {term!r}"):
                self.terms[term] = Triangular.of(value)
                for word in (term, self.names.get(term) or term):
                    if self._known.setdefault(_folded(word), term) != term:
                        raise InputError(f"{word!r} already names another term")
        self.low = min(value.low for value in self.terms.values())
        self.high = max(value.high for value in self.terms.values())

    def rate(self, rating: "TriangularLike | str") -> Triangular:
        """Return the fuzzy number that one rating stands for."""
        if not isinstance(rating, str):
            value = Triangular.of(rating)
            for end in (value.low, value.high):
                number("the rating", end, Range(self.low, self.high))
            return value
        if _folded(rating) not in self._known:
            valid = (f"{t} ({self.names[t]})" if self.names.get(t) else t for t in self.terms)
            raise InputError(f"unknown term {shown(rating)}; choose from {', '.join(valid)}")
        return self.terms[self._known[_folded(rating)]]

    def average(self, ratings: Sequence[Rating], place: str = "ratings") -> Triangular:
        """Average one rating from each expert. A missing one is left out, with a warning."""
        given = []
        for expert, rating in enumerate(ratings, 1):
            if rating is None or is_blank(rating):
                text = f"{place}: expert {expert} gave no rating, and is left out of the average"
                warnings.warn(text, RelmooWarning, stacklevel=2)
            else:
                with at(f"{place}, expert {expert}"):
                    given.append(self.rate(rating))
        with at(place):
            return Triangular.mean(given)


_TERMS = {
    "VL": ("very low", (0, 0, 1)),
    "L": ("low", (0, 1, 3)),
    "ML": ("medium low", (1, 3, 5)),
    "M": ("medium", (3, 5, 7)),
    "MH": ("medium high", (5, 7, 9)),
    "H": ("high", (7, 9, 10)),
    "VH": ("very high", (9, 10, 10)),
}
#: The scale of Ren and Chen 2019, Table 1.
SEVEN_TERMS = LinguisticScale(
    {term: ends for term, (_, ends) in _TERMS.items()},
    {term: name for term, (name, _) in _TERMS.items()},
)
