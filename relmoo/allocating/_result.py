"""An allocation in an engineer's terms."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from relmoo.common import Showable

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Allocation(Showable):
    """What is required of the system, of one unit of each part, and of one of each assembly.

    Attributes
    ----------
    method
        The method's name.
    system, subsystems, assemblies
        Each has whichever of ``failure_rate`` (per hour), ``mtbf``, ``reliability`` and
        ``unreliability`` the inputs define. The last keeps its digits where a reliability is 1 as a
        float. Where the table has it, ``present_`` precedes the same keys, and ``improvement`` is
        the share by which the failure rate must fall. ``subsystems`` holds the parts.
    notes, warnings
        How the table was read; and each guess or omission that could change the answer.
    status, gap, problem
        For a method that optimises: ``"optimal"`` or ``"best-found"``, the proven bound on the
        relative excess over the optimum if there is one, and the pymoo problem. Otherwise None.
    confidence
        If one was asked for: its ``level``; the sampled chance of meeting the target, ``achieved``;
        and the ``percentiles`` of the target's ``measure``. The prefix ``plain_`` gives the same,
        and any ``cost`` or ``effort``, without the confidence, and ``factor`` is how many times
        more failures that allows. ``present_achieved`` is today's chance.

    Examples
    --------
    >>> import pandas as pd
    >>> import relmoo
    >>> parts = pd.DataFrame({"Item": ["Pump", "Valve"], "MTBF": [1000, 3000], "Cost": [2, 1]})
    >>> result = relmoo.allocate(parts, "min-effort", mtbf=1500)
    >>> result.status, result.gap, result.problem.variable_names
    ('optimal', 0.0, ['Pump', 'Valve'])
    """

    method: str
    system: dict[str, Any]
    subsystems: list[dict[str, Any]] = field(repr=False)
    assemblies: list[dict[str, Any]] = field(repr=False)
    notes: list[str] = field(repr=False)
    warnings: list[str] = field(default_factory=list, repr=False)
    status: Literal["optimal", "best-found"] | None = None
    gap: float | None = None
    problem: Any = field(default=None, repr=False, compare=False)
    confidence: dict[str, Any] | None = field(default=None, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each part."""
        import pandas as pd

        return pd.DataFrame(self.subsystems)


@dataclass(frozen=True)
class Comparison(Showable):
    """The allocations by every method that the table allows, and why the others are left out."""

    allocations: list[Allocation]
    left_out: dict[str, str]
    notes: list[str] = field(repr=False)
    warnings: list[str] = field(default_factory=list, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each method and part."""
        import pandas as pd

        rows = ({"method": one.method, **row} for one in self.allocations for row in one.subsystems)
        return pd.DataFrame(rows)
