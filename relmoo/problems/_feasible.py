"""pymoo operators that give any algorithm feasible designs to work with."""

from typing import Any

import numpy as np
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from relmoo.common import Array
from relmoo.errors import InputError
from relmoo.problems._base import ReliabilityProblem

#: The halvings of the way from a feasible design to an infeasible one.
_HALVINGS = 9
#: A random offset below one half changes where a variable rounds, and not its value at the start.
_MOST_DITHER = 0.49


class FeasibleRepair(Repair):  # type: ignore[misc]
    """A pymoo repair operator that makes every design of a relmoo problem feasible.

    Each infeasible design moves along a straight line toward one feasible design, and stops once it
    is feasible too. Finding that point evaluates the constraints about ten times for each design.
    Those evaluations do not count toward an algorithm's budget, so say so in a comparison.

    Parameters
    ----------
    name : str, optional
        The operator's name in pymoo. By default it is that of the class.
    vtype : type, optional
        A type to which pymoo converts the repaired variables.
    repair : pymoo.core.repair.Repair, optional
        A further repair, which every pymoo operator accepts. Leave it out.

    Raises
    ------
    InputError
        When it is applied to a problem that is not a ``ReliabilityProblem``.
    InfeasibleError
        When it is applied to a problem for which no feasible design is found.

    Examples
    --------
    >>> from pymoo.core.population import Population
    >>> from relmoo.problems import MinimumEffort
    >>> problem = MinimumEffort(failure_rate=[0.001, 0.009], cost_weight=1, target_mtbf=200)
    >>> repaired = FeasibleRepair().do(problem, Population.new(X=[[0.001, 0.009]]))
    >>> problem.describe(repaired[0].X).system["mtbf"] >= 200
    True
    """

    def _do(self, problem: Any, X: Array, random_state: Any = None, **kwargs: Any) -> Array:
        problem = getattr(problem, "__wrapped__", problem)
        if not isinstance(problem, ReliabilityProblem):
            raise InputError("FeasibleRepair and FeasibleSampling are for relmoo's problems")
        X = problem._rounded(np.clip(np.array(X, dtype=float), problem.xl, problem.xu))
        rows = np.flatnonzero(~problem._feasible(X))
        if len(rows):
            anchor = problem._feasible_design
            away, share = X[rows] - anchor, np.zeros((len(rows), 1))
            X[rows] = anchor
            # Rounding at random points moves integer variables one at a time, not all together.
            dither = 0
            if random_state is not None:
                dither = random_state.uniform(-_MOST_DITHER, _MOST_DITHER, away.shape)
            start = anchor + dither * problem.integer_variables
            for power in range(1, _HALVINGS + 1):
                trial = problem._rounded(start + (share + 0.5**power) * away)
                fits = problem._feasible(trial)
                X[rows[fits]] = trial[fits]
                share[fits] += 0.5**power
        return X


class FeasibleSampling(Sampling):  # type: ignore[misc]
    """A pymoo sampling operator that gives an algorithm a feasible first population.

    It draws designs uniformly within the bounds, and passes them through ``FeasibleRepair``. Give
    it to a pymoo algorithm as ``sampling=FeasibleSampling()``.

    Raises
    ------
    InputError
        When it is applied to a problem that is not a ``ReliabilityProblem``.
    InfeasibleError
        When it is applied to a problem for which no feasible design is found.

    Examples
    --------
    >>> from relmoo.problems import MinimumEffort
    >>> problem = MinimumEffort(failure_rate=[0.001, 0.009], cost_weight=1, target_mtbf=200)
    >>> population = FeasibleSampling().do(problem, 20, random_state=np.random.default_rng(1))
    >>> F, G = problem.evaluate(population.get("X"))
    >>> bool((G <= 0).all())
    True
    """

    def _do(
        self, problem: Any, n_samples: int, *args: Any, random_state: Any, **kwargs: Any
    ) -> Array:
        X = random_state.uniform(problem.xl, problem.xu, (n_samples, problem.n_var))
        return FeasibleRepair()._do(problem, X, random_state)
