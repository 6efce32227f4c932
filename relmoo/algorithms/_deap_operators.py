"""The operators of a DEAP toolbox for a pymoo problem. They are plain functions, which pickle."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from deap import tools

from relmoo.algorithms._deap_individuals import Individual, PenalisedValues, penalty
from relmoo.algorithms._points import Points
from relmoo.algorithms._populations import evaluated_points
from relmoo.algorithms._variables import Variables
from relmoo.common import Array


def evaluate_designs(problem: Any, variables: Variables, X: Array) -> Points:
    """Evaluate rows of floats, in the types that the problem declares."""
    designs = X if variables.kind in ("real", "mixed") else variables.legal(X)
    out = problem.evaluate(designs, return_values_of=["F", "G", "H"], return_as_dictionary=True)
    return evaluated_points(problem, X, out)


def evaluate(problem: Any, variables: Variables, individual: Sequence[float]) -> tuple[float, ...]:
    """Return an individual's objectives, or the penalty in their place if it is infeasible."""
    point = evaluate_designs(problem, variables, np.array([individual], dtype=float))
    objectives, violation = tuple(point.F[0].tolist()), float(point.cv[0])
    if not violation:
        return objectives
    values = PenalisedValues([penalty(violation)] * len(objectives))
    values.objectives = objectives
    return values


def random_individual(
    random: np.random.Generator, lower: Array, upper: Array, n_obj: int
) -> Individual:
    """Draw an individual evenly between the bounds."""
    return Individual(random.uniform(lower, upper).tolist(), n_obj)


def mutate(individual: list[float], low: list[float], up: list[float], eta: float) -> Any:
    """Apply DEAP's polynomial mutation, under its names for the arguments."""
    # DEAP divides by each variable's range, so fixed variables are kept from it.
    free = [k for k in range(len(low)) if low[k] < up[k]]
    values = [individual[k] for k in free]
    lower, upper = [low[k] for k in free], [up[k] for k in free]
    tools.mutPolynomialBounded(values, eta, lower, upper, indpb=1 / len(low))
    for k, value in zip(free, values, strict=True):
        individual[k] = value
    return (individual,)
