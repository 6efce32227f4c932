"""From a parts list or an FMEA and a target, to a requirement for every part."""

from relmoo.allocating._allocate import allocate
from relmoo.allocating._result import Allocation, Comparison

__all__ = ["Allocation", "Comparison", "allocate"]
