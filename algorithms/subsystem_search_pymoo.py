"""The subsystem search under pymoo: a Fyffe case in 2,000 evaluations, beside its optimum."""

from pymoo.optimize import minimize

import relmoo
from relmoo.algorithms import SubsystemSearch

problem = relmoo.get_problem("rap-fyffe-33-mixing", weight_limit=170)
result = minimize(problem, SubsystemSearch(), ("n_eval", 2000), seed=1)

print(f"Found {1 - result.F[0]:.6f}; the optimum is {1 - problem.pareto_front()[0, 0]:.6f}")
