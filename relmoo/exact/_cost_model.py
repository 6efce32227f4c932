"""The cost of reliability in Hong et al. 2017 (Eqs. 16 and 17, read as their prose has them).

The solvers work on each subsystem's "room", r_max - R, which keeps its digits next to the pole.
The methods whose names end in ``_with`` take rooms in place of reliabilities.
"""

import inspect
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import (
    FRACTION,
    RELIABILITY,
    Array,
    Range,
    column,
    common_size,
    complements,
    first,
    labels,
    ordered,
    whole_quantities,
    with_allowance,
)
from relmoo.errors import InputError
from relmoo.exact._common import MOST_NEWTON_STEPS, TINY, bracketed_step
from relmoo.exact._reliability_range import ReliabilityRange
from relmoo.systems.internal import hazard

# Together these keep every cost, and every sum and slope of costs, inside float64.
MAX_EXPONENT = 600.0
_AMOUNT = Range(0, 1e30)
_DIFFICULTY = Range(0, 100)
#: An unreliability and the reliability that was rounded from it sum to 1, within this.
_AGREEMENT = 1e-15
#: Stands for a room of 0, at a pole, in a divisor.
NO_ROOM = 1e-200
#: Enough halvings of a range of reliabilities to reach the last digit.
_HALVINGS = 60


