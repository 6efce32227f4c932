"""The cultural swarm under DEAP, on a problem of the catalogue."""

from deap import algorithms, tools

import relmoo
from relmoo.algorithms import CulturalDMOPSO
from relmoo.algorithms.deap import make_toolbox

toolbox = make_toolbox(relmoo.get_problem("cnc-machine-tool"), CulturalDMOPSO(), seed=1)
front = tools.ParetoFront()
algorithms.eaGenerateUpdate(toolbox, ngen=20, halloffame=front, verbose=False)
print(f"{len(front)} designs; the cheapest costs {front[0].fitness.values[0]:.3f}")
