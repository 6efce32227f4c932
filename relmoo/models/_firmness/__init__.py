"""How firm is a model's answer, within its experts' vague judgements? One module a kind."""

from relmoo.models._firmness._analysis import analyse_uncertainty, evidence_of, uncertainty_analysis
from relmoo.models._firmness._result import UncertaintyAnalysis

__all__ = ["UncertaintyAnalysis", "analyse_uncertainty", "evidence_of", "uncertainty_analysis"]
