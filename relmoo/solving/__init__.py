"""From a problem to a checked solution."""

from relmoo.solving._check import Check, check
from relmoo.solving._solution import Solution
from relmoo.solving._solve import solve
from relmoo.solving._sweep import caution_sweep, sensitivity

__all__ = ["Check", "Solution", "caution_sweep", "check", "sensitivity", "solve"]
