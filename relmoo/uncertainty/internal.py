"""What other packages may use of ``uncertainty``, beside its public names. Not public."""

from relmoo.uncertainty._evidence import Evidence
from relmoo.uncertainty._interval import IntervalLike
from relmoo.uncertainty._propagation import MAX_JUDGEMENTS, MAX_SAMPLES, Propagated, Propagation
from relmoo.uncertainty._triangular import TriangularLike

__all__ = [
    "MAX_JUDGEMENTS",
    "MAX_SAMPLES",
    "Evidence",
    "IntervalLike",
    "Propagated",
    "Propagation",
    "TriangularLike",
]
