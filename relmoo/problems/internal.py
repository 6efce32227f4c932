"""What other packages may use of ``problems``, beside its public names. Not public."""

from relmoo.problems._access import (
    allowed_range,
    design_columns,
    design_from,
    limits_of,
    optimum_of,
    recommended_design,
    settings_of,
    with_setting,
)
from relmoo.problems._availability import USUAL_RANGE
from relmoo.problems._from_systems import (
    cost_problem,
    effort_problem,
    operating_hours,
    present_reliability,
)
from relmoo.problems._fuzzy_fma import crisp_ratings, risks_and_costs
from relmoo.problems._limited import LimitedProblem
from relmoo.problems._results import Limit, Optimum, records
from relmoo.problems._system_cost import (
    SystemCost,
    least_effort_problem,
    mettas_problem,
    with_known_design,
)

__all__ = [
    "USUAL_RANGE",
    "Limit",
    "LimitedProblem",
    "Optimum",
    "SystemCost",
    "allowed_range",
    "cost_problem",
    "crisp_ratings",
    "design_columns",
    "design_from",
    "effort_problem",
    "least_effort_problem",
    "limits_of",
    "mettas_problem",
    "operating_hours",
    "optimum_of",
    "present_reliability",
    "recommended_design",
    "records",
    "risks_and_costs",
    "settings_of",
    "with_known_design",
    "with_setting",
]
