"""A search for integer problems whose evaluations are dear. It is this project's own."""

from typing import Any, Self

from pymoo.core.termination import Termination

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import Box
from relmoo.algorithms._rounds import Rounds
from relmoo.algorithms._search import Search
from relmoo.common import first
from relmoo.errors import InputError

#: Without a termination, the search ends when so many new starts in a row have gained nothing.
_IDLE_STARTS = 5


class _DefaultTermination(Termination):  # type: ignore[misc]
    """pymoo's default counts generations without a gain, and a large survey has many of those."""

    def _update(self, algorithm: Any) -> float:
        return float(algorithm._running().starts_without_gain / (_IDLE_STARTS + 1))


class SubsystemSearch(ArrayAlgorithm):
    """A search for one objective in whole numbers, which needs few evaluations.

    It is this project's own, and follows no paper. It evaluates each small change of one
    subsystem, assumes that their effects add up, and then evaluates only the combinations that it
    predicts to be best. It sees only the problem's ``evaluate`` and ``variable_groups``; without
    groups, each variable is a subsystem. It proposes no design twice, and ends when it has tried
    them all. Without a termination, it ends after five new starts that gain nothing.

    Parameters
    ----------
    pop_size : int, default 20
        The number of starting designs, and the most designs that are evaluated at a time.
    sampling, repair : pymoo operators, optional
        ``sampling`` may also be an array or a population. The search starts from its best design.
    **kwargs
        The keywords of pymoo's ``Algorithm``.

    Raises
    ------
    InputError
        If the problem has several objectives, or a variable that is no whole number.

    Examples
    --------
    >>> import relmoo
    >>> problem = relmoo.get_problem("rap-fyffe-33-mixing")
    >>> found = relmoo.solve(problem, SubsystemSearch(), termination=("n_eval", 3000), seed=1)
    >>> round(float(1 - found.F[0, 0]), 6)
    0.986811
    """

    def __init__(
        self, pop_size: int = 20, *, sampling: Any = None, repair: Any = None, **kwargs: Any
    ) -> None:
        super().__init__(pop_size, sampling, repair, **kwargs)

    def setup(
        self, problem: Any, verbose: bool = False, progress: bool = False, **kwargs: Any
    ) -> Self:
        if self.termination is None and kwargs.get("termination") is None:
            kwargs["termination"] = _DefaultTermination()
        return super().setup(problem, verbose, progress, **kwargs)

    def _check_objectives(self, n_obj: int) -> None:
        if n_obj != 1:
            raise InputError(
                f"SubsystemSearch is for one objective, not {n_obj}; use CulturalDMOPSO or BAVP"
            )

    def _new_search(self, box: Box) -> Search:
        if (column := first(~box.integer)) is not None:
            raise InputError(
                f"SubsystemSearch is for whole numbers, but variable {column} is real; declare "
                "vtype=int, or use PenaltySA or BAVP"
            )
        return Rounds(self.pop_size, box, self._without)
