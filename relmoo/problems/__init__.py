"""Reliability allocation models as pymoo problems that know their own optimum."""

from relmoo.problems._base import Design, ReliabilityProblem
from relmoo.problems._cost_reliability import CostReliability
from relmoo.problems._generators import random_cost

__all__ = ["CostReliability", "Design", "ReliabilityProblem", "random_cost"]
