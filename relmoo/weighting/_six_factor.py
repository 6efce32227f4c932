"""Development weights from six interval scores (Hong et al. 2017, Eqs. 9 and 15)."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from relmoo.common import Array, Range, at, choice, labels, number
from relmoo.errors import InputError
from relmoo.uncertainty import Interval
from relmoo.uncertainty.internal import IntervalLike

#: The paper's K, S, Cr, T, M and E.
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
    """Combine one subsystem's scores into the interval Z = K Cr T E / (M S).

    The scores lie between 0 and 10, by name or in the order of ``SIX_FACTORS``.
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
    """Return Z for crisp scores, which run along the last axis in the order of ``SIX_FACTORS``."""
    divides = np.isin(SIX_FACTORS, _DIVISORS)
    return np.asarray(scores[..., ~divides].prod(axis=-1) / scores[..., divides].prod(axis=-1))


def six_factor_weights(
    scores: Iterable[Scores], *, caution: float = 0.5, names: Iterable[str] | None = None
) -> Array:
    """Return development weights that sum to 1, from each subsystem's six scores.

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
