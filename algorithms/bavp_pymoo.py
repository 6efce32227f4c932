"""The bats under pymoo, with the design that the index beta2 picks and the run's trend."""

from pymoo.optimize import minimize

import relmoo
from relmoo.algorithms import BAVP

problem = relmoo.get_problem("cnc-machine-tool")
bats = minimize(problem, BAVP(), ("n_eval", 20_000), seed=1).algorithm

print(problem.describe(bats.recommended).system)
print(f"mmAP {bats.trace.mmap[-1]:.3f}, mmSTD {bats.trace.mmstd[-1]:.3f}")
print(f"Between {bats.trace.population.min()} and {bats.trace.population.max()} bats flew")
