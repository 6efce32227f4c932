"""Model files and the catalogue of built-in cases."""

from relmoo.models._catalogue import get_problem, list_problems, load_problem
from relmoo.models._firmness import UncertaintyAnalysis, uncertainty_analysis

__all__ = [
    "UncertaintyAnalysis",
    "get_problem",
    "list_problems",
    "load_problem",
    "uncertainty_analysis",
]
