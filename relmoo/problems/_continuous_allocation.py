"""Continuous reliabilities under a cost law, with one unit in each subsystem."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from relmoo.common import POSITIVE, number
from relmoo.problems._laws import LawLike
from relmoo.problems._reliability_redundancy import ReliabilityRedundancy
from relmoo.systems import Structure


class ContinuousAllocation(ReliabilityRedundancy):
    """Choose each subsystem's reliability on any structure, with a cost law of your choice.

    ``X`` holds the reliabilities. A subsystem with the reliability ``r`` costs
    ``cost * cost_law(r)``. This is ``ReliabilityRedundancy`` with one unit in each subsystem, and
    has the same proofs and attributes.

    Parameters
    ----------
    cost : array_like
        The factor of each subsystem's cost, at least 0. Here and below, give one value for each
        subsystem, or one for all.
    cost_law : Law or str or callable
        How the cost rises with a unit's reliability: a ``Law``, the name of one that has no
        parameters, or a function of an array whose last axis runs over the subsystems. Its values
        must be at least 0, and must not fall.
    target : float, optional
        The system's least reliability, above 0 and below 1. Minimising the cost alone needs a
        target.
    target_unreliability : float, optional
        The system's greatest unreliability, from 1e-100 to below 1, which keeps its digits however
        small it is. Give at most one of the two targets.
    budget : float, optional
        The greatest total cost, above 0. By default there is no limit.
    r_min, r_max : array_like, default 0.5 and 0.999999
        The range of a unit's reliability, within 0 to 1.
    structure : relmoo.systems.Structure, optional
        How the subsystems combine. By default they are in series.
    subsystem_of : array_like of int, optional
        For each part of the structure, the number of its subsystem, from 0. Parts with the same
        number are independent copies, which share their variables and each use resources. By
        default each part is a subsystem.
    objectives : str or iterable of str, default ("cost",)
        What to minimise: ``"cost"``, ``"unreliability"`` or both.
    names : iterable of str, optional
        The subsystems' names, which must differ. By default they are S1, S2 and so on.
    time_limit : float, default 60.0
        The seconds of processor time, above 0, after which the solver returns the best that it has
        found, with a bound.

    Raises
    ------
    InputError
        If a value is out of its range. The message names the subsystem.

    References
    ----------
    Tillman, Hwang, Fan and Lai (1970), "Optimal Reliability of a Complex System".

    Examples
    --------
    >>> problem = ContinuousAllocation(cost=[1, 3], cost_law="logarithmic", target=0.9)
    >>> problem.pareto_set().round(3).tolist()
    [[0.973, 0.924]]
    """

    _HAS_COUNTS = False

    def __init__(
        self,
        *,
        cost: ArrayLike,
        cost_law: LawLike,
        target: float | None = None,
        target_unreliability: float | None = None,
        budget: float | None = None,
        r_min: ArrayLike = 0.5,
        r_max: ArrayLike = 0.999999,
        structure: Structure | None = None,
        subsystem_of: ArrayLike | None = None,
        objectives: str | Iterable[str] = ("cost",),
        names: Iterable[str] | None = None,
        time_limit: float = 60.0,
    ) -> None:
        super().__init__(
            amounts={"cost": cost},
            cost_law=cost_law,
            limits={} if budget is None else {"cost": number("budget", budget, POSITIVE)},
            r_min=r_min,
            r_max=r_max,
            max_units=1,
            structure=structure,
            subsystem_of=subsystem_of,
            objectives=objectives,
            target=target,
            target_unreliability=target_unreliability,
            names=names,
            time_limit=time_limit,
        )
