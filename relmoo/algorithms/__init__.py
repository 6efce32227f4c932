"""The papers' search algorithms, for any pymoo problem with bounded real variables."""

from relmoo.algorithms._dmopso import CulturalDMOPSO

__all__ = ["CulturalDMOPSO"]
