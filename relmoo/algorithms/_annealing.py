"""Simulated annealing on an exterior penalty (Wang et al. 2013)."""

from typing import Any, Self

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import Box
from relmoo.algorithms._chains import MOST_PENALTY, Chains, PlainChains, Schedule
from relmoo.algorithms._search import Search
from relmoo.algorithms._tunable import Tunable
from relmoo.common import OPEN_UNIT, POSITIVE, Range, number
from relmoo.errors import InputError

#: Independent chains gain nothing from each other, so a few long ones do better than many short.
_PLAIN_CHAINS = 20


class PenaltySA(ArrayAlgorithm):
    """Simulated annealing for one objective, with inequality or equality constraints.

    Several chains make Metropolis moves on ``f + penalty × sum of squared violations``, with
    steps along their differences, or in whole numbers within and between subsystems. Frozen chains
    start anew. The result is the best feasible design seen.

    Parameters
    ----------
    pop_size
        The number of chains.
    cooling
        The most of its temperature that a generation keeps, once a chain is feasible.
    temperature, penalty
        Starting values, in the objective's unit. By default they come from its spread over the
        first designs. Each constraint is measured against its own spread.
    sampling, repair
        pymoo operators; ``sampling`` may also be an array or a population.

    Examples
    --------
    >>> import relmoo
    >>> relmoo.solve(relmoo.get_problem("punching-machine"), PenaltySA(), seed=1).gap < 1e-6
    True

    References
    ----------
    Wang, Yang, Chen, Li and Chen (2013), "Minimum Effort Reliability Allocation Method Considering
    Fuzzy Cost of Punching Machine Tools".
    """

    cooling = Tunable(OPEN_UNIT, searched=(0.8, 0.999))

    def __init__(
        self,
        pop_size: int = 100,
        *,
        cooling: float = 0.98,
        temperature: float | None = None,
        penalty: float | None = None,
        sampling: Any = None,
        repair: Any = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, sampling, repair, **kwargs)
        self.cooling = cooling
        self.temperature = (
            None if temperature is None else number("temperature", temperature, POSITIVE)
        )
        allowed = Range(0, MOST_PENALTY, open_low=True)
        self.penalty = None if penalty is None else number("penalty", penalty, allowed)

    @classmethod
    def published(cls, **overrides: Any) -> Self:
        """Return the defaults: the paper names the method, but gives no parameters."""
        return cls(**overrides)

    @classmethod
    def plain(cls, **overrides: Any) -> Self:
        """Return textbook annealing on an exterior penalty, which is all that the paper names.

        Twenty independent chains take random steps in about two variables. Each generation the
        temperature is multiplied by ``cooling``, and the penalty is divided by it.

        Parameters
        ----------
        **overrides
            Keywords of the constructor.

        Returns
        -------
        PenaltySA
            The baseline for a comparison, without this project's moves.

        Examples
        --------
        >>> PenaltySA.plain().pop_size
        20
        """
        return cls(**{"pop_size": _PLAIN_CHAINS} | overrides)._made_plain()

    def _check_objectives(self, n_obj: int) -> None:
        if n_obj != 1:
            raise InputError(
                f"PenaltySA is for one objective, not {n_obj}; use CulturalDMOPSO or BAVP"
            )

    def _new_search(self, box: Box) -> Search:
        schedule = Schedule(self.cooling, self.temperature, self.penalty)
        if self._is_plain:
            return PlainChains(self.pop_size, box, schedule)
        return Chains(self.pop_size, box, schedule, self._without)