class CostModel:
    r"""The cost of developing and maintaining each subsystem, as a function of its reliability.

    One unit with the reliability :math:`R` costs

    .. math::

        \exp\left(w (1 - f) \frac{R - R_{\min}}{R_{\max} - R}\right) + p v \exp(m (1 - R)).

    The first term is for development, with the ``development_weight`` :math:`w` and the
    ``feasibility`` :math:`f`. It is 1 at ``r_min``, and grows without limit toward ``r_max``. The
    second is for maintenance, with the ``purchase_cost`` :math:`p`, the ``failure_weight``
    :math:`v` and the ``maintenance_difficulty`` :math:`m`.

    Parameters
    ----------
    r_min : array_like
        Each subsystem's present reliability, above 0 and at most 1. Here and below, give one value
        for each subsystem, or one for all.
    r_max : array_like
        The reliability that each can approach, from ``r_min`` to 1. A subsystem whose ``r_max``
        equals its ``r_min`` is fixed.
    feasibility : array_like
        How easy each is to improve, from 0 to 1. At 1, improving it costs nothing.
    purchase_cost : array_like, default 0.0
        The price of one unit, from 0 to 1e30, in the unit of the development cost.
    maintenance_difficulty : array_like, default 0.0
        How fast the maintenance cost rises with the unreliability, from 0 to 100.
    development_weight, failure_weight : array_like, default 1.0
        The weights in the development cost and in the maintenance cost, from 0 to 1e30. They are
        used as given, and need not sum to 1.
    names : iterable of str, optional
        The subsystems' names, which must differ. By default they are S1, S2 and so on.
    quantity : array_like, default 1
        Each subsystem's whole number of units in series, from 1 to 1e30. A reliability is that of
        one unit, and a cost is that of all the subsystem's units.
    present_unreliability : array_like, optional
        The value of 1 - ``r_min`` with all its digits, for reliabilities that are very near 1. It
        must agree with ``r_min`` to 1e-15.

    Attributes
    ----------
    names : tuple of str
        The subsystems' names. Every other parameter is also kept under its own name, as an array
        with one value for each subsystem.

    Raises
    ------
    InputError
        If a value is out of its range. The message names the subsystem.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting", Eqs. 16 and 17, as the paper's text
    describes them.

    Examples
    --------
    >>> model = CostModel(r_min=[0.7, 0.8], r_max=0.999, feasibility=[0.9, 0.5])
    >>> model.cost([[0.7, 0.8], [0.9, 0.9]]).round(3).tolist()
    [2.0, 2.881]
    """

    def __init__(
        self,
        *,
        r_min: ArrayLike,
        r_max: ArrayLike,
        feasibility: ArrayLike,
        purchase_cost: ArrayLike = 0.0,
        maintenance_difficulty: ArrayLike = 0.0,
        development_weight: ArrayLike = 1.0,
        failure_weight: ArrayLike = 1.0,
        names: Iterable[str] | None = None,
        quantity: ArrayLike = 1,
        present_unreliability: ArrayLike | None = None,
    ) -> None:
        size = common_size(
            r_min=r_min,
            r_max=r_max,
            feasibility=feasibility,
            purchase_cost=purchase_cost,
            maintenance_difficulty=maintenance_difficulty,
            development_weight=development_weight,
            failure_weight=failure_weight,
            quantity=quantity,
        )
        self.names = names = labels(names, size)
        self.r_min = column("r_min", r_min, RELIABILITY, names)
        self.r_max = column("r_max", r_max, RELIABILITY, names)
        self.feasibility = column("feasibility", feasibility, FRACTION, names)
        self.purchase_cost = column("purchase_cost", purchase_cost, _AMOUNT, names)
        self.maintenance_difficulty = column(
            "maintenance_difficulty", maintenance_difficulty, _DIFFICULTY, names
        )
        self.development_weight = column("development_weight", development_weight, _AMOUNT, names)
        self.failure_weight = column("failure_weight", failure_weight, _AMOUNT, names)
        self.quantity = whole_quantities(quantity, names)
        ordered(names, r_min=self.r_min, r_max=self.r_max)
        self.present_unreliability = self._checked_present(present_unreliability)
        self._steepness = self.development_weight * (1 - self.feasibility)
        self._steepness[self.r_min == self.r_max] = 0
        self._maintenance_scale = self.purchase_cost * self.failure_weight
        # A subsystem that is fixed or free to improve has no pole, and belongs at r_max.
        self._has_no_pole = self._steepness == 0
        best = np.where(self._has_no_pole, complements(self.r_max), 1 - self.r_max)
        self._range = ReliabilityRange(self.r_min, self.r_max, self.present_unreliability, best)
        # The span is the room at r_min, with the digits that r_min lost if it is near 1.
        digits_lost = np.where(self.r_min < 0.5, 0, self.present_unreliability - (1 - self.r_min))
        width = self.r_max - self.r_min
        self._span = np.where(self._has_no_pole, 0, np.maximum(width + digits_lost, width / 2))
        self._least_room = self._span * self._steepness / (self._steepness + MAX_EXPONENT)
        self._highest_reliability = self._reliabilities(self._least_room)

    def _subset(self, subsystems: Array) -> "CostModel":
        return CostModel(
            **{key: np.asarray(values)[subsystems] for key, values in model_arguments(self).items()}
        )

    def _checked_present(self, given: ArrayLike | None) -> Array:
        if given is None:
            return complements(self.r_min)
        present = column("present_unreliability", given, FRACTION, self.names)
        if (k := first(np.abs(1 - self.r_min - present) > _AGREEMENT)) is not None:
            raise InputError(
                f"subsystem {self.names[k]!r}: present_unreliability is {present[k]:.12g}, but "
                f"must be 1 - r_min, which is {1 - self.r_min[k]:.12g}"
            )
        return present

    def development_cost(self, R: ArrayLike) -> Array:
        """Return what it costs to develop each subsystem to a given reliability.

        Parameters
        ----------
        R : array_like of shape (..., subsystems)
            The reliabilities of one design or of several, each from ``r_min`` to ``r_max``. The
            range is not checked.

        Returns
        -------
        numpy.ndarray of shape (..., subsystems)
            The cost of all of each subsystem's units. Near ``r_max``, one unit's cost is capped at
            exp(600), so that it stays finite.

        Examples
        --------
        >>> model = CostModel(
        ...     r_min=[0.7, 0.8], r_max=1, feasibility=0.5,
        ...     purchase_cost=2, maintenance_difficulty=1,
        ... )
        >>> model.development_cost([0.7, 0.9]).round(3).tolist()
        [1.0, 1.649]
        """
        R = np.asarray(R, dtype=float)
        return self._development_with(np.where(self.r_min == R, self._span, self.r_max - R))

    def _development_with(self, room: Array) -> Array:
        exponent = self._steepness * (self._span - room) / np.maximum(room, NO_ROOM)
        return np.asarray(self.quantity * np.exp(np.minimum(exponent, MAX_EXPONENT)))

    def maintenance_cost(self, R: ArrayLike) -> Array:
        """Return what it costs to maintain each subsystem at a given reliability.

        Parameters
        ----------
        R : array_like of shape (..., subsystems)
            The reliabilities of one design or of several, each from ``r_min`` to ``r_max``. The
            range is not checked.

        Returns
        -------
        numpy.ndarray of shape (..., subsystems)
            The cost of all of each subsystem's units, which falls as the reliability rises.

        Examples
        --------
        >>> model = CostModel(
        ...     r_min=[0.7, 0.8], r_max=1, feasibility=0.5,
        ...     purchase_cost=2, maintenance_difficulty=1,
        ... )
        >>> model.maintenance_cost([0.7, 0.9]).round(3).tolist()
        [2.7, 2.21]
        """
        return self._maintenance_at(1 - np.asarray(R, dtype=float))

    def _maintenance_at(self, unreliability: Array) -> Array:
        cost: Array = self._maintenance_scale * np.exp(self.maintenance_difficulty * unreliability)
        return np.asarray(self.quantity * cost)

    def cost(self, R: ArrayLike) -> Array:
        """Return the total cost of each design.

        Parameters
        ----------
        R : array_like of shape (..., subsystems)
            The reliabilities of one design or of several, each from ``r_min`` to ``r_max``. The
            range is not checked.

        Returns
        -------
        numpy.ndarray of shape (...)
            The development and maintenance costs, summed over the subsystems.

        Examples
        --------
        >>> model = CostModel(
        ...     r_min=[0.7, 0.8], r_max=1, feasibility=0.5,
        ...     purchase_cost=2, maintenance_difficulty=1,
        ... )
        >>> model.cost([[0.7, 0.8], [0.7, 0.9]]).round(3).tolist()
        [7.143, 7.559]
        """
        total: Array = self._subsystem_costs(R).sum(axis=-1)
        return total

    def _subsystem_costs(self, R: ArrayLike) -> Array:
        return np.asarray(self.development_cost(R) + self.maintenance_cost(R))

    def _subsystem_costs_with(self, room: Array) -> Array:
        return np.asarray(
            self._development_with(room) + self._maintenance_at(self._range.best + room)
        )

    def _cost_with(self, room: Array) -> Array:
        return np.asarray(self._subsystem_costs_with(room).sum(axis=-1))

    def _hazard_with(self, room: Array) -> Array:
        """Return the hazard of the subsystems in series: (..., subsystems) to (...)."""
        R = np.maximum(self.r_max - room, self.r_min)
        return np.asarray((self.quantity * hazard(R, self._range.best + room)).sum(axis=-1))

    def _reliabilities(self, room: Array) -> Array:
        """Return the reliabilities with these rooms, which rounding never puts on a pole."""
        R = np.minimum(self.r_max - room, np.nextafter(self.r_max, 0))
        R = np.where(room >= self._span, self.r_min, np.maximum(R, self.r_min))
        return np.where(self._has_no_pole, self.r_max, R)

    def _rooms_at_price(self, price: Array) -> Array:
        """For each price, return the room at which each ``cost(R) - price ln R`` is least.

        With R = r_max - span exp(-depth), the logarithm of "marginal development cost equals
        marginal gain" rises nearly linearly with the depth, so Newton's method needs few steps.
        A quantity multiplies a subsystem's cost and its ln R alike, and so moves no minimum.
        """
        has_pole = ~self._has_no_pole
        steepness, difficulty = self._steepness[has_pole], self.maintenance_difficulty[has_pole]
        r_min, r_max, span = self.r_min[has_pole], self.r_max[has_pole], self._span[has_pole]
        saving = self._maintenance_scale[has_pole] * difficulty
        offset = np.log(steepness) - np.log(span)
        price = np.maximum(price, TINY)[:, None]

        excess = np.log(price / r_min + saving * np.exp(difficulty * (1 - r_min))) - offset
        excess = np.maximum(excess, 0)
        high = np.minimum(excess / 2, np.log(excess + steepness) - np.log(steepness))
        low, depth = np.zeros_like(high), high
        for _ in range(MOST_NEWTON_STEPS):
            growth = np.exp(depth)
            room = span / growth
            R = np.maximum(r_max - room, r_min)
            # A higher R gains in two ways: it lowers the priced hazard, and it saves maintenance.
            bought, saved = price / R, saving * np.exp(difficulty * (1 - R))
            gain = bought + saved
            residual = steepness * np.expm1(depth) + 2 * depth + offset - np.log(gain)
            slope = (
                steepness * growth + 2 + room * (bought / gain / R + difficulty * (saved / gain))
            )
            is_above = residual > 0
            low, high = np.where(is_above, low, depth), np.where(is_above, depth, high)
            depth, has_converged = bracketed_step(depth, depth - residual / slope, low, high)
            if has_converged:
                break
        rooms = np.zeros((len(price), len(self.names)))
        rooms[:, has_pole] = span * np.exp(-depth)
        return np.asarray(np.clip(rooms, self._least_room, self._span))

    def _cheapest_rooms(self) -> Array:
        """Return the rooms of the cheapest design, however unreliable it is."""
        return np.asarray(self._rooms_at_price(np.zeros(1))[0])


def model_arguments(model: CostModel) -> dict[str, Any]:
    """Return the keywords that make the model."""
    return {key: getattr(model, key) for key in inspect.signature(CostModel).parameters}


def upper_bounds(model: CostModel, budget: float, least: Array | None = None) -> Array:
    """Return each subsystem's highest reliability within the budget, with the rest cheapest.

    ``least`` gives what the others then cost, if that is less than in the model.
    """
    cheapest = model._reliabilities(model._cheapest_rooms())
    least = model._subsystem_costs(cheapest) if least is None else least
    allowance = least + max(with_allowance(budget) - least.sum(), 0)
    low, high = cheapest, model._highest_reliability
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        fits = model._subsystem_costs(middle) <= allowance
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return high
