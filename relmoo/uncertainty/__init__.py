"""Numbers that experts know only roughly."""

from relmoo.uncertainty._interval import Interval

__all__ = ["Interval"]
