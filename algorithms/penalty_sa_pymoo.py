"""Penalty annealing under pymoo, measured against the exact optimum."""

from pymoo.optimize import minimize

import relmoo
from relmoo.algorithms import PenaltySA

problem = relmoo.get_problem("punching-machine")
result = minimize(problem, PenaltySA(), ("n_eval", 20_000), seed=1)
print(f"Effort {result.F[0]:.7f}; the optimum is {problem.pareto_front()[0, 0]:.7f}")
