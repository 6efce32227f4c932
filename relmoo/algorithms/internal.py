"""What other packages may use of ``algorithms``, beside its public names. Not public."""

from relmoo.algorithms._base import ArrayAlgorithm, best_points
from relmoo.algorithms._points import Points

__all__ = ["ArrayAlgorithm", "Points", "best_points"]
