"""Picking one design from several."""

from relmoo.decision._beta2 import beta2, beta2_ranking
from relmoo.decision._compromise import best_compromise, compromise_scores
from relmoo.decision._schemes import OPERATORS, aggregate_ratings, scheme_scores

__all__ = [
    "OPERATORS",
    "aggregate_ratings",
    "best_compromise",
    "beta2",
    "beta2_ranking",
    "compromise_scores",
    "scheme_scores",
]
