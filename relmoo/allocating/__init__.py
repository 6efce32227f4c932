"""From a system and a target, to a requirement for every part; and a system as it is."""

from relmoo.allocating._analysis import Analysis
from relmoo.allocating._result import Allocation, Comparison
from relmoo.common import moved_names

__all__ = ["Allocation", "Analysis", "Comparison", "allocate"]

__getattr__ = moved_names(__name__, allocate="relmoo")
