"""Interval failure analysis and grey correlation (Feng et al. 2017, Eqs. 6 to 11)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import POSITIVE, Array, Range, array, at, is_blank, labels, number
from relmoo.errors import InputError, RelmooWarning
from relmoo.uncertainty import Interval
from relmoo.uncertainty.internal import IntervalLike
from relmoo.weighting._shares import shares_of

_HIGHEST_SCORE = 10
_WIDEST_SCORE = 3
#: A width such as 4.4 - 1.4 comes out a little above 3 in floats.
_WIDTH_ROUNDING = 1e-9
#: A smaller residual is rounding, and must not pass for a difference that the experts see.
_LEAST_RESIDUAL = 1e-12
_RESOLUTION = Range(0, 1, open_low=True)


def checked_score(value: IntervalLike) -> Interval:
    """Return a score as an interval, if it is on the method's scale and narrow enough."""
    score = Interval.of(value)
    if score.low < 0 or score.high > _HIGHEST_SCORE:
        raise InputError(f"the score {score} is off the scale of 0 to {_HIGHEST_SCORE}")
    if score.high - score.low > _WIDEST_SCORE + _WIDTH_ROUNDING:
        raise InputError(
            f"the score {score} is wider than {_WIDEST_SCORE}, the most that the method allows"
        )
    return score


def carbon_score(
    modes: Sequence[tuple[IntervalLike, IntervalLike]], processing: IntervalLike
) -> Interval:
    r"""Combine a subsystem's scores for failures and processing into its carbon score.

    .. math:: T = CE \sum_j S_j O_j

    Every score is a number, a (low, high) pair or an ``Interval``. It lies from 0 to 10 and is at
    most 3 wide. A higher score means less carbon or a rarer failure.

    Parameters
    ----------
    modes : sequence of pairs
        The severity score S and the occurrence score O of each failure mode, for at least one.
    processing : Interval or float or pair of float
        The score CE for the carbon that making the subsystem emits.

    Returns
    -------
    Interval
        All the values of T that the scores allow.

    Raises
    ------
    InputError
        If there is no mode, or a score is out of range or too wide.

    References
    ----------
    Feng, Hong, Cheng, Jia and Tan (2017), *Low Carbon-Oriented Optimal Reliability Design with
    Interval Product Failure Analysis and Grey Correlation Analysis*, Eq. 6.

    Examples
    --------
    >>> print(carbon_score([((6, 7), (2, 3))], processing=2))
    [24, 42]
    """
    if not modes:
        raise InputError("at least one failure mode is needed")
    products = (
        checked_score(severity) * checked_score(occurrence) for severity, occurrence in modes
    )
    return sum(products, Interval(0, 0)) * checked_score(processing)


@dataclass(frozen=True, eq=False)
class GreyCorrelation:
    """The steps of a grey correlation analysis, and the weights that it gives.

    :func:`grey_correlation` returns it. Each parameter is also an attribute. The three tables have
    a row for each expert, a column for each subsystem, and NaN where a score is missing.

    Parameters
    ----------
    values : numpy.ndarray
        The table of the scores, each read at the caution.
    residuals : numpy.ndarray
        The table of how far each value lies below that expert's highest.
    coefficients : numpy.ndarray
        The table of grey correlation coefficients, above 0 and at most 1.
    degrees : numpy.ndarray
        Each subsystem's mean coefficient.
    weights : numpy.ndarray
        The degrees, scaled to sum to 1.

    Examples
    --------
    >>> analysis = grey_correlation([[8, 6], [7, 7]])
    >>> analysis.residuals.tolist()
    [[0.0, 2.0], [0.0, 0.0]]
    """

    values: Array
    residuals: Array
    coefficients: Array
    degrees: Array
    weights: Array


