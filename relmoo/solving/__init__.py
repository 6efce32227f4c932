"""From a problem to a checked solution."""

from relmoo.solving._solution import Solution
from relmoo.solving._solve import solve
from relmoo.solving._sweep import caution_sweep, sensitivity

__all__ = ["Solution", "caution_sweep", "sensitivity", "solve"]
