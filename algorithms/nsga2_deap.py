"""DEAP's own NSGA-II on a problem of the catalogue."""

from deap import algorithms

import relmoo
from relmoo.algorithms.deap import make_toolbox, seeded

toolbox = make_toolbox(relmoo.get_problem("cnc-machine-tool"), seed=1)
with seeded(1):
    start = toolbox.population(n=40)
    end, _ = algorithms.eaMuPlusLambda(start, toolbox, 40, 40, 0.7, 0.3, 40, verbose=False)
print(f"The cheapest design costs {min(one.fitness.values[0] for one in end):.3f}")
