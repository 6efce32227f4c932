"""How far a model's answer can move within its experts' vague judgements.

Each kind of model that has such judgements has one module here, with its ``Allocator``.
"""

from relmoo.models._firmness._analysis import analyse_uncertainty, evidence_of, uncertainty_analysis
from relmoo.models._firmness._result import UncertaintyAnalysis

__all__ = ["UncertaintyAnalysis", "analyse_uncertainty", "evidence_of", "uncertainty_analysis"]
