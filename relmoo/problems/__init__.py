"""Reliability allocation models as pymoo problems that know their own optimum."""

from relmoo.problems._availability import AvailabilityAllocation
from relmoo.problems._base import ReliabilityProblem
from relmoo.problems._continuous_allocation import ContinuousAllocation
from relmoo.problems._cost_reliability import CostReliability
from relmoo.problems._feasible import FeasibleRepair, FeasibleSampling
from relmoo.problems._fuzzy_fma import FuzzyFMA
from relmoo.problems._generators import (
    random_availability,
    random_cost,
    random_effort,
    random_redundancy,
)
from relmoo.problems._laws import Law
from relmoo.problems._low_carbon import LowCarbon
from relmoo.problems._minimum_effort import MinimumEffort
from relmoo.problems._redundancy import RedundancyAllocation
from relmoo.problems._reliability_redundancy import ReliabilityRedundancy
from relmoo.problems._results import Design
from relmoo.problems._robust_cost import RobustCostReliability

__all__ = [
    "AvailabilityAllocation",
    "ContinuousAllocation",
    "CostReliability",
    "Design",
    "FeasibleRepair",
    "FeasibleSampling",
    "FuzzyFMA",
    "Law",
    "LowCarbon",
    "MinimumEffort",
    "RedundancyAllocation",
    "ReliabilityProblem",
    "ReliabilityRedundancy",
    "RobustCostReliability",
    "random_availability",
    "random_cost",
    "random_effort",
    "random_redundancy",
]
