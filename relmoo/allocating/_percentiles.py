"""The range of a system's figures, when its parts' true failure rates are uncertain."""

import math
from typing import TypeAlias

import numpy as np

from relmoo.common import Array, Messages, listed, shown
from relmoo.errors import InputError
from relmoo.systems.internal import (
    Criterion,
    Mission,
    Percentile,
    Spread,
    System,
    Target,
    criterion_of,
)

_PERCENTS = (1, 5, 10, 25, 50, 75, 90, 95, 99)
#: A figure's value at each percentile, which is None where it is infinite.
Percentiles: TypeAlias = dict[str, float | None]
#: The figures that follow from each one that is sampled.
_FOLLOWING = {
    "unreliability": ("reliability", "unreliability"),
    "mtbf": ("mtbf", "failure_rate"),
    "availability": ("availability", "unavailability"),
}


def _of(values: Array) -> Percentiles:
    found = np.quantile(values, np.array(_PERCENTS) / 100, method="closest_observation").tolist()
    return {
        str(key): own if math.isfinite(own) else None
        for key, own in zip(_PERCENTS, found, strict=True)
    }


def in_percentiles(criterion: Criterion, samples: Array) -> Percentiles:
    """Return the percentiles of a criterion's figure, in the target's measure."""
    return _of(np.array([criterion.in_own_terms(figure) for figure in samples.tolist()]))


def _warn_of_both(system: System, has_deviates: Array, messages: Messages) -> None:
    if "error_factor" in system.data:
        has_both = has_deviates & ~np.isnan(system.data.values("error_factor"))
        if names := [shown(system.tree.labels[node]) for node in np.flatnonzero(has_both)]:
            messages.warn(
                f"An error factor is not used where the tree gives a deviate: {listed(names)}."
            )


def state_spread(spread: Spread, size: int, messages: Messages) -> None:
    system = spread.system
    if not np.isnan(system.error_factors).all():
        messages.note(
            "A part's true failure rate is lognormal, with the stated or required rate as its "
            "median, and a 95th percentile that is its error factor times higher. Parts are "
            "independent, and the units of one part share one rate."
        )
    has_deviates = system.deviates is not None and system.deviates.is_uncertain.any()
    if system.deviates and has_deviates:
        _warn_of_both(system, system.deviates.is_uncertain, messages)
        messages.note(
            "For the percentiles, each random deviate of the tree is sampled, and events that "
            "share a parameter share its sample. A requirement replaces the mean of its deviate."
        )
    messages.note(f"Percentiles and confidences are sampled, at {size:,} points with a fixed seed.")
    if spread.is_unstated.any():
        names = (shown(system.tree.labels[node]) for node in np.flatnonzero(spread.is_unstated))
        tell = messages.note if has_deviates else messages.warn
        tell(
            f"The rates of {listed(names)} count as certain, because they have no error factor. "
            "Give them one with --error-factor."
        )


def _figures(measure: str, criterion: Criterion, samples: Array) -> dict[str, Percentiles]:
    if measure == "mtbf":
        lives = np.array([criterion.in_own_terms(figure) for figure in samples.tolist()])
        pair = lives, 1 / lives
    else:
        pair = np.exp(-samples), -np.expm1(-samples)
    return dict(zip(_FOLLOWING[measure], map(_of, pair), strict=True))


def system_percentiles(
    system: System, time: float | None, figures: dict[str, float], messages: Messages
) -> dict[str, Percentiles]:
    """Return the percentiles of those of the system's figures that can be sampled."""
    found: dict[str, Percentiles] = {}
    if "error_factor" not in system and system.deviates is None:
        return found
    try:
        spread = Spread(system)
        for measure in (own for own in _FOLLOWING if own in figures and spread.is_stated):
            criterion = criterion_of(Mission(system, Target(measure, 0.5, time)))
            percentile = Percentile(criterion, spread, 0.5)
            found |= _figures(measure, criterion, percentile.samples(criterion.mission.present))
            size = percentile.size
    except InputError as error:
        messages.warn(f"{'Further' if found else 'The'} percentiles are left out: {error}.")
    if found:
        state_spread(spread, size, messages)
    return found
