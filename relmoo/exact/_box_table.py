"""Bounds and narrows boxes of designs, given separable lower estimates of the hazard.

Each variable's range is cut into intervals, for each of its counts. On an interval, a function that
is convex or concave lies above its secant, lowered by twice its sag at the middle; and one that is
only monotone lies above its lower end. So cost and hazard are above broken lines, and for any
multiplier the least of cost + multiplier × hazard is a sum of minima over nodes. If that exceeds
the same sum of the ceilings, the box holds no design under them. Otherwise it still rules out each
interval that would add too much on its own.
"""

from typing import NamedTuple

import numpy as np

from relmoo.common import Array
from relmoo.exact._common import TINY
from relmoo.exact._continuous_model import COST, HAZARD, HUGE_COST, ContinuousModel, Designs
from relmoo.exact._underestimates import Underestimate
from relmoo.systems.internal import hazard

#: A sum's float error is at most this share of its terms, and a little more for each part.
_NOISE = 1e-12
_NOISE_PER_PART = 8 * np.finfo(float).eps
#: Boxes are widened by this share of ln Q, which covers the error of exp() and log().
_PADDING = 1e-14
#: A secant is of use if lowering it costs less than this share of its fall.
_USEFUL_SAG = 0.25
#: Costs are cut off at this multiple of what is spare, which keeps the multipliers in scale.
_COST_REACH = 8
#: The search for the best multiplier takes these steps, and one more as the variables double.
_MULTIPLIER_STEPS = 7
_MULTIPLIER_RANGE = (1e-100, 1e200)


class Boxes(NamedTuple):
    """Rows of ranges: of each variable's ln Q, with all its units, and of its count.

    A box belongs to one ``case``, and ``bound`` limits that case's goal within it.
    """

    case: Array
    low: Array
    high: Array
    fewest: Array
    most: Array
    bound: Array

    def rows(self, chosen: Array | slice) -> "Boxes":
        return Boxes(*(field[chosen] for field in self))


class Relaxed(NamedTuple):
    """For each box: a bound, the float error allowed for in it, and the estimate's own optimum.

    ``reach`` is how far each variable can move cost + multiplier × hazard, within its range.
    """

    bound: Array
    noise: Array
    multiplier: Array
    designs: Designs
    reach: Array


class _Vertex(NamedTuple):
    """One node for each variable of each box, and their summed cost and hazard."""

    picks: Array
    cost: Array
    hazard: Array

    def replaced(self, chosen: Array, other: "_Vertex") -> "_Vertex":
        return _Vertex(
            np.where(chosen[:, None], other.picks, self.picks),
            np.where(chosen, other.cost, self.cost),
            np.where(chosen, other.hazard, self.hazard),
        )


def _lowered(values: Array, has_shape: Array | bool = True) -> Array:
    """From a monotone or concave function at nodes and midpoints, return a broken line below it."""
    left, middle, right = values[:-1:2], values[1::2], values[2::2]
    sag, fall = np.maximum(left + right - 2 * middle, 0), left - right
    by_secant = has_shape & (sag <= _USEFUL_SAG * np.abs(fall))
    floor = np.minimum(left, right)
    nodes = values[::2].copy()
    nodes[:-1] = np.where(by_secant, left - sag, floor)
    np.minimum(nodes[1:], np.where(by_secant, right - sag, floor), out=nodes[1:])
    return nodes


