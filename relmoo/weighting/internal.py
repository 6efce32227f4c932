"""What other packages may use of ``weighting``, beside its public names. Not public."""

from relmoo.weighting._carbon import checked_score
from relmoo.weighting._fma import RISK_COEFFICIENT
from relmoo.weighting._fmea import Modes, yadav_claims, yadav_reduction

__all__ = ["RISK_COEFFICIENT", "Modes", "checked_score", "yadav_claims", "yadav_reduction"]
