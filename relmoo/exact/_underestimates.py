"""Separable lower estimates of a system's hazard on boxes of its variables' unreliabilities Q.

The hazard is a sum over the modules in series. A module of one part keeps its own, exact term.
For the others there are two estimates, whose errors shrink with the square of the box.

By corners: a module's unreliability is linear in each part's Q, so its difference from a tangent
plane is least at a corner of the box. That takes 2^k evaluations for k parts.

By logarithms: the circuit is a sum of products of each part's Q and R. So its logarithm is convex
in the ln Q and the ln R, taken as unrelated, and lies above its tangent. With R = 1 - Q put back,
that is separable, and exact at the point of the tangent. It takes one evaluation at any size.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relmoo.common import Array
from relmoo.exact._common import TINY
from relmoo.exact._continuous_model import ContinuousModel
from relmoo.systems.internal import circuit_of, hazard, modules_of, parts_below

#: Only modules of up to this many parts are estimated by corners.
MOST_CORNER_PARTS = 8
#: Tangents to the hazard are taken no nearer to certain failure, or to none, than this.
_MOST_FAILURE = 1 - 1e-9
#: The most by which the hazard aimed at may differ from that at the tangent, as a factor.
_MOST_STRETCH = 1e30
#: Stands for a reliability of 0 under a logarithm, which changes no sum by a digit.
_NO_RELIABILITY = 1e-30


class Underestimate(NamedTuple):
    """On each box, the modules' hazard is at least ``constant`` plus the variables' ``terms``.

    ``terms`` takes Q and ln Q, with boxes and variables on the last axes, and is convex and rising
    or else concave. ``magnitude`` is the size of what cancels in the estimate.
    """

    constant: Array
    terms: Callable[[Array, Array], Array]
    magnitude: Array


def _log_reliability(Q: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.maximum(np.log1p(-Q), np.log(_NO_RELIABILITY)))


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

    def swings(self, low: Array, high: Array) -> Array:
        """Return the unreliability that each variable's range spans, with the rest at worst."""
        least, most = np.exp(low), np.exp(high)
        parts = most[:, self._variable_of]
        importance = self._circuit.run(1 - parts, parts, gradient=True)[2]
        return np.asarray(self._by_variable(importance) * (most - least))

    def nothing(self, low: Array) -> Underestimate:
        """Return the estimate where all parts are in series."""
        zeros = np.zeros(len(low))
        return Underestimate(zeros, lambda Q, log_Q: np.zeros(Q.shape), zeros)

    def by_corners(self, low: Array, high: Array) -> Underestimate:
        """Return the estimate by corners, for boxes whose ends are given as ln Q."""
        centre = (np.exp(low) + np.exp(high)) / 2
        least, most, middle = (Q[:, self._variable_of] for Q in (np.exp(low), np.exp(high), centre))
        failure, by_works, by_fails = self._circuit.gate_slopes(1 - middle, middle, self._gates)
        # Any plane will do, so the float error of this difference does no harm.
        slopes = np.maximum(by_fails - by_works, 0)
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
        rises = self._by_variable(slopes * steepness[:, self._module_of])
        magnitude = (steepness * exact.max(axis=0)).sum(axis=1) + (rises * centre).sum(axis=1)
        return Underestimate(constant.sum(axis=1), lambda Q, log_Q: rises * (Q - centre), magnitude)

    def by_logarithms(self, point: Array, aim: Array) -> Underestimate:
        """Return the estimate that is best near a point, given as ln Q, and the hazard ``aim``."""
        centre = np.exp(point)
        centre_log_R = _log_reliability(centre)
        R, Q = np.exp(centre_log_R)[:, self._variable_of], centre[:, self._variable_of]
        failure, by_works, by_fails = self._circuit.gate_slopes(R, Q, self._gates)
        touching = np.minimum(failure, _MOST_FAILURE)
        modules = hazard(1 - touching, touching).sum(axis=1)
        # The hazard is at least modules * exp(s), so take that curve's tangent at the aim.
        whole = modules + (self.alone * hazard(1 - centre, centre)).sum(axis=1)
        stretch = np.where(aim < np.inf, aim, whole) / (whole + TINY)
        stretch = stretch.clip(1 / _MOST_STRETCH, _MOST_STRETCH)
        weight = stretch[:, None] * touching / (1 - touching) / np.maximum(failure, TINY)
        on_Q, on_R = (
            self._by_variable(slopes * weight[:, self._module_of])
            for slopes in (by_fails * Q, by_works * R)
        )
        magnitude = modules * stretch * (1 + np.abs(np.log(stretch)))
        magnitude += (on_Q * (1 - point) - on_R * centre_log_R).sum(axis=1)
        return Underestimate(
            modules * stretch * (1 - np.log(stretch)),
            lambda Q, log_Q: on_Q * (log_Q - point) + on_R * (_log_reliability(Q) - centre_log_R),
            magnitude,
        )
