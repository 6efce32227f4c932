"""The analytic hierarchy process (Wang et al. 2013, Eqs. 2 to 5)."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relmoo.common import POSITIVE, Array, at, is_blank, labels, number, shown
from relmoo.errors import InputError, RelmooWarning

MAX_ITEMS = 1000
#: The ends of Saaty's scale, with room for 1/9 written as 0.11 and for rounding in a fraction.
_LOWEST_JUDGEMENT, _HIGHEST_JUDGEMENT = 0.11, 9 + 1e-9
#: The number of steps from 1 to either end of the scale.
_LAST_STEP = 8
#: People write 0.33 for 1/3, so the smaller of two mirror images need only fit to two decimals.
_RECIPROCAL_TOLERANCE = 0.0075
#: Judgements are acceptable if their consistency ratio is below this.
_CONSISTENCY_LIMIT = 0.1
#: Saaty's random index, by the number of items.
_RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45, 10: 1.49}
#: Each step of the power method shrinks the error to 80/82 of itself at worst, for judgements
#: within 1/9 to 9. So many steps therefore reach the tolerance.
_MAX_POWER_STEPS = 1500
_POWER_TOLERANCE = 1e-14


@dataclass(frozen=True, eq=False)
class Priorities:
    """The weights that a matrix of pairwise judgements implies, and how consistent it is.

    :func:`ahp` returns it. Each parameter is also an attribute.

    Parameters
    ----------
    names : tuple of str
        The items that were compared.
    weights : numpy.ndarray
        Each item's weight. The weights sum to 1.
    eigenvalue : float
        The matrix's principal eigenvalue. It equals the number of items if the judgements are
        fully consistent, and is larger otherwise.
    consistency_ratio : float
        The inconsistency relative to that of random judgements. Below 0.1 is acceptable.

    Examples
    --------
    >>> priorities = ahp([[1, 3], ["1/3", 1]], names=["design", "testing"])
    >>> priorities.names, priorities.consistency_ratio
    (('design', 'testing'), 0.0)
    """

    names: tuple[str, ...]
    weights: Array
    eigenvalue: float
    consistency_ratio: float


def ahp(
    judgements: Iterable[Iterable[Any]],
    *,
    names: Iterable[str] | None = None,
    accept_inconsistent: bool = False,
) -> Priorities:
    r"""Derive weights from pairwise judgements, by the analytic hierarchy process (AHP).

    The weights are the matrix's principal eigenvector. With :math:`n` items and the eigenvalue
    :math:`\lambda`, the consistency ratio is :math:`(\lambda - n) / ((n - 1) RI)`. The random index
    :math:`RI` is Saaty's for up to 10 items, and follows the fit of Alonso and Lamata beyond that.

    Parameters
    ----------
    judgements : iterable of rows
        Entry (i, j) says how many times item i outweighs item j, from 1/9 to 9. It is a number or
        a fraction such as ``"1/3"``. The upper triangle is enough: give short rows, with or without
        the diagonal, or leave the other cells None. There may be up to 1,000 rows.
    names : iterable of str, optional
        The items' names. By default they are I1, I2 and so on. Without names, short rows that all
        start with 1 are taken to include the diagonal.
    accept_inconsistent : bool, default False
        Warn of a consistency ratio of 0.1 or more, instead of refusing it.

    Returns
    -------
    Priorities
        The weights and the consistency ratio.

    Raises
    ------
    InputError
        If a judgement is missing, off the scale or not the reciprocal of its mirror image, or the
        judgements are inconsistent and that is not accepted.

    Warns
    -----
    RelmooWarning
        If inconsistent judgements are accepted. It names the one that is most at odds.

    References
    ----------
    Wang, Yang, Chen, Li and Chen (2013), *Minimum Effort Reliability Allocation Method Considering
    Fuzzy Cost of Punching Machine Tools*, Eqs. 2 to 5.

    Alonso and Lamata (2006), *Consistency in the analytic hierarchy process: a new approach*.

    Examples
    --------
    >>> ahp([[1, 2, "4/1"], [1, 2], [1]]).weights.round(3).tolist()
    [0.571, 0.286, 0.143]
    """
    try:
        rows = [list(row) for row in getattr(judgements, "values", judgements)]
    except TypeError:
        raise InputError("the judgements must be a list of rows") from None
    given_names = None if names is None else tuple(names)
    rows = _square(rows, None if given_names is None else len(given_names))
    items = labels(given_names, len(rows), "item")
    matrix = _reciprocal_matrix(rows, items)
    values, vectors = np.linalg.eig(matrix)
    principal = values.real.argmax()
    weights = vectors[:, principal].real / vectors[:, principal].real.sum()
    # Only rounding can put the eigenvalue below the number of items.
    eigenvalue = max(float(values[principal].real), len(items))
    ratio = _consistency_ratio(eigenvalue, len(items))
    if ratio >= _CONSISTENCY_LIMIT:
        text = (
            f"the judgements are inconsistent: their consistency ratio is {ratio:.3f}, and should "
            f"be below {_CONSISTENCY_LIMIT}. {_most_at_odds(matrix, weights, items)}"
        )
        if not accept_inconsistent:
            raise InputError(f"{text}. Revise it, or set accept_inconsistent = true")
        warnings.warn(text, RelmooWarning, stacklevel=2)
    return Priorities(items, weights, eigenvalue, ratio)


def _consistency_ratio(eigenvalue: float, size: int) -> float:
    if size <= 2:
        return 0.0
    # Past Saaty's table, the linear fit of Alonso and Lamata (2006) continues it.
    random_index = _RANDOM_INDEX.get(size, (1.7699 * size - 4.3513) / (size - 1))
    return (eigenvalue - size) / (size - 1) / random_index


def _most_at_odds(matrix: Array, weights: Array, items: Sequence[str]) -> str:
    """Name the judgement that differs most from the weights, and what the others imply for it."""
    disagreement = matrix * weights / weights[:, None]
    i, j = sorted(divmod(int(disagreement.argmax()), len(items)))
    through_others = np.delete(matrix[i] * matrix[:, j], [i, j])
    implied = np.exp(np.log(through_others).mean())
    return (
        f"Most at odds is {items[i]!r} against {items[j]!r}, judged {_fraction(matrix[i, j])} "
        f"where the rest suggest {_fraction(implied)}"
    )


def judgement_steps(rows: list[list[Any]], names: Sequence[str]) -> Array:
    """Return a row (a step lower, as stated, a step higher) for each judgement above the diagonal.

    The scale runs 1/9, ..., 1/2, 1, 2, ..., 9, and no step leaves it.
    """
    matrix = _reciprocal_matrix(_square(rows, len(names)), names)
    stated = matrix[np.triu_indices(len(names), 1)]
    # On the scale, 1 is at position 0, 2 is at position 1, and 1/2 is at position -1.
    positions = np.where(stated >= 1, stated - 1, 1 - 1 / stated)
    neighbours = np.clip(positions[:, None] + [-1, 1], -_LAST_STEP, _LAST_STEP)
    low, high = np.where(neighbours >= 0, 1 + neighbours, 1 / (1 + np.abs(neighbours))).T
    steps = np.column_stack([np.minimum(low, stated), stated, np.maximum(high, stated)])
    return np.where(np.isclose(steps, stated[:, None]), stated[:, None], steps)


def priorities_of(judgements: Array, size: int) -> Array:
    """Return the principal eigenvector for each row of judgements above the diagonal."""
    matrices = np.ones((len(judgements), size, size))
    i, j = np.triu_indices(size, 1)
    matrices[:, i, j], matrices[:, j, i] = judgements, 1 / judgements
    weights = np.full((len(judgements), size, 1), 1 / size)
    for _ in range(_MAX_POWER_STEPS):
        before, weights = weights, matrices @ weights
        weights /= weights.sum(axis=1, keepdims=True)
        if np.abs(weights - before).max() < _POWER_TOLERANCE:
            break
    return weights[:, :, 0]


def _fraction(value: float) -> str:
    return f"{value:.3g}" if value >= 1 else f"1/{1 / value:.3g}"


def _square(rows: list[list[Any]], size: int | None) -> list[list[Any]]:
    """Return the rows as a square, with blanks before the short rows of an upper triangle."""
    if rows and not rows[-1]:
        # A triangle without its diagonal may end in an empty row.
        rows = rows[:-1]
    lengths = [len(row) for row in rows]
    if len(rows) > MAX_ITEMS:
        raise InputError(f"a judgement matrix may have at most {MAX_ITEMS} rows")
    is_triangle = lengths == list(range(len(rows), 0, -1))
    if is_triangle:
        if size is None:
            has_diagonal = all(row[0] in (1, "1") for row in rows)
            size = len(rows) if has_diagonal else len(rows) + 1
        if size == len(rows) + 1:
            rows = [*rows, []]
        if size == len(rows):
            return [[None] * (size - len(row)) + row for row in rows]
    size = size or len(rows)
    if lengths != [size] * size:
        raise InputError(
            f"the judgements need {size} rows of {size}, or their upper triangle, "
            f"but the rows have the lengths {shown(lengths)}"
        )
    return rows


def _judgement(cell: Any) -> float:
    if isinstance(cell, str):
        numerator, slash, denominator = cell.partition("/")
        try:
            cell = float(numerator) / (float(denominator) if slash else 1)
        except (ValueError, ZeroDivisionError):
            raise InputError(f"{shown(cell)} is neither a number nor a fraction") from None
    value = number("the judgement", cell, POSITIVE)
    if not _LOWEST_JUDGEMENT <= value <= _HIGHEST_JUDGEMENT:
        raise InputError(f"the judgement {value:g} is off the scale of 1/9 to 9")
    return value


def _reciprocal_matrix(rows: Sequence[Sequence[Any]], names: Sequence[str]) -> Array:
    """Check the cells, and fill each blank with the reciprocal of its mirror image."""
    matrix = np.full((len(rows), len(rows)), np.nan)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            with at(f"row {names[i]!r}, column {names[j]!r}"):
                if not is_blank(cell):
                    matrix[i, j] = _judgement(cell)
                if i == j and not is_blank(cell) and matrix[i, j] != 1:
                    raise InputError(f"the diagonal must be 1, not {shown(cell)}")
                if j <= i:
                    mirror = 1 if i == j else matrix[j, i]
                    matrix[i, j], matrix[j, i] = _reciprocal_pair(matrix[i, j], mirror)
    return matrix


def _reciprocal_pair(here: float, mirror: float) -> tuple[float, float]:
    """Make a judgement and its mirror image exact reciprocals. The larger of the two is kept."""
    if np.isnan(here) and np.isnan(mirror):
        raise InputError("this judgement and its mirror image are both missing")
    has_both = not np.isnan(here) and not np.isnan(mirror)
    if has_both and abs(min(here, mirror) - 1 / max(here, mirror)) > _RECIPROCAL_TOLERANCE:
        raise InputError(
            f"the matrix is not reciprocal: this is {_fraction(here)}, but its mirror image is "
            f"{_fraction(mirror)}, so it must be {_fraction(1 / mirror)}"
        )
    return (here, 1 / here) if np.isnan(mirror) or here > mirror else (1 / mirror, mirror)
