"""The analytic hierarchy process (Wang et al. 2013, Eqs. 2 to 5)."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relmoo.common import POSITIVE, Array, at, is_blank, labels, number, shown
from relmoo.errors import InputError, RelmooWarning

MAX_ITEMS = 1000
#: Steps from 1 to either end of the scale.
_LAST_STEP = 8
#: Each power shrinks the error to 80/82 of itself at worst, for judgements within 1/9 to 9.
_MOST_POWERS = 1500
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49)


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
    given = None if names is None else tuple(names)
    rows = _square(rows, None if given is None else len(given))
    items = labels(given, len(rows), "item")
    matrix, n = _reciprocal(rows, items), len(items)
    values, vectors = np.linalg.eig(matrix)
    top = values.real.argmax()
    weights = vectors[:, top].real / vectors[:, top].real.sum()
    eigenvalue = max(float(values[top].real), n)
    # Past Saaty's table, the fit of Alonso and Lamata (2006) continues it.
    index = _RANDOM_INDEX[max(n - 3, 0)] if n <= 10 else (1.7699 * n - 4.3513) / (n - 1)
    ratio = (eigenvalue - n) / (n - 1) / index if n > 2 else 0.0
    if ratio >= 0.1:
        i, j = divmod(int((matrix * weights / weights[:, None]).argmax()), n)
        i, j = min(i, j), max(i, j)
        others = np.delete(matrix[i] * matrix[:, j], [i, j])
        text = (
            f"the judgements are inconsistent: their consistency ratio is {ratio:.3f}, and should "
            f"be below 0.1. Most at odds is {items[i]!r} against {items[j]!r}, judged "
            f"{_fraction(matrix[i, j])} where the rest suggest "
            f"{_fraction(np.exp(np.log(others).mean()))}"
        )
        if not accept_inconsistent:
            raise InputError(f"{text}. Revise it, or set accept_inconsistent = true")
        warnings.warn(text, RelmooWarning, stacklevel=2)
    return Priorities(items, weights, eigenvalue, ratio)


def judgement_steps(rows: list[list[Any]], names: Sequence[str]) -> Array:
    """Return each judgement above the diagonal, between those a step lower and a step higher.

    The scale runs 1/9, ..., 1/2, 1, 2, ..., 9, and no step leaves it.
    """
    stated = _reciprocal(_square(rows, len(names)), names)[np.triu_indices(len(names), 1)]
    places = np.where(stated >= 1, stated - 1, 1 - 1 / stated)
    places = np.clip(places[:, None] + [-1, 1], -_LAST_STEP, _LAST_STEP)
    low, high = np.where(places >= 0, 1 + places, 1 / (1 + np.abs(places))).T
    steps = np.column_stack([np.minimum(low, stated), stated, np.maximum(high, stated)])
    return np.where(np.isclose(steps, stated[:, None]), stated[:, None], steps)


def priorities_of(judgements: Array, size: int) -> Array:
    """Return the principal eigenvector for each row of judgements above the diagonal."""
    matrices, (i, j) = np.ones((len(judgements), size, size)), np.triu_indices(size, 1)
    matrices[:, i, j], matrices[:, j, i] = judgements, 1 / judgements
    weights = np.full((len(judgements), size, 1), 1 / size)
    for _ in range(_MOST_POWERS):
        before, weights = weights, matrices @ weights
        weights /= weights.sum(axis=1, keepdims=True)
        if np.abs(weights - before).max() < 1e-14:
            break
    return weights[:, :, 0]


def _fraction(value: float) -> str:
    return f"{value:.3g}" if value >= 1 else f"1/{1 / value:.3g}"


def _square(rows: list[list[Any]], size: int | None) -> list[list[Any]]:
    """Pad a triangle of short rows with blanks."""
    rows = rows[:-1] if rows and not rows[-1] else rows
    lengths = [len(row) for row in rows]
    if len(rows) > MAX_ITEMS:
        raise InputError(f"a judgement matrix may have at most {MAX_ITEMS} rows")
    if lengths == list(range(len(rows), 0, -1)):
        if size is None:
            size = len(rows) + any(row[0] not in (1, "1") for row in rows)
        if size - len(rows) in (0, 1):
            return [[None] * (size - len(row)) + row for row in [*rows, []][:size]]
    size = size or len(rows)
    if lengths != [size] * size:
        raise InputError(
            f"the judgements need {size} rows of {size}, or their upper triangle, "
            f"but the rows have the lengths {shown(lengths)}"
        )
    return rows


def _judgement(cell: Any) -> float:
    if isinstance(cell, str):
        top, slash, bottom = cell.partition("/")
        try:
            cell = float(top) / (float(bottom) if slash else 1)
        except (ValueError, ZeroDivisionError):
            raise InputError(f"{shown(cell)} is neither a number nor a fraction") from None
    value = number("the judgement", cell, POSITIVE)
    if not 0.11 <= value <= 9 + 1e-9:
        raise InputError(f"the judgement {value:g} is off the scale of 1/9 to 9")
    return value


def _reciprocal(rows: Sequence[Sequence[Any]], names: Sequence[str]) -> Array:
    matrix = np.full((len(rows), len(rows)), np.nan)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            with at(f"row {names[i]!r}, column {names[j]!r}"):
                if not is_blank(cell):
                    matrix[i, j] = _judgement(cell)
                if i == j and not is_blank(cell) and matrix[i, j] != 1:
                    raise InputError(f"the diagonal must be 1, not {shown(cell)}")
                if j <= i:
                    matrix[i, j], matrix[j, i] = _pair(matrix[i, j], 1 if i == j else matrix[j, i])
    return matrix


def _pair(here: float, mirror: float) -> tuple[float, float]:
    if np.isnan(here) and np.isnan(mirror):
        raise InputError("this judgement and its mirror image are both missing")
    # People write 0.33 for 1/3, so two decimals of the smaller one must do.
    if abs(min(here, mirror) - 1 / max(here, mirror)) > 0.0075 and not np.isnan(here + mirror):
        raise InputError(
            f"the matrix is not reciprocal: this is {_fraction(here)}, but its mirror image is "
            f"{_fraction(mirror)}, so it must be {_fraction(1 / mirror)}"
        )
    return (here, 1 / here) if np.isnan(mirror) or here > mirror else (1 / mirror, mirror)
