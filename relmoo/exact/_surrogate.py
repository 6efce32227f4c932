"""One budget in place of several: a weighted sum of the resources, counted in cells of a grid.

Costs are rounded down, so a table's cell c holds for any budget below c + 1.
"""

from typing import NamedTuple

import numpy as np

from relmoo.common import Array

#: This share of a cell covers the float error of a weighted sum.
_CELL_MARGIN = 1e-6


class Surrogate(NamedTuple):
    """``weights`` turns resources into cells. No budget above ``spare`` is asked for."""

    weights: Array
    spare: Array
    cells: int

    def budget(self, left: Array) -> Array:
        """Return the cell of each row of resources."""
        exact = np.minimum(left, self.spare) @ self.weights
        return np.asarray(np.minimum(exact + _CELL_MARGIN, self.cells).astype(int))

    def cost(self, extra: Array) -> Array:
        """Return the cells that each option takes; one more than all, if it is out of reach."""
        return np.asarray(
            np.clip(extra @ self.weights - _CELL_MARGIN, 0, self.cells + 1).astype(int)
        )


def falling_steps(costs: Array, values: Array) -> Array:
    """Return the points, in order of cost, whose value is below that of every cheaper one."""
    order = np.lexsort((values, costs))
    least_so_far = np.minimum.accumulate(values[order])
    return np.asarray(order[np.r_[True, least_so_far[1:] < least_so_far[:-1]]])


def lower_hull(costs: Array, values: Array) -> Array:
    """Return the corners, each a cost and a value, of the falling convex line below the points."""
    hull: list[tuple[float, float]] = []
    for cost, value in np.c_[costs, values][falling_steps(costs, values)].tolist():
        while len(hull) > 1:
            (first_cost, first_value), (last_cost, last_value) = hull[-2:]
            # The slopes from the first point, each multiplied by both differences in cost.
            to_last = (last_value - first_value) * (cost - first_cost)
            to_new = (value - first_value) * (last_cost - first_cost)
            if to_last < to_new:
                break
            hull.pop()
        hull.append((cost, value))
    return np.array(hull)
