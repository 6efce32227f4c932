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

    Attributes
    ----------
    X, F
        Designs and their objectives, one a row, in order of the first objective. For a problem
        with ``vars=``, each design is a dictionary.
    status
        ``"optimal"`` if that is proven for X and F, else ``"best-found"``. Continuous reliabilities
        are proven to a relative 1e-7, and their fronts point by point.
    gap
        For one objective, a proven bound on its excess over the optimum, relative to the optimum
        (absolute if that is 0). For the solver's own front where it is not proven, the largest such
        excess of a point's unreliability over the least that its other objectives allow. None if
        there is no bound, and for any other front.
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

        variables = variables_of(self.problem)
        designs = pd.DataFrame(list(self.X), columns=variables.names)
        if variables.kind in ("integer", "mixed"):
            designs = designs.astype(
                {variables.names[k]: int for k in np.flatnonzero(variables.integer)}
            )
        return pd.concat(
            [pd.DataFrame(self.F, columns=objective_names(self.problem)), designs], axis=1
        )
