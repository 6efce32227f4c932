"""Branch and bound over boxes of continuous reliabilities and counts, for many cases at once.

Each case asks for a design that beats its best so far by more than the tolerance. A box is bounded
and narrowed by ``BoxTable``, and split if much of it is left. The optimum of its estimate is tried
as a design. When no box is left, the best design is proven to that tolerance; until then, the least
bound of any box is a bound for the case.
"""

import numpy as np

from relmoo.common import ROUNDING, Array
from relmoo.exact._best_designs import BestDesigns
from relmoo.exact._box_table import Boxes, BoxTable, Relaxed
from relmoo.exact._clock import has_passed
from relmoo.exact._common import TINY
from relmoo.exact._continuous_model import COST, HAZARD, joined
from relmoo.exact._underestimates import MOST_CORNER_PARTS, Coupling

#: Narrowing by intervals gains only if their number grows with the root of the variables.
_INTERVALS_PER_ROOT = 3
_LEAST_INTERVALS = 8
#: The entries of the largest array in one step, and of all the boxes that may wait.
_BLOCK = 2**17
_LARGEST_BLOCK = 2**22
_MOST_WAITING = 4_000_000
#: Each step counts as at least so much work, for its fixed cost.
_STEP_WORK = 20_000
#: Circuit nodes that take as long to evaluate as one node of a table.
_CIRCUIT_NODES_PER_NODE = 12
#: A box that narrowing has cut to this share is narrowed again before it is split.
_WELL_NARROWED = 0.6
#: Among more variables than this, a split gains little, so slower narrowing will do.
_MANY_VARIABLES = 16
_SLOWLY_NARROWED = 0.93
#: A fixed amount of work allows so many boxes for each case, however large the structure is.
_LEAST_ROUNDS = 12
#: Where corners are too many, a second tangent stands this far toward the first one's optimum.
_SECOND_TANGENT = 0.3
#: A box is abandoned once its bound is within this multiple of the float error from the ceiling.
_NOISE_MARGIN = 4
#: It is also abandoned if what the bounds cannot see is above this share of the ceiling.
_NOISE_SHARE = 1e-9
#: A computed hazard is lowered by this share before it serves as a bound.
_HAZARD_ERROR = 10 * ROUNDING


