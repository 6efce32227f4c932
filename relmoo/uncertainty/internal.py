"""What other packages may use of ``uncertainty``, beside its public names. Not public."""

from relmoo.uncertainty._interval import IntervalLike
from relmoo.uncertainty._triangular import TriangularLike

__all__ = ["IntervalLike", "TriangularLike"]
