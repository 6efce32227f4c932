"""What other packages may use of ``problems``, beside its public names. Not public."""

from relmoo.problems._base import Optimum, optimum_of, recommended_design, records, with_setting
from relmoo.problems._from_systems import (
    cost_problem,
    effort_problem,
    operating_hours,
    present_reliability,
)
from relmoo.problems._fuzzy_fma import crisp_ratings
from relmoo.problems._limited import LimitedProblem

__all__ = [
    "LimitedProblem",
    "Optimum",
    "cost_problem",
    "crisp_ratings",
    "effort_problem",
    "operating_hours",
    "optimum_of",
    "present_reliability",
    "recommended_design",
    "records",
    "with_setting",
]