class BoxSearch:
    """The search, which improves ``best`` in place and uses its prices to sharpen the bounds."""

    def __init__(self, best: BestDesigns) -> None:
        model, size = best.model, len(best.values)
        self._best, self._model, self._cases = best, model, best.cases
        self._coupling = Coupling(model)
        #: The least bound of the abandoned boxes, which floats are too coarse to search further.
        self._floors = np.full(size, np.inf)
        self._intervals = max(int(_INTERVALS_PER_ROOT * np.sqrt(model.size)), _LEAST_INTERVALS)
        is_large = self.branching_variables > _MANY_VARIABLES
        self._well_narrowed = _SLOWLY_NARROWED if is_large else _WELL_NARROWED
        fewest, most = model.unit_range
        ends = most * np.log(model.low), fewest * np.log(model.high), fewest, most
        low, high, fewest, most = (np.tile(end, (size, 1)) for end in ends)
        self._boxes = Boxes(np.arange(size), low, high, fewest, most, np.zeros(size))

    @property
    def bounds(self) -> Array:
        """A lower bound on each case's goal, which is infinite if it has no feasible design."""
        bounds = np.where(self._best.values < np.inf, self._best.to_beat(), np.inf)
        np.minimum.at(bounds, self._boxes.case, self._boxes.bound)
        return np.asarray(np.minimum(bounds, self._floors).clip(0))

    @property
    def branching_variables(self) -> int:
        """The number of variables that narrowing alone does not settle."""
        model, (fewest, most) = self._model, self._model.unit_range
        is_hard = (self._coupling.is_coupled | ~model.is_convex) & (model.low < model.high)
        return int((is_hard | (fewest < most)).sum())

    def run(self, deadline: float, most_work: float = np.inf) -> None:
        """Work on the boxes with the lowest bounds. The first step is taken in any case."""
        work = 0.0
        if len(self._boxes.case):
            most_work = max(
                most_work, _LEAST_ROUNDS * len(self._best.values) * self._work_per_box(self._boxes)
            )
        while len(self._boxes.case):
            batch, waiting = self._next_batch()
            has_counts = np.asarray((batch.fewest < batch.most).any(axis=1))
            groups = [batch.rows(chosen) for chosen in (has_counts, ~has_counts) if chosen.any()]
            left = [self._step(boxes) for boxes in groups]
            done = sum(_STEP_WORK + len(boxes.case) * self._work_per_box(boxes) for boxes in groups)
            work += done
            boxes = Boxes(*map(np.concatenate, zip(waiting, *left, strict=True)))
            self._boxes = boxes.rows(boxes.bound <= self._best.to_beat()[boxes.case])
            if has_passed(deadline) or work > most_work or self._boxes.low.size > _MOST_WAITING:
                return

    def _work_per_box(self, boxes: Boxes) -> float:
        """Return about how many table nodes one of these boxes is worth."""
        counts = (boxes.most - boxes.fewest).max() + 1
        corners = 2**self._coupling.largest if self._uses_corners else 0
        circuit = self._coupling.nodes * (corners + _CIRCUIT_NODES_PER_NODE)
        return float(
            self._model.size * counts * self._intervals + circuit / _CIRCUIT_NODES_PER_NODE
        )

    @property
    def _uses_corners(self) -> bool:
        return 0 < self._coupling.largest <= MOST_CORNER_PARTS

    def _next_batch(self) -> tuple[Boxes, Boxes]:
        """Return the boxes for the next step, and those that must wait."""
        boxes = self._boxes
        size = max(int(_BLOCK / self._work_per_box(boxes)), 1)
        if len(boxes.case) <= size:
            return boxes, boxes.rows(slice(0))
        # The cases take turns, so that one that cannot close does not starve the others.
        order = np.lexsort((boxes.bound, boxes.case))
        turn = np.arange(len(order)) - boxes.case[order].searchsorted(boxes.case[order])
        values = self._best.values[boxes.case[order]]
        share = boxes.bound[order] / np.where(values < np.inf, np.maximum(values, TINY), np.inf)
        order = order[np.argpartition(turn + share.clip(0, 1), size)]
        return boxes.rows(order[:size]), boxes.rows(order[size:])

    def _step(self, boxes: Boxes) -> Boxes:
        """Bound, narrow and split the boxes, and return what is left of them."""
        goal, ceilings = self._cases.goal, self._best.ceilings(boxes.case)
        counts = (boxes.most - boxes.fewest).max() + 1
        intervals = max(min(self._intervals, _LARGEST_BLOCK // (boxes.low.size * counts)), 2)
        table = BoxTable(self._model, boxes, ceilings, self._coupling.alone, intervals)
        if self._cases.multipliers is not None:
            table.charge(self._best.prices, 0.0)
        least_hazard = self._model.hazard_of(np.exp(boxes.low)) * (1 - _HAZARD_ERROR)
        floors = np.column_stack([least_hazard, table.apply_budget(), table.least_use])
        swings = self._coupling.swings(boxes.low, boxes.high)
        relaxed = self._relaxed(table, boxes)
        bound = floors[:, goal] if goal > COST else np.maximum(floors[:, goal], relaxed.bound)
        unseen = self._model.unseen_hazard if goal == HAZARD else 0
        bound = np.maximum(bound - unseen, boxes.bound)
        narrowed, is_alive = table.narrowed(bound)
        is_alive &= (floors <= ceilings).all(axis=1)
        self._best.try_out(
            boxes.case[is_alive], relaxed.designs.rows(is_alive), relaxed.multiplier[is_alive]
        )
        # An estimate's error grows with a variable's effect, and with its width in ln Q.
        effect = _shares(relaxed.reach) + _shares(swings)
        width = boxes.high - boxes.low
        error = effect * width * ((narrowed.high - narrowed.low) / np.maximum(width, TINY)) ** 2
        is_stuck = error.sum(axis=1) >= self._well_narrowed**2 * (effect * width).sum(axis=1)
        is_abandoned = self._is_at_a_pole(boxes, ceilings)
        if goal <= COST:
            is_noise = relaxed.bound + _NOISE_MARGIN * relaxed.noise >= ceilings[:, goal]
            is_abandoned |= is_noise & is_stuck & (relaxed.noise < ceilings[:, goal])
        if goal == HAZARD:
            is_abandoned |= (is_stuck & table.is_flat) | (ceilings[:, goal] * _NOISE_SHARE < unseen)
        np.minimum.at(
            self._floors, boxes.case[is_abandoned & is_alive], bound[is_abandoned & is_alive]
        )
        is_alive &= ~is_abandoned
        units = relaxed.designs.units.clip(narrowed.fewest, narrowed.most)
        errors = np.where(is_stuck[:, None], error + TINY, 0)
        return self._split(narrowed.rows(is_alive), units[is_alive], errors[is_alive])

    def _is_at_a_pole(self, boxes: Boxes, ceilings: Array) -> Array:
        """Mark the boxes whose only better designs are nearer to a pole than floats allow."""
        model = self._model
        if (model.reachable == model.low).all():
            return np.zeros(len(boxes.case), dtype=bool)
        least = np.where(model.reachable > model.low, boxes.most * np.log(model.reachable), -np.inf)
        hazards = model.hazard_of(np.exp(np.maximum(boxes.low, least)))
        is_beyond = (boxes.high < least).any(axis=1)
        return np.asarray(is_beyond | (hazards * (1 - _HAZARD_ERROR) > ceilings[:, HAZARD]))

    def _relaxed(self, table: BoxTable, boxes: Boxes) -> Relaxed:
        """Apply each estimate of the hazard, and return the one with the higher bound by box."""
        coupling, goal, given = self._coupling, self._cases.goal, self._cases.multipliers
        multiplier = None if given is None else given[boxes.case]
        best, aim = self._best.designs.rows(boxes.case), self._best.hazards[boxes.case]
        point = (best.units * np.log(best.q)).clip(boxes.low, boxes.high)
        first = coupling.by_logarithms(point, aim) if coupling.largest else coupling.nothing(point)
        estimates, relaxed = [first], table.apply(first, goal, multiplier)
        if self._uses_corners:
            estimates.append(coupling.by_corners(boxes.low, boxes.high))
        elif coupling.largest:
            own = (relaxed.designs.units * np.log(relaxed.designs.q)).clip(boxes.low, boxes.high)
            estimates.append(coupling.by_logarithms(point + _SECOND_TANGENT * (own - point), aim))
        for estimate in estimates[1:]:
            relaxed = _higher(relaxed, table.apply(estimate, goal, multiplier))
        if given is None and self._best.prices.any() and table.has_counts:
            limits = self._best.ceilings(boxes.case)[:, COST + 1 :]
            table.charge(
                self._best.prices, np.where(self._best.prices > 0, limits, 0) @ self._best.prices
            )
            for estimate in estimates:
                relaxed = _higher(relaxed, table.apply(estimate, goal, None))
        return relaxed

    def _split(self, boxes: Boxes, units: Array, errors: Array) -> Boxes:
        """Halve each box: at a count if those ``units`` overdraw a resource, else at its error."""
        rows, use = np.arange(len(boxes.case)), self._model.uses(units)
        is_over = use.sum(axis=1) > self._best.ceilings(boxes.case)[:, COST + 1 :]
        blame = ((_shares(use) + TINY) * is_over[:, None]).sum(axis=2)
        blame *= boxes.most - boxes.fewest
        by_count = blame.sum(axis=1) > 0
        at = rows, np.where(by_count, blame.argmax(axis=1), errors.argmax(axis=1))
        middle = (boxes.low[at] + boxes.high[at]) / 2
        cut = np.clip(units[at], boxes.fewest[at] + 1, boxes.most[at])

        is_split = by_count | (errors.sum(axis=1) > 0)
        lower, upper = (Boxes(*(field.copy() for field in boxes)) for _ in range(2))
        lower.high[at] = np.where(by_count, boxes.high[at], middle)
        upper.low[at] = np.where(by_count, boxes.low[at], middle)
        lower.most[at] = np.where(by_count, cut - 1, boxes.most[at])
        upper.fewest[at] = np.where(by_count, cut, boxes.fewest[at])
        pieces = boxes.rows(~is_split), lower.rows(is_split), upper.rows(is_split)
        return Boxes(*map(np.concatenate, zip(*pieces, strict=True)))


def _shares(amounts: Array) -> Array:
    """Return each variable's share of the sum, which is over axis 1."""
    return np.asarray(amounts / np.maximum(amounts.sum(axis=1, keepdims=True), TINY))


def _higher(first: Relaxed, second: Relaxed) -> Relaxed:
    """Return for each box the estimate that has the higher bound."""
    size = len(first.bound)
    rows = np.arange(size) + size * (second.bound > first.bound)
    return Relaxed(
        np.r_[first.bound, second.bound][rows],
        np.r_[first.noise, second.noise][rows],
        np.r_[first.multiplier, second.multiplier][rows],
        joined(first.designs, second.designs).rows(rows),
        np.r_[first.reach, second.reach][rows],
    )
