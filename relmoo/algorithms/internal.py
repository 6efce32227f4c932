"""What other packages may use of ``algorithms``, beside its public names. Not public."""

from relmoo.algorithms._base import ArrayAlgorithm, best_points, front_capacity
from relmoo.algorithms._points import EQUALITY_TOLERANCE, excess
from relmoo.algorithms._variables import variables_of

__all__ = [
    "EQUALITY_TOLERANCE",
    "ArrayAlgorithm",
    "best_points",
    "excess",
    "front_capacity",
    "variables_of",
]
