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
_PENALTY = Range(0, MOST_PENALTY, open_low=True)


class PenaltySA(ArrayAlgorithm):
    """Simulated annealing for one objective, with inequality or equality constraints.

    Several chains make Metropolis moves on the objective plus a penalty times the sum of squared
    violations. They step along the differences between chains, or in whole numbers within and
    between subsystems, and start anew when they have frozen. The result is the best feasible
    design seen. ``plain`` gives textbook annealing, without those moves.

    Parameters
    ----------
    pop_size : int, default 100
        The number of chains, at least 2.
    cooling : float, default 0.98
        The factor on the temperature in each generation, above 0 and below 1. It applies once a
        chain is feasible, and the temperature falls faster when the chains draw together.
    temperature : float, optional
        The starting temperature, above 0, in the objective's unit. By default it is the
        objective's spread over the first designs.
    penalty : float, optional
        The starting penalty, above 0 and at most 1e150, in the objective's unit. By default it is
        ten times that spread. Each constraint's violation is measured against its own spread.
    sampling : pymoo.core.sampling.Sampling, array_like or Population, optional
        The first designs, one a row, or an operator that draws them. By default they are random.
    repair : pymoo.core.repair.Repair, optional
        An operator that changes each design before it is evaluated.
    **kwargs
        Keywords of pymoo's ``Algorithm``, such as ``termination`` and ``callback``.

    Raises
    ------
    InputError
        If a keyword is unknown, or a value is out of range. A run also raises it if the problem
        has more than one objective.

    References
    ----------
    Wang, Yang, Chen, Li and Chen (2013), "Minimum Effort Reliability Allocation Method Considering
    Fuzzy Cost of Punching Machine Tools".

    Examples
    --------
    >>> import relmoo
    >>> from relmoo.algorithms import PenaltySA
    >>> relmoo.solve(relmoo.get_problem("punching-machine"), PenaltySA(), seed=1).gap < 1e-6
    True
    """

    cooling = Tunable(
        "The factor on the temperature in each generation, above 0 and below 1.",
        OPEN_UNIT,
        searched=(0.8, 0.999),
    )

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
        self.penalty = None if penalty is None else number("penalty", penalty, _PENALTY)

    @classmethod
    def published(cls, **overrides: Any) -> Self:
        """Return the algorithm with its defaults, as the paper gives no parameters.

        It still makes this project's moves. For textbook annealing, use ``plain``.

        Parameters
        ----------
        **overrides
            Keywords of the constructor.

        Returns
        -------
        PenaltySA
            A new algorithm.

        Examples
        --------
        >>> from relmoo.algorithms import PenaltySA
        >>> PenaltySA.published().cooling
        0.98
        """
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
        >>> from relmoo.algorithms import PenaltySA
        >>> PenaltySA.plain().pop_size
        20
        """
        return cls(**{"pop_size": _PLAIN_CHAINS} | overrides)._made_plain()

    def _check_objectives(self, n_obj: int) -> None:
        if n_obj != 1:
            raise InputError(
                f"PenaltySA is for one objective, but this problem has {n_obj}; "
                "use CulturalDMOPSO or BAVP"
            )

    def _new_search(self, box: Box) -> Search:
        schedule = Schedule(self.cooling, self.temperature, self.penalty)
        if self._is_plain:
            return PlainChains(self.pop_size, box, schedule)
        return Chains(self.pop_size, box, schedule, self._without)
