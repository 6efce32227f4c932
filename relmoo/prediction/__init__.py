"""Reliability prediction from experts' fuzzy scores, on scikit-learn (Liu et al. 2013)."""

from relmoo.prediction._memberships import LinguisticMemberships
from relmoo.prediction._regressor import FuzzyAssessmentRegressor
from relmoo.prediction._validation import Validation, leave_one_out

__all__ = ["FuzzyAssessmentRegressor", "LinguisticMemberships", "Validation", "leave_one_out"]
