"""Turns random numbers from 0 to 1 into numbers of another range."""

from relmoo.common import Array


def evenly(start: float, end: float, draws: Array) -> Array:
    """Spread the draws evenly from start to end."""
    return start + (end - start) * draws


def logarithmically(start: float, end: float, draws: Array) -> Array:
    """Spread the draws from start to end, so that each order of magnitude is as likely."""
    spread: Array = start * (end / start) ** draws
    return spread
