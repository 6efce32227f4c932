"""Numbers that experts know only roughly."""

from relmoo.uncertainty._interval import Interval
from relmoo.uncertainty._intuitionistic import Intuitionistic
from relmoo.uncertainty._triangular import SEVEN_TERMS, LinguisticScale, Triangular

__all__ = ["SEVEN_TERMS", "Interval", "Intuitionistic", "LinguisticScale", "Triangular"]
