"""What solve() returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from relmoo.algorithms.internal import variables_of
from relmoo.common import Array, Showable
from relmoo.solving._optima import objective_names

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Solution(Showable):
    """Feasible designs of a problem, and how good they are known to be.

    ``relmoo.solve`` makes it.

    Parameters
    ----------
    problem : pymoo.core.problem.Problem
        The problem that was solved.
    X : ndarray
        The designs, one a row, in order of the first objective. For a problem with ``vars=``, each
        design is a dictionary.
    F : ndarray
        Their objectives, row for row.
    status : {"optimal", "best-found"}
        Whether X and F are proven to be optimal. Continuous reliabilities are proven to a relative
        1e-7, and their fronts point by point.
    gap : float or None
        For one objective, a proven bound on its excess over the optimum, relative to the optimum
        (absolute if that is 0). For the solver's own front where it is not proven, the largest such
        excess of a point's unreliability over the least that its other objectives allow. None if
        there is no bound, and for any other front.
    recommended : ndarray
        One feasible design: the best compromise, or the method's own allocation if it has one.
    algorithm : pymoo.core.algorithm.Algorithm or None
        The algorithm after its run, or None for the problem's own solver.

    Examples
    --------
    >>> import relmoo
    >>> solution = relmoo.solve(relmoo.get_problem("cnc-machine-tool"), n_points=20)
    >>> solution.status, solution.X.shape, solution.F.shape
    ('optimal', (20, 5), (20, 2))
    """

    problem: Any = field(repr=False)
    X: Array = field(repr=False)
    F: Array = field(repr=False)
    status: Literal["optimal", "best-found"]
    gap: float | None
    recommended: Array
    algorithm: Any = field(default=None, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return the designs as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each design, with its objectives and then its variables.

        Examples
        --------
        >>> import relmoo
        >>> list(relmoo.solve(relmoo.get_problem("cnc-machine-tool")).to_frame().columns)
        ['cost', 'unreliability', 'S1', 'S2', 'S3', 'S4', 'S5']
        """
        import pandas as pd

        variables = variables_of(self.problem)
        designs = pd.DataFrame(list(self.X), columns=variables.names)
        if variables.kind in ("integer", "mixed"):
            designs = designs.astype(
                {variables.names[k]: int for k in np.flatnonzero(variables.integer)}
            )
        return pd.concat(
            [pd.DataFrame(self.F, columns=objective_names(self.problem)), designs], axis=1
        )
