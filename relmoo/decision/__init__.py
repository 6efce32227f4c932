"""Picking one design from several."""

from relmoo.decision._compromise import best_compromise, compromise_scores

__all__ = ["best_compromise", "compromise_scores"]
