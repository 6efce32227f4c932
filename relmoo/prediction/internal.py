"""What other packages may use of ``prediction``, beside its public names. Not public."""

from relmoo.prediction._fuzzy import crisp, outside
from relmoo.prediction._memberships import trapezoids
from relmoo.prediction._validation import baselines

__all__ = ["baselines", "crisp", "outside", "trapezoids"]
