"""Interval failure analysis and grey correlation (Feng et al. 2017, Eqs. 6 to 11)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import POSITIVE, RELIABILITY, Array, array, at, is_blank, labels, number
from relmoo.errors import InputError, RelmooWarning
from relmoo.uncertainty import Interval
from relmoo.uncertainty.internal import IntervalLike
from relmoo.weighting._fmea import shares_of


def checked_score(value: IntervalLike) -> Interval:
    score = Interval.of(value)
    if score.low < 0 or score.high > 10:
        raise InputError(f"the score {score} is off the scale of 0 to 10")
    if score.high - score.low > 3 + 1e-9:
        raise InputError(f"the score {score} is wider than 3, the most that the method allows")
    return score


def carbon_score(
    modes: Sequence[tuple[IntervalLike, IntervalLike]], processing: IntervalLike
) -> Interval:
    """Return T: severity × occurrence summed over the modes, times the processing score.

    Every score runs from 0 to 10, and a higher one means less carbon or a rarer failure.

    Examples
    --------
    >>> print(carbon_score([((6, 7), (2, 3))], processing=2))
    [24, 42]
    """
    if not modes:
        raise InputError("at least one failure mode is needed")
    products = (checked_score(severity) * checked_score(often) for severity, often in modes)
    return sum(products, Interval(0, 0)) * checked_score(processing)


@dataclass(frozen=True, eq=False)
class GreyCorrelation:
    """The analysis step by step. The tables have a row for each expert, and NaN for a gap."""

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
    """Weigh subsystems by how near they come to each expert's highest score.

    ``scores`` has a row for each expert and a column for each subsystem. ``resolution`` is the
    paper's rho. A missing score is left out of the average, with a warning.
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
        values, number("resolution", resolution, RELIABILITY)
    )
    return GreyCorrelation(values, residuals, coefficients, degrees, shares_of(degrees))


def grey_steps(values: Array, resolution: float) -> tuple[Array, Array, Array]:
    """Return the residuals, coefficients and degrees of tables of (..., experts, subsystems)."""
    residuals = np.fmax.reduce(values, axis=-1, keepdims=True) - values
    # Rounding must not pass for a difference when the experts see none.
    residuals[residuals < 1e-12] = 0
    offset = resolution * np.nanmax(residuals, axis=(-2, -1), keepdims=True)
    offset[offset == 0] = 1
    coefficients = offset / (residuals + offset)
    return residuals, coefficients, np.nanmean(coefficients, axis=-2)


def low_carbon_weights(
    carbon_weight: ArrayLike, grey_weight: ArrayLike, *, inverse_correlation: bool = False
) -> Array:
    """Return the exponents w of the scheme R_i = target^w_i.

    Eq. 11 lets strongly correlated subsystems fail more; ``inverse_correlation`` lets them fail
    less, which is the paper's stated aim.
    """
    carbon = array("carbon_weight", carbon_weight, POSITIVE, ndim=1)
    grey = array("grey_weight", grey_weight, POSITIVE, ndim=1)
    if len(carbon) != len(grey):
        raise InputError("carbon_weight and grey_weight must have the same length")
    return shares_of(carbon / grey if inverse_correlation else carbon * grey)
