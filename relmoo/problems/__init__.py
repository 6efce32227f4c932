"""Reliability allocation models as pymoo problems that know their own optimum."""

from relmoo.problems._base import Design, ReliabilityProblem
from relmoo.problems._cost_reliability import CostReliability
from relmoo.problems._fuzzy_fma import FuzzyFMA
from relmoo.problems._generators import random_cost, random_effort
from relmoo.problems._low_carbon import LowCarbon
from relmoo.problems._minimum_effort import MinimumEffort

__all__ = [
    "CostReliability",
    "Design",
    "FuzzyFMA",
    "LowCarbon",
    "MinimumEffort",
    "ReliabilityProblem",
    "random_cost",
    "random_effort",
]
