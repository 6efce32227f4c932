"""Development weights from six interval scores (Hong et al. 2017, Eqs. 9 and 15)."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from relmoo.common import Array, Range, at, choice, labels, number
from relmoo.errors import InputError
from relmoo.uncertainty import Interval
from relmoo.uncertainty.internal import IntervalLike

#: The names of the six scores, which Hong et al. (2017) call K, S, Cr, T, M and E.
SIX_FACTORS = (
    "complexity",
    "state_of_the_art",
    "criticality",
    "operating_time",
    "maintainability",
    "environment",
)
_DIVISORS = ("state_of_the_art", "maintainability")
# The paper gives its scale once as 1 to 9 and once as 0 to 9, and 1 to 10 is common.
_SCALE = Range(0, 10)

Scores: TypeAlias = Mapping[str, IntervalLike] | Sequence[IntervalLike]


def six_factor_score(scores: Scores) -> Interval:
    r"""Combine the six scores of one subsystem into one interval.

    .. math:: Z = \frac{K \cdot Cr \cdot T \cdot E}{M \cdot S}

    The factors are complexity (K), state of the art (S), criticality (Cr), operating time (T),
    maintainability (M) and environment (E).

    Parameters
    ----------
    scores : mapping or sequence
        The six scores, by the names in ``SIX_FACTORS`` or in that order. Each is a number, a
        (low, high) pair or an ``Interval``, from 0 to 10. The two divisors must be above 0.

    Returns
    -------
    Interval
        All the values of Z that the scores allow.

    Raises
    ------
    InputError
        If a score is missing, unknown or out of range.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), *Reliability-Based and Cost-Oriented Product Optimization
    Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and Cultural-Based DMOPSO
    Using Crowding Distance Sorting*, Eq. 9.

    Examples
    --------
    >>> print(six_factor_score([(2, 4), 2, 3, 1, (1, 2), 1]))
    [1.5, 6]
    """
    if not isinstance(scores, Mapping):
        if len(scores) != len(SIX_FACTORS):
            raise InputError(f"six scores are needed, not {len(scores)}")
        scores = dict(zip(SIX_FACTORS, scores, strict=True))
    for factor in scores:
        choice("factor", factor, SIX_FACTORS)
    total = Interval(1, 1)
    for factor in SIX_FACTORS:
        if factor not in scores:
            raise InputError(f"the score {factor} is missing")
        with at(factor):
            score = Interval.of(scores[factor])
            for end in (score.low, score.high):
                number("the score", end, _SCALE)
            total = total / score if factor in _DIVISORS else total * score
    return total


def combined(scores: Array) -> Array:
    """Combine crisp scores as ``six_factor_score`` does. The six run along the last axis."""
    divides = np.isin(SIX_FACTORS, _DIVISORS)
    return np.asarray(scores[..., ~divides].prod(axis=-1) / scores[..., divides].prod(axis=-1))


def six_factor_weights(
    scores: Iterable[Scores], *, caution: float = 0.5, names: Iterable[str] | None = None
) -> Array:
    """Return the subsystems' development weights, from the six scores of each.

    Parameters
    ----------
    scores : iterable of mapping or sequence
        For each subsystem, its six scores as :func:`six_factor_score` takes them.
    caution : float, default 0.5
        Where each subsystem's combined interval is read, from 0 (its lower end) to 1 (its upper).
    names : iterable of str, optional
        The subsystems' names in messages. By default they are S1, S2 and so on.

    Returns
    -------
    numpy.ndarray
        One weight for each subsystem, in proportion to its combined score. The weights sum to 1.

    Raises
    ------
    InputError
        If a score or the caution is wrong, or every subsystem scores 0 at that caution.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), *Reliability-Based and Cost-Oriented Product Optimization
    Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and Cultural-Based DMOPSO
    Using Crowding Distance Sorting*, Eqs. 9 to 15.

    Examples
    --------
    >>> six_factor_weights([[(2, 4), 1, 1, 1, 1, 1], [1, 1, 1, 1, 1, 1]]).tolist()
    [0.75, 0.25]
    """
    rows = list(scores)
    totals = []
    for name, row in zip(labels(names, len(rows)), rows, strict=True):
        with at(f"subsystem {name!r}"):
            totals.append(six_factor_score(row))
    values = np.array([total.value(caution) for total in totals])
    if not values.any():
        raise InputError(f"at caution {caution:g} every subsystem scores 0, which gives no weights")
    weights: Array = values / values.sum()
    return weights
