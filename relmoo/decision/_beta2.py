"""The Pareto reliability index (Ren and Chen 2019, Eq. 35)."""

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import Array, array, normalised

#: Stands for a mean of 0 in a divisor. That design is the best in every objective.
_NO_MEAN = 1e-300


def beta2(F: ArrayLike) -> Array:
    r"""Return the Pareto reliability index of each design on a front.

    Each objective is first scaled to run from 0 to 1 over the front. The index is then
    :math:`\beta_2 = \sigma / \mu`, the standard deviation of a design's scaled objectives over
    their mean. It is 0 for a design that does equally well in every objective.

    Parameters
    ----------
    F : array_like of shape (designs, objectives)
        The objective values, which are finite and are all minimised. Their units do not matter.

    Returns
    -------
    numpy.ndarray of shape (designs,)
        The index of each design, which is at least 0.

    Raises
    ------
    InputError
        If ``F`` is empty, is not two-dimensional or holds a value that is not finite.

    References
    ----------
    Ren and Chen (2019), "Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation
    for Computer Numerical Control Machine Using the Swarm Bat Algorithm", Eq. 35.

    Examples
    --------
    >>> beta2([[0, 10], [3, 3], [10, 0]]).tolist()
    [1.0, 0.0, 1.0]
    """
    return unchecked_beta2(array("F", F, ndim=2))


def unchecked_beta2(F: Array) -> Array:
    """Return ``beta2`` of objectives that are known to be a table of finite floats."""
    scaled = normalised(F, F)
    index: Array = scaled.std(axis=1) / np.maximum(scaled.mean(axis=1), _NO_MEAN)
    return index


def beta2_ranking(F: ArrayLike, *, highest: bool = False) -> Array:
    """Rank the designs of a front by their Pareto reliability index, ``beta2``.

    Parameters
    ----------
    F : array_like of shape (designs, objectives)
        The objective values, which are finite and are all minimised. Their units do not matter.
    highest : bool, default False
        By default the lowest index comes first, which is that of the most balanced design. If
        true, the highest comes first, as in the paper. That design is an end of the front.

    Returns
    -------
    numpy.ndarray of int
        The row numbers of ``F``, with the preferred design first. Ties keep their order.

    Raises
    ------
    InputError
        If ``F`` is empty, is not two-dimensional or holds a value that is not finite.

    References
    ----------
    Ren and Chen (2019), "Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation
    for Computer Numerical Control Machine Using the Swarm Bat Algorithm", Eq. 35.

    Examples
    --------
    >>> beta2_ranking([[0, 10], [3, 3], [10, 0]]).tolist()
    [1, 0, 2]
    """
    index = beta2(F)
    return (-index if highest else index).argsort(kind="stable")
