"""The papers' search algorithms, for any pymoo problem with bounded variables.

``relmoo.algorithms.deap`` runs the same searches under DEAP.
"""

from relmoo.algorithms._annealing import PenaltySA
from relmoo.algorithms._bats import BAVP
from relmoo.algorithms._dmopso import CulturalDMOPSO

__all__ = ["BAVP", "CulturalDMOPSO", "PenaltySA"]
