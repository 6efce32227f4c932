"""An allocation in an engineer's terms."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from relmoo.common import Showable

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Allocation(Showable):
    """What is required of the system, of one unit of each part, and of one of each assembly.

    ``relmoo.allocate`` makes it. Each dictionary of figures has whichever of ``failure_rate`` (per
    hour), ``mtbf`` and ``mttr`` (hours), ``reliability``, ``unreliability`` and ``availability``
    the inputs define. The prefix ``present_`` gives today's value of each, and ``improvement`` is
    the share by which the failure rate must fall.

    Parameters
    ----------
    method : str
        The method's name.
    system : dict
        The figures of the system when every part is at its requirement.
    subsystems : list of dict
        The ``name`` and the required figures of one unit of each part.
    assemblies : list of dict
        The same for one of each assembly.
    notes : list of str
        How the input was read, and what is assumed.
    warnings : list of str
        Each guess or omission that could change the answer.
    status : {"optimal", "best-found"} or None
        Whether the least cost is proven; None for a method that optimises nothing.
    gap : float or None
        The proven bound on the cost's relative excess over the least, if there is one.
    problem : pymoo.core.problem.Problem or None
        The problem that an optimising method solved.
    confidence : dict or None
        If a confidence was asked for: its ``level``; the sampled chance of meeting the target,
        ``achieved``; today's chance, ``present_achieved``; and the ``percentiles`` of the target's
        ``measure``. The prefix ``plain_`` gives the same, and any ``cost`` or ``effort``, for the
        allocation without the confidence, which allows ``factor`` times as many failures.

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
        """Return the parts' requirements as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each part, with the keys of ``subsystems`` as columns.

        Examples
        --------
        >>> import pandas as pd
        >>> import relmoo
        >>> parts = pd.DataFrame({"Item": ["Pump", "Valve"], "MTBF": [1000, 3000]})
        >>> relmoo.allocate(parts, "arinc", mtbf=1500).to_frame()["mtbf"].round().tolist()
        [2000.0, 6000.0]
        """
        import pandas as pd

        return pd.DataFrame(self.subsystems)


@dataclass(frozen=True)
class Comparison(Showable):
    """The allocations by every method that the table allows, and why the others are left out.

    ``relmoo.allocate`` makes it, with the method ``"all"``.

    Parameters
    ----------
    allocations : list of Allocation
        One for each method that could be used.
    left_out : dict of str to str
        By method, why it could not be used.
    notes : list of str
        How the input was read, and what is assumed.
    warnings : list of str
        Each guess or omission that could change an answer.

    Examples
    --------
    >>> import pandas as pd
    >>> import relmoo
    >>> parts = pd.DataFrame({"Item": ["Pump", "Valve"], "MTBF": [1000, 3000]})
    >>> [one.method for one in relmoo.allocate(parts, "all", mtbf=1500).allocations]
    ['equal', 'arinc', 'albert']
    """

    allocations: list[Allocation]
    left_out: dict[str, str]
    notes: list[str] = field(repr=False)
    warnings: list[str] = field(default_factory=list, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return all the methods' requirements as one table.

        Returns
        -------
        pandas.DataFrame
            A row for each method and part, with the method's name in the first column.

        Examples
        --------
        >>> import pandas as pd
        >>> import relmoo
        >>> parts = pd.DataFrame({"Item": ["Pump", "Valve"], "MTBF": [1000, 3000]})
        >>> table = relmoo.allocate(parts, "all", mtbf=1500).to_frame()
        >>> table.groupby("method")["mtbf"].max().round().to_dict()
        {'albert': 3000.0, 'arinc': 6000.0, 'equal': 3000.0}
        """
        import pandas as pd

        rows = ({"method": one.method, **row} for one in self.allocations for row in one.subsystems)
        return pd.DataFrame(rows)