class BoxTable:
    """The costs at the nodes of a batch of boxes, and which intervals are still open.

    ``ceilings`` has a row for each box. ``alone`` counts each variable's parts that are in series.
    """

    def __init__(
        self, model: ContinuousModel, boxes: Boxes, ceilings: Array, alone: Array, intervals: int
    ) -> None:
        self._model, self._boxes, self._ceilings = model, boxes, ceilings
        self._noise = _NOISE + _NOISE_PER_PART * len(model.variable_of)
        counts = boxes.fewest + np.arange((boxes.most - boxes.fewest).max() + 1)[:, None, None]
        self._counts = np.minimum(counts, boxes.most)
        low = np.exp((boxes.low - _PADDING * (1 - boxes.low)) / self._counts)
        high = np.exp((boxes.high + _PADDING * (1 - boxes.high)) / self._counts)
        allowed = self._affordable(
            (counts <= boxes.most) & (low <= model.high) & (high >= model.low)
        )
        #: By box, variable, count and interval: whether a design under the ceilings may be there.
        self._is_open = np.repeat(allowed.transpose(1, 2, 0)[..., None], intervals, axis=3)
        self._barrier = np.where(allowed | ~allowed.any(axis=0), 0, np.inf)
        q = self._grid(low.clip(model.low, model.high), high.clip(model.low, model.high), intervals)
        self._log_Q = self._counts * np.log(q)
        self._Q, self._q = np.exp(self._log_Q), self._by_box(q[::2], barred=False)
        self._singles = _lowered(alone * hazard(1 - self._Q, self._Q)) if alone.any() else 0.0
        self._cost = self._by_box(self._lowered_cost(q))
        self._credit: Array | float = 0.0
        #: Whether float error hides all that a box's costs differ by.
        size = np.abs(self._cost.min(axis=2)).sum(axis=1)
        self.is_flat = _range(self._cost).sum(axis=1) <= _COST_REACH * self._noise * size

    def _affordable(self, allowed: Array) -> Array:
        """Rule out each count that leaves the other variables too little of a resource."""
        use = self._model.uses(self._counts)
        least = np.where((allowed | ~allowed.any(axis=0))[..., None], use, np.inf).min(axis=0)
        self.least_use = least.sum(axis=1)
        spare = self._ceilings[:, COST + 1 :] - self.least_use
        return np.asarray(allowed & (use - least <= spare[:, None]).all(axis=3))

    def _grid(self, low: Array, high: Array, intervals: int) -> Array:
        """Return nodes at equal ratios from the pole, with each interval's middle between them."""
        model, shares = self._model, np.linspace(0, 1, intervals + 1)[:, None, None, None]
        ends = np.where(high > model.reachable, np.maximum(low, model.reachable), low), high
        near, far = (np.maximum(end - model.pole, TINY) for end in ends)
        q = np.empty((2 * intervals + 1, *low.shape))
        q[::2] = np.clip(model.pole + near * np.exp(shares * np.log(far / near)), low, high)
        q[0], q[-1] = low, high
        left, right = q[:-1:2], q[2::2]
        q[1::2] = np.sqrt(left * right) if model.curve.is_logarithmic else (left + right) / 2
        return q

    def _lowered_cost(self, q: Array) -> Array:
        """Return the nodes of a broken line that lies below each variable's cost."""
        curve = self._model.curve
        cost = np.minimum(curve(q.reshape(-1, q.shape[-1])).reshape(q.shape), HUGE_COST)
        has_shape = np.zeros(1, dtype=bool)
        if curve.inflection is not None:
            bends_once = (q[2::2] <= curve.inflection) | (q[:-1:2] >= curve.inflection)
            has_shape = bends_once & (cost[:-1:2] < HUGE_COST)
        return np.asarray(self._model.prices(self._counts) * _lowered(cost, has_shape))

    def _by_box(self, nodes: Array, barred: bool = True) -> Array:
        """From nodes by position, count, box and variable, to rows by box and variable."""
        nodes = nodes + self._barrier if barred else nodes
        return np.ascontiguousarray(nodes.transpose(2, 3, 1, 0)).reshape(*nodes.shape[2:], -1)

    def _rule_out(self, scores: Array, slack: Array) -> None:
        """Close the intervals that add more than the slack to the least sum of scores."""
        is_costly = scores > (scores.min(axis=2) + slack[:, None])[..., None]
        is_costly = is_costly.reshape(*self._is_open.shape[:3], -1)
        self._is_open &= ~(is_costly[..., :-1] & is_costly[..., 1:])

    @property
    def has_counts(self) -> bool:
        return len(self._counts) > 1

    def charge(self, prices: Array, credit: Array | float) -> None:
        """Add the resources at these prices to the cost, less a credit for each box.

        With the ceilings' worth as the credit, that makes no design within them costlier.
        """
        charges = self._model.uses(self._counts) @ prices
        charges -= np.reshape(credit, (-1, 1)) / self._model.size
        nodes = self._is_open.shape[3] + 1
        self._cost = self._cost + charges.transpose(1, 2, 0).repeat(nodes, axis=2)
        self._credit = credit

    def apply_budget(self) -> Array:
        """Rule out what the cost alone does, and return a bound on each box's cost."""
        each = self._cost.min(axis=2)
        least = each.sum(axis=1) - self._noise * np.abs(each).sum(axis=1)
        spare = self._ceilings[:, COST] - least
        self._rule_out(self._cost, spare)
        reach = each + _COST_REACH * np.maximum(spare, 0)[:, None]
        self._cost = np.where(self._cost < np.inf, np.minimum(self._cost, reach[..., None]), np.inf)
        return np.asarray(least)

    def apply(self, estimate: Underestimate, goal: int, multiplier: Array | None) -> Relaxed:
        """Rule out what an estimate does, and bound the hazard if that is the goal, else the cost.

        With a multiplier given, what is bounded is cost + multiplier × hazard, and its ceiling is
        that of the cost.
        """
        hazards = self._by_box(_lowered(estimate.terms(self._Q, self._log_Q)) + self._singles)
        spread = estimate.magnitude
        budget = self._ceilings[:, COST]
        if multiplier is None:
            allowed = self._ceilings[:, HAZARD] - estimate.constant
            multiplier, cheap, safe = self._best_multiplier(hazards, goal, allowed)
            least = hazards.min(axis=2)
            error = self._noise * (spread + np.abs(least).sum(axis=1))
            self._rule_out(hazards, allowed - least.sum(axis=1) + error)
            designs = self._between(cheap, safe, goal, allowed)
        else:
            allowed, designs = -estimate.constant, None
        scores = self._cost + multiplier[:, None, None] * hazards
        best = self._vertex(scores, hazards)
        noise = np.abs(_picked(self._cost, best.picks)).sum(axis=1) + self._credit
        noise += multiplier * (spread + np.abs(_picked(hazards, best.picks)).sum(axis=1))
        noise *= self._noise
        value = best.cost + multiplier * best.hazard - noise
        self._rule_out(scores, budget + multiplier * allowed - value)
        reach = _range(self._cost) + multiplier[:, None] * _range(hazards)
        if designs is None:
            designs = self._designs(best.picks)
        if goal == HAZARD:
            bound, noise = (value - budget) / multiplier + estimate.constant, noise / multiplier
        else:
            bound = value - multiplier * allowed
        return Relaxed(bound, noise, multiplier, designs, reach)

    def _vertex(self, scores: Array, hazards: Array) -> _Vertex:
        picks = scores.argmin(axis=2)
        return _Vertex(
            picks, _picked(self._cost, picks).sum(axis=1), _picked(hazards, picks).sum(axis=1)
        )

    def _best_multiplier(
        self, hazards: Array, goal: int, allowed: Array
    ) -> tuple[Array, _Vertex, _Vertex]:
        """Close in on the ceiling from a cheap vertex and a safe one, by the slope between them."""
        cheap, safe = self._vertex(self._cost, hazards), self._vertex(hazards, hazards)
        budget = self._ceilings[:, COST]
        best, best_bound = np.ones(len(budget)), np.full(len(budget), -np.inf)
        for _ in range(_MULTIPLIER_STEPS + len(hazards[0]).bit_length()):
            saving = np.maximum(cheap.hazard - safe.hazard, TINY)
            with np.errstate(over="ignore"):
                multiplier = ((safe.cost - cheap.cost) / saving).clip(*_MULTIPLIER_RANGE)
            vertex = self._vertex(self._cost + multiplier[:, None, None] * hazards, hazards)
            if goal == HAZARD:
                bound = vertex.hazard + (vertex.cost - budget) / multiplier
                is_safe = vertex.cost > budget
            else:
                bound = vertex.cost + multiplier * (vertex.hazard - allowed)
                is_safe = vertex.hazard <= allowed
            best = np.where(bound > best_bound, multiplier, best)
            best_bound = np.maximum(bound, best_bound)
            cheap, safe = cheap.replaced(~is_safe, vertex), safe.replaced(is_safe, vertex)
        return best, cheap, safe

    def _designs(self, picks: Array) -> Designs:
        nodes = self._is_open.shape[3] + 1
        units = np.minimum(self._boxes.fewest + picks // nodes, self._boxes.most)
        return Designs(_picked(self._q, picks), units)

    def _between(self, cheap: _Vertex, safe: _Vertex, goal: int, allowed: Array) -> Designs:
        """Return the blend of the two vertices that is at the ceiling, with the nearer's counts."""
        if goal == HAZARD:
            part, whole = self._ceilings[:, COST] - cheap.cost, safe.cost - cheap.cost
        else:
            part, whole = cheap.hazard - allowed, cheap.hazard - safe.hazard
        whole = np.maximum(whole, TINY)
        share = (np.clip(part, 0, whole) / whole)[:, None]
        first, second = self._designs(cheap.picks), self._designs(safe.picks)
        share = np.where(first.units == second.units, share, share.round())
        units = np.where(share < 0.5, first.units, second.units)
        return Designs(first.q + share * (second.q - first.q), units)

    def narrowed(self, bound: Array) -> tuple[Boxes, Array]:
        """Return the boxes around their open intervals, and which of them have any left."""
        boxes, is_open = self._boxes, self._is_open
        nodes = self._by_box(self._log_Q[::2], barred=False).reshape(*is_open.shape[:3], -1)
        low = np.where(is_open, nodes[..., :-1], np.inf).min(axis=(2, 3))
        low = low.clip(boxes.low, boxes.high)
        high = np.where(is_open, nodes[..., 1:], -np.inf).max(axis=(2, 3)).clip(low, boxes.high)
        has_count = np.asarray(is_open.any(axis=3))
        fewest = boxes.fewest + has_count.argmax(axis=2)
        most = boxes.fewest + has_count.shape[2] - 1 - has_count[..., ::-1].argmax(axis=2)
        is_alive = np.all(has_count.sum(axis=2) > 0, axis=1)
        return Boxes(boxes.case, low, high, fewest, most, bound), is_alive


def _picked(table: Array, picks: Array) -> Array:
    """Return the entry that is picked from the last axis, by box and variable."""
    starts = np.arange(0, table.size, table.shape[2]).reshape(picks.shape)
    return np.asarray(table.ravel()[starts + picks])


def _range(table: Array) -> Array:
    """Return how far the finite entries differ along the last axis."""
    return np.asarray(np.where(table < np.inf, table, -np.inf).max(axis=2) - table.min(axis=2))
