"""The cultural swarm under pymoo, measured against the exact front."""

from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize

import relmoo
from relmoo.algorithms import CulturalDMOPSO

problem = relmoo.get_problem("cnc-machine-tool")
result = minimize(problem, CulturalDMOPSO(), ("n_eval", 20_000), seed=1)

distance = IGDPlus(problem.pareto_front(), zero_to_one=True)(result.F)
print(f"{len(result.F)} designs; IGD+ to the exact front: {distance:.4f}")
