"""What other packages may use of ``weighting``, beside its public names. Not public."""

from relmoo.weighting._ahp import judgement_steps, priorities_of
from relmoo.weighting._carbon import checked_score, grey_steps
from relmoo.weighting._fma import RISK_COEFFICIENT
from relmoo.weighting._fmea import Modes, yadav_claims, yadav_reduction
from relmoo.weighting._ranges import carbon_range, fma_share_range
from relmoo.weighting._six_factor import combined

__all__ = [
    "RISK_COEFFICIENT",
    "Modes",
    "carbon_range",
    "checked_score",
    "combined",
    "fma_share_range",
    "grey_steps",
    "judgement_steps",
    "priorities_of",
    "yadav_claims",
    "yadav_reduction",
]
