"""Model files and the catalogue of built-in cases."""

from relmoo.models._catalogue import get_problem, list_problems, load_problem

__all__ = ["get_problem", "list_problems", "load_problem"]
