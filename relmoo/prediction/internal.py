"""What other packages may use of ``prediction``, beside its public names. Not public."""

from relmoo.prediction._baselines import baselines
from relmoo.prediction._fuzzy import crisp, outside
from relmoo.prediction._memberships import trapezoids

__all__ = ["baselines", "crisp", "outside", "trapezoids"]
