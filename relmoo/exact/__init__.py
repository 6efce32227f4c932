"""Exact solvers on plain arrays."""

from relmoo.exact._cost_model import CostModel
from relmoo.exact._effort import effort_curve, least_effort
from relmoo.exact._series_cost import cost_front, least_cost, most_reliability

__all__ = [
    "CostModel",
    "cost_front",
    "effort_curve",
    "least_cost",
    "least_effort",
    "most_reliability",
]
