"""Separable lower estimates of a system's hazard on boxes of its variables' unreliabilities Q.

The hazard is a sum over the modules in series. A module of one part keeps its own, exact term.
For the others there are two estimates, whose errors shrink with the square of the box.

By corners: a module's unreliability is linear in each part's Q, so its difference from a tangent
plane is least at a corner of the box. That takes 2^k evaluations for k parts.

By logarithms: on the box, ln(1 - Q) is concave in ln Q, so its secant gives a power of Q that is
below 1 - Q. The circuit is a sum of products, so with those powers in place of the reliabilities
its logarithm is convex in ln Q, and above its tangent. That takes one evaluation at any size.
"""

from typing import NamedTuple

import numpy as np

from relmoo.common import Array
from relmoo.exact._continuous_model import ContinuousModel
from relmoo.systems.internal import circuit_of, hazard, modules_of, parts_below

MOST_CORNER_PARTS = 8
#: Tangents to the hazard are taken no nearer to certain failure, or to none, than this.
_MOST_FAILURE = 1 - 1e-9
_TINY = 1e-300
_MOST_STRETCH = 1e30


class Underestimate(NamedTuple):
    """On each box, the modules' hazard is at least ``constant`` + the sum of slope × (t - centre).

    t is each variable's Q, or its logarithm. ``magnitude`` is the size of what cancels in it.
    """

    constant: Array
    slopes: Array
    centre: Array
    is_logarithmic: bool
    magnitude: Array


class Coupling:
    """How a model's variables enter its modules. ``alone`` counts their parts in series."""

    def __init__(self, model: ContinuousModel) -> None:
        structure, self._variable_of = model.structure, model.variable_of
        self._circuit, factors = circuit_of(structure), modules_of(structure)[1]
        single = [ref for ref in factors if ref >= 0]
        self.alone = np.bincount(model.variable_of[single], minlength=model.size)
        self._gates = np.array([ref for ref in factors if ref < 0], dtype=int)
        self._members = [parts_below(structure, ref) for ref in self._gates.tolist()]
        self._module_of, self._position = np.zeros((2, structure.n_parts), dtype=int)
        self.is_coupled = np.zeros(model.size, dtype=bool)
        for module, parts in enumerate(self._members):
            self._module_of[parts], self._position[parts] = module, range(len(parts))
            self.is_coupled[model.variable_of[parts]] = True
        self.largest = max(map(len, self._members), default=0)
        self.nodes = self._circuit.size if self.largest else 0

    def _by_variable(self, by_part: Array) -> Array:
        summed = np.zeros((len(self.alone), len(by_part)))
        np.add.at(summed, self._variable_of, by_part.T)
        return summed.T

    def _by_module(self, by_part: Array) -> Array:
        return np.stack([by_part[..., parts].sum(axis=-1) for parts in self._members], axis=-1)

    def nothing(self, low: Array) -> Underestimate:
        """Return the estimate where all parts are in series."""
        zeros = np.zeros(low.shape)
        return Underestimate(zeros[:, 0], zeros, zeros, True, zeros[:, 0])

    def by_corners(self, low: Array, high: Array) -> Underestimate:
        """The ends of the boxes are given as ln Q."""
        centre = (np.exp(low) + np.exp(high)) / 2
        least, most, middle = (Q[:, self._variable_of] for Q in (np.exp(low), np.exp(high), centre))
        failure, by_works, by_fails = self._circuit.gate_slopes(1 - middle, middle, self._gates)
        slopes = by_fails - by_works
        takes_most = (np.arange(2**self.largest)[:, None] >> self._position) % 2 == 1
        corners = np.where(takes_most[:, None], most, least)
        flat = corners.reshape(-1, corners.shape[2])
        exact = self._circuit.gate_failures(1 - flat, flat, self._gates)
        exact = exact.reshape(len(corners), len(low), -1)
        plane = (exact - self._by_module(slopes * (corners - middle))).min(axis=0)
        # The hazard is convex in a module's unreliability, and so above its own tangent.
        failure = np.minimum(failure, _MOST_FAILURE)
        steepness = 1 / (1 - failure)
        constant = hazard(1 - failure, failure) + steepness * (plane - failure)
        return Underestimate(
            constant.sum(axis=1),
            self._by_variable(slopes * steepness[:, self._module_of]),
            centre,
            False,
            (steepness * exact.max(axis=0)).sum(axis=1),
        )

    def by_logarithms(self, low: Array, high: Array, point: Array, aim: Array) -> Underestimate:
        """All are given as ln Q. The estimate is best near the point, and the hazard ``aim``."""
        at_low, at_high = (np.log1p(-np.minimum(np.exp(end), _MOST_FAILURE)) for end in (low, high))
        secant = (at_high - at_low) / np.maximum(high - low, _TINY)
        # Where a part may fail for certain, only 0 is below its reliability.
        R = np.where(np.exp(high) > _MOST_FAILURE, 0, np.exp(at_low + secant * (point - low)))
        R, Q, secant = (values[:, self._variable_of] for values in (R, np.exp(point), secant))
        failure, by_works, by_fails = self._circuit.gate_slopes(R, Q, self._gates)
        touching = np.clip(failure, _TINY, _MOST_FAILURE)
        weight = touching / (1 - touching) / np.maximum(failure, _TINY)
        slopes = (by_fails * Q + by_works * R * secant) * weight[:, self._module_of]
        modules = hazard(1 - touching, np.minimum(failure, touching)).sum(axis=1)
        # The hazard is at least modules * exp(s), so take that curve's tangent at the aim.
        singles = (self.alone * hazard(-np.expm1(point), np.exp(point))).sum(axis=1)
        stretch = np.where(aim < np.inf, aim, modules + singles) / (modules + singles + _TINY)
        stretch = stretch.clip(1 / _MOST_STRETCH, _MOST_STRETCH)
        return Underestimate(
            modules * stretch * (1 - np.log(stretch)),
            self._by_variable(slopes) * stretch[:, None],
            point,
            True,
            stretch * (modules * (1 + np.abs(np.log(stretch))) + (weight * failure).sum(axis=1)),
        )
