"""Penalty annealing under DEAP: the most reliable three parts for a made-up budget."""

import math

from deap import algorithms, base, creator, tools

from relmoo.algorithms import PenaltySA
from relmoo.algorithms.deap import Strategy

creator.create("Reliability", base.Fitness, weights=(1.0,))
creator.create("Parts", list, fitness=creator.Reliability)


def over_budget(parts):
    return sum(price / (1 - r) for price, r in zip((1, 2, 4), parts, strict=True)) - 200


strategy = Strategy(PenaltySA(), [0.5] * 3, [0.999] * 3, constraints=over_budget, seed=1)
toolbox = base.Toolbox()
toolbox.register("evaluate", lambda parts: (math.prod(parts),))
toolbox.register("generate", strategy.generate, creator.Parts)
toolbox.register("update", strategy.update)

best = tools.HallOfFame(1)
algorithms.eaGenerateUpdate(toolbox, ngen=100, halloffame=best, verbose=False)
print(f"Reliability {best[0].fitness.values[0]:.5f} from {[round(r, 4) for r in best[0]]}")
