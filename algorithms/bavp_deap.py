"""The bats under DEAP, with its statistics."""

from deap import algorithms, tools

import relmoo
from relmoo.algorithms import BAVP
from relmoo.algorithms.deap import make_toolbox

toolbox = make_toolbox(relmoo.get_problem("punching-machine"), BAVP(), seed=1)
statistics = tools.Statistics(lambda bat: bat.fitness.violation == 0)
statistics.register("feasible", sum)
best = tools.HallOfFame(1)
_, log = algorithms.eaGenerateUpdate(toolbox, 60, best, statistics, verbose=False)
print(f"Effort {best[0].fitness.values[0]:.5f}; {log[-1]['feasible']} bats ended feasible")
