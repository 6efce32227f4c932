"""What solve() returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from relmoo.common import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Solution:
    """Feasible designs of a problem, and how good they are known to be.

    Attributes
    ----------
    X, F
        Designs and their objectives, one a row, in order of the first objective.
    status
        ``"optimal"`` if that is proven for X and F, else ``"best-found"``.
    gap
        For one objective, a proven bound on its excess over the optimum, relative to the optimum
        (absolute if that is 0). Otherwise None.
    recommended
        One feasible design: the best compromise, or the method's own allocation if it has one.
    algorithm
        The pymoo algorithm after its run, or None for the problem's own solver.
    """

    problem: Any = field(repr=False)
    X: Array = field(repr=False)
    F: Array = field(repr=False)
    status: Literal["optimal", "best-found"]
    gap: float | None
    recommended: Array
    algorithm: Any = field(default=None, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return one row for each design: its objectives, then its variables."""
        import pandas as pd

        problem = self.problem
        objectives = getattr(
            problem, "objective_names", [f"f{k + 1}" for k in range(problem.n_obj)]
        )
        variables = getattr(problem, "variable_names", [f"x{k + 1}" for k in range(problem.n_var)])
        whole = np.broadcast_to(getattr(problem, "integer_variables", False), problem.n_var)
        designs = pd.DataFrame(np.asarray(self.X), columns=variables)
        designs = designs.astype({variables[k]: int for k in np.flatnonzero(whole)})
        return pd.concat([pd.DataFrame(self.F, columns=objectives), designs], axis=1)
