"""The fuzzy best compromise (Hong et al. 2017, Section 5.1)."""

from numpy.typing import ArrayLike

from relmoo.common import Array, array, normalised


def compromise_scores(F: ArrayLike) -> Array:
    r"""Score each design on a front by how near it comes to the best of every objective.

    A design's fuzzy membership in an objective is
    :math:`(f_{\max} - f) / (f_{\max} - f_{\min})`, which runs from 1 at the front's best value
    to 0 at its worst. An objective that is the same for all designs gives each of them 1.

    Parameters
    ----------
    F : array_like of shape (designs, objectives)
        The objective values, which are finite and are all minimised. Their units do not matter.

    Returns
    -------
    numpy.ndarray of shape (designs,)
        Each design's sum of memberships, from 0 to the number of objectives. Higher is better.

    Raises
    ------
    InputError
        If ``F`` is empty, is not two-dimensional or holds a value that is not finite.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting", Section 5.1.

    Examples
    --------
    >>> compromise_scores([[0, 10], [2, 3], [10, 0]]).tolist()
    [1.0, 1.5, 1.0]
    """
    front = array("F", F, ndim=2)
    scores: Array = (1 - normalised(front, front)).sum(axis=1)
    return scores


def best_compromise(F: ArrayLike) -> int:
    """Pick the design of a front that has the highest of the ``compromise_scores``.

    The scores are measured between the front's ends, so the choice changes if those do, as with
    another target or budget.

    Parameters
    ----------
    F : array_like of shape (designs, objectives)
        The objective values, which are finite and are all minimised. Their units do not matter.

    Returns
    -------
    int
        The design's row number in ``F``. Of several with the same score, it is the first.

    Raises
    ------
    InputError
        If ``F`` is empty, is not two-dimensional or holds a value that is not finite.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting", Section 5.1.

    Examples
    --------
    >>> best_compromise([[0, 10], [2, 3], [10, 0]])
    1
    """
    return int(compromise_scores(F).argmax())
