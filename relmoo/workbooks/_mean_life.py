"""A system's mean time to its first failure, as an integral that a spreadsheet takes live.

It is the rule of ``systems/_survival.py``: with t = exp(x - exp(-x)), the trapezoidal rule in x
converges faster than any power. The times are fixed around the target, so the sheet checks its own
result, against every second point and against the ends of the range.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relmoo.systems.internal import System
from relmoo.workbooks._expressions import (
    Expression,
    call,
    exp,
    magnitude,
    smaller,
    span,
    total,
)
from relmoo.workbooks._grid import Grid
from relmoo.workbooks._steps import Carrier, Flow, Steps

#: The range of x, and the time at x = 0 as a share of the target. The last is 12,000 targets.
_FIRST, _LAST, _SCALE = -3.5, 14.0, 0.01
#: Points to a unit of x, for each ``_SHAPE_PER_STEP`` of the largest Weibull shape.
_POINTS, _SHAPE_PER_STEP = 12, 2.5
#: As in ``systems``, a part with this hazard has failed for certain.
_MOST_HAZARD = 1e6
#: Halving the step squares the error, so a result that moves by less than this is exact.
SETTLED = 1e-6


class MeanLife(NamedTuple):
    """The mean life in hours, and a bound on its relative error."""

    hours: Expression
    doubt: Expression


def mean_life(
    system: System,
    steps: Steps,
    grid: Grid,
    target_hours: float,
    part: Callable[[int], tuple[Expression, Expression | float]],
) -> MeanLife:
    """``part`` gives a and w, where a unit's hazard at the time t is w (a t) ^ shape."""
    tree, shapes = system.tree, system.shapes
    is_plain = system.blocks.is_exponential & (system.groups.spares == 0)
    hourly = Carrier(system, steps, lambda node: Flow(part(node)[1] * part(node)[0]))
    sums: dict[int, Expression] = {}

    def hourly_sum(parent: int, nodes: list[int]) -> Expression:
        """Nodes with constant rates and no spares are summed once, and not for every time."""
        if parent not in sums:
            terms = [
                (
                    f"{tree.labels[own]}, all units: failures an hour",
                    float(tree.quantity[own]) * hourly.unit(own).hazard,
                )
                for own in nodes
            ]
            sums[parent] = steps.summed("These in series: failures an hour", terms)
        return sums[parent]

    def term_at(column: int, position: float) -> Expression:
        own = Steps(grid, 2, column)
        time = own.add("Time (h)", _SCALE * target_hours * math.exp(position - math.exp(-position)))

        def unit(node: int) -> Flow:
            rate, weight = part(node)
            return Flow(smaller(weight * (rate * time) ** float(shapes[node]), _MOST_HAZARD))

        def merged(parent: int, children: list[int]) -> tuple[list[Flow], list[int]]:
            plain = [node for node in children if is_plain[node]]
            flows = [Flow(hourly_sum(parent, plain) * time)] if plain else []
            return flows, [node for node in children if not is_plain[node]]

        hazard = Carrier(system, own, unit, merged=merged).whole().hazard
        works = own.add("The system's reliability", exp(-hazard))
        width = own.add(
            "The hours that this time stands for", time * step * (1 + math.exp(-position))
        )
        halves.append(own.add("Its weight if every second time is left out", 2 * (column % 2)))
        return own.add("Its share of the mean life (h)", works * width)

    step = 1 / (_POINTS * math.ceil(shapes.max() / _SHAPE_PER_STEP))
    halves: list[Expression] = []
    terms = [term_at(*own) for own in enumerate(np.arange(_FIRST, _LAST, step).tolist(), 1)]
    hours = steps.add(f"The system's mean life (h), from the sheet {grid.name}", total(terms))
    coarse = call("SUMPRODUCT", np.dot, span(terms), span(halves))
    ends = (terms[0] + terms[-1]) / step
    doubt = steps.add("A bound on its relative error", (magnitude(hours - coarse) + ends) / hours)
    return MeanLife(hours, doubt)
