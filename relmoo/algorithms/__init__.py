"""The papers' search algorithms and one of our own, for pymoo problems with bounded variables.

``relmoo.algorithms.deap`` runs the same searches under DEAP.
"""

from relmoo.algorithms._annealing import PenaltySA
from relmoo.algorithms._bats import BAVP
from relmoo.algorithms._dmopso import CulturalDMOPSO
from relmoo.algorithms._subsystem_search import SubsystemSearch

__all__ = ["BAVP", "CulturalDMOPSO", "PenaltySA", "SubsystemSearch"]