def grey_correlation(
    scores: Sequence[Sequence["IntervalLike | str | None"]],
    caution: float = 0.5,
    *,
    resolution: float = 0.5,
    names: Sequence[str] | None = None,
) -> GreyCorrelation:
    r"""Weigh subsystems by how near they come to each expert's highest score.

    A score that lies :math:`d` below its expert's highest has the coefficient
    :math:`\rho D / (d + \rho D)`, where :math:`D` is the largest such distance in the table. A
    subsystem's weight is in proportion to the mean of its coefficients.

    Parameters
    ----------
    scores : sequence of sequences
        A row for each expert, with a score for each subsystem. A score is a number, a (low, high)
        pair or an ``Interval``, from 0 to 10 and at most 3 wide. None marks a missing score.
    caution : float, default 0.5
        Where each interval is read, from 0 (its lower end) to 1 (its upper end).
    resolution : float, default 0.5
        The coefficient :math:`\rho`, above 0 and at most 1. A lower one spreads the weights more.
    names : sequence of str, optional
        The subsystems' names in messages. By default they are S1, S2 and so on.

    Returns
    -------
    GreyCorrelation
        The ``weights``, and the tables that lead to them.

    Raises
    ------
    InputError
        If a number is out of range, the rows differ in length, or a subsystem has no score.

    Warns
    -----
    RelmooWarning
        For each missing score, which is left out of the mean.

    References
    ----------
    Feng, Hong, Cheng, Jia and Tan (2017), *Low Carbon-Oriented Optimal Reliability Design with
    Interval Product Failure Analysis and Grey Correlation Analysis*, Eqs. 8 to 10.

    Examples
    --------
    >>> grey_correlation([[(7, 9), (5, 7)], [7, 7]]).weights.round(3).tolist()
    [0.6, 0.4]
    """
    if len({len(row) for row in scores}) != 1:
        raise InputError("the correlation scores need a row for each expert, all of one length")
    subsystems = labels(names, len(scores[0]))
    values = np.full((len(scores), len(subsystems)), np.nan)
    for k, name in enumerate(subsystems):
        for expert, row in enumerate(scores):
            score, place = row[k], f"subsystem {name!r}, correlation"
            if score is None or is_blank(score):
                text = f"{place}: expert {expert + 1} gave no score, and is left out of the average"
                warnings.warn(text, RelmooWarning, stacklevel=2)
                continue
            with at(f"{place}, expert {expert + 1}"):
                if isinstance(score, str):
                    raise InputError(f"a score is a number or [low, high], not {score!r}")
                interval = checked_score(score)
            values[expert, k] = interval.value(caution)
        if np.isnan(values[:, k]).all():
            raise InputError(f"subsystem {name!r}, correlation: no expert gave a score")
    residuals, coefficients, degrees = grey_steps(
        values, number("resolution", resolution, _RESOLUTION)
    )
    return GreyCorrelation(values, residuals, coefficients, degrees, shares_of(degrees))


def grey_steps(values: Array, resolution: float) -> tuple[Array, Array, Array]:
    """Return the residuals, the coefficients and the degrees, as in ``GreyCorrelation``.

    The last two axes of ``values`` are the experts and the subsystems, so it may hold many tables.
    """
    residuals = np.fmax.reduce(values, axis=-1, keepdims=True) - values
    residuals[residuals < _LEAST_RESIDUAL] = 0
    offset = resolution * np.nanmax(residuals, axis=(-2, -1), keepdims=True)
    # Where all residuals are 0, any offset gives coefficients of 1.
    offset[offset == 0] = 1
    coefficients = offset / (residuals + offset)
    return residuals, coefficients, np.nanmean(coefficients, axis=-2)


def low_carbon_weights(
    carbon_weight: ArrayLike, grey_weight: ArrayLike, *, inverse_correlation: bool = False
) -> Array:
    """Combine carbon weights and grey weights into the exponents of an allocation.

    Subsystem :math:`i` is allocated the reliability :math:`R^{w_i}`, where :math:`R` is the
    system's target and :math:`w_i` is in proportion to the product of its two weights.

    Parameters
    ----------
    carbon_weight : array_like
        Each subsystem's weight from its carbon score, above 0.
    grey_weight : array_like
        Each subsystem's weight from :func:`grey_correlation`, above 0.
    inverse_correlation : bool, default False
        Divide by the grey weight instead. The paper's equation lets strongly correlated subsystems
        fail more often. This option lets them fail less often, which is the paper's stated aim.

    Returns
    -------
    numpy.ndarray
        The exponents, which sum to 1.

    Raises
    ------
    InputError
        If a weight is not above 0, or the two lists differ in length.

    References
    ----------
    Feng, Hong, Cheng, Jia and Tan (2017), *Low Carbon-Oriented Optimal Reliability Design with
    Interval Product Failure Analysis and Grey Correlation Analysis*, Eqs. 11 and 12.

    Examples
    --------
    >>> low_carbon_weights([0.5, 0.5], [0.75, 0.25]).tolist()
    [0.75, 0.25]
    """
    carbon = array("carbon_weight", carbon_weight, POSITIVE, ndim=1)
    grey = array("grey_weight", grey_weight, POSITIVE, ndim=1)
    if len(carbon) != len(grey):
        raise InputError("carbon_weight and grey_weight must have the same length")
    return shares_of(carbon / grey if inverse_correlation else carbon * grey)
