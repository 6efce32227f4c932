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
    """A triangular fuzzy number: a most plausible value, and the ends of what is plausible.

    Its membership rises in a straight line from 0 at ``low`` to 1 at ``mode``, and falls to 0 at
    ``high``. Each parameter is a finite number, and is also an attribute.

    Parameters
    ----------
    low : float
        The lower end, at most ``mode``.
    mode : float
        The most plausible value.
    high : float
        The upper end, at least ``mode``.

    Raises
    ------
    InputError
        If the three are not finite numbers in that order.

    Examples
    --------
    >>> print(Triangular(5, 7, 9))
    [5, 7, 9]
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
        """Make a fuzzy number from one number or from three.

        Parameters
        ----------
        value : float or sequence of float or Triangular
            A crisp number, which has no spread, or (low, mode, high). A fuzzy number is kept.

        Returns
        -------
        Triangular
            The fuzzy number.

        Raises
        ------
        InputError
            If the value is none of these, or its three numbers are out of order.

        Examples
        --------
        >>> Triangular.of(4)
        Triangular(low=4.0, mode=4.0, high=4.0)
        """
        if isinstance(value, Triangular):
            return value
        if isinstance(value, Sequence) or (isinstance(value, np.ndarray) and value.ndim):
            if isinstance(value, str) or len(value) != 3:
                raise InputError(f"give a number or [low, mode, high], not {shown(value)}")
            return cls(*value)
        return cls(value, value, value)

    @classmethod
    def mean(cls, values: Iterable[TriangularLike]) -> "Triangular":
        """Average fuzzy numbers, by averaging their lower ends, their modes and their upper ends.

        Parameters
        ----------
        values : iterable
            At least one value, each as :meth:`of` takes it.

        Returns
        -------
        Triangular
            The average.

        Raises
        ------
        InputError
            If there is no value, or one is not a fuzzy number.

        Examples
        --------
        >>> Triangular.mean([(5, 7, 9), (7, 9, 10)])
        Triangular(low=6.0, mode=8.0, high=9.5)
        """
        ends = [cls.of(value).ends for value in values]
        if not ends:
            raise InputError("there is no rating to average")
        return cls(*np.mean(ends, axis=0))

    @property
    def ends(self) -> tuple[float, float, float]:
        """The three numbers (low, mode, high), as a tuple.

        Examples
        --------
        >>> Triangular(5, 7, 9).ends
        (5.0, 7.0, 9.0)
        """
        return self.low, self.mode, self.high

    @property
    def centroid(self) -> float:
        """The crisp value at the centre of the triangle's area, which is the mean of its ends.

        References
        ----------
        Ren and Chen (2019), *Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation
        for Computer Numerical Control Machine Using the Swarm Bat Algorithm*, Eq. 25.

        Examples
        --------
        >>> Triangular(0, 1, 5).centroid
        2.0
        """
        # Rounding could put the mean of three equal ends outside them.
        return min(max(sum(self.ends) / 3, self.low), self.high)

    def __str__(self) -> str:
        return f"[{self.low:g}, {self.mode:g}, {self.high:g}]"


def _folded(term: str) -> str:
    """Drop the letter case and the separators, which do not tell terms apart."""
    return re.sub(r"[\s_-]+", "", term.casefold())


class LinguisticScale:
    """A scale of terms, such as "low" and "high", each of which stands for a fuzzy number.

    Letter case, spaces, hyphens and underscores do not matter in a term. ``SEVEN_TERMS`` is a ready
    scale from 0 to 10, with the terms VL, L, ML, M, MH, H and VH.

    Parameters
    ----------
    terms : mapping of str to Triangular
        The fuzzy number of each term, for at least one, as :meth:`Triangular.of` takes it.
    names : mapping of str to str, optional
        A second, longer name for some of the terms, which ratings may use as well.

    Attributes
    ----------
    terms : dict of str to Triangular
        The fuzzy number of each term.
    names : dict of str to str
        The longer names.
    low, high : float
        The lowest and the highest end of any term.

    Raises
    ------
    InputError
        If there is no term, a value is not a fuzzy number, or two terms share a name.

    References
    ----------
    Ren and Chen (2019), *Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm*, Table 1.

    Examples
    --------
    >>> scale = LinguisticScale({"L": (0, 0, 5), "H": (5, 10, 10)}, names={"H": "high"})
    >>> print(scale.rate("High"))
    [5, 10, 10]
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
        """Return the fuzzy number that one rating stands for.

        Parameters
        ----------
        rating : str or float or sequence of float or Triangular
            A term or its longer name. A crisp or fuzzy number within the scale stands for itself.

        Returns
        -------
        Triangular
            The rating as a fuzzy number.

        Raises
        ------
        InputError
            If the term is unknown, or the number is off the scale.

        Examples
        --------
        >>> SEVEN_TERMS.rate("MH")
        Triangular(low=5.0, mode=7.0, high=9.0)
        """
        if not isinstance(rating, str):
            value = Triangular.of(rating)
            for end in (value.low, value.high):
                number("the rating", end, Range(self.low, self.high))
            return value
        if _folded(rating) not in self._known:
            valid = (
                f"{term} ({self.names[term]})" if self.names.get(term) else term
                for term in self.terms
            )
            raise InputError(f"unknown term {shown(rating)}; choose from {', '.join(valid)}")
        return self.terms[self._known[_folded(rating)]]

    def average(self, ratings: Sequence[Rating], place: str = "ratings") -> Triangular:
        """Average the ratings that several experts gave to one thing.

        Parameters
        ----------
        ratings : sequence
            One rating from each expert, as :meth:`rate` takes it. None marks a missing one.
        place : str, default "ratings"
            What was rated, for the start of any message.

        Returns
        -------
        Triangular
            The average of the ratings that were given.

        Raises
        ------
        InputError
            If a rating is wrong, or all of them are missing.

        Warns
        -----
        RelmooWarning
            For each missing rating, which is left out of the average.

        Examples
        --------
        >>> SEVEN_TERMS.average(["medium high", "H"]).mode
        8.0
        """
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
#: A scale from 0 to 10 with seven terms, from "very low" (VL) to "very high" (VH). It is that of
#: Ren and Chen (2019), Table 1.
SEVEN_TERMS = LinguisticScale(
    {term: ends for term, (_, ends) in _TERMS.items()},
    {term: name for term, (name, _) in _TERMS.items()},
)
