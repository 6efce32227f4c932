"""A search for integer problems whose evaluations are expensive. It is this project's own."""

from typing import Any, Self

from pymoo.core.termination import Termination

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import Box
from relmoo.algorithms._rounds import Rounds
from relmoo.algorithms._search import Search
from relmoo.common import first
from relmoo.errors import InputError

#: Without a termination, the search ends when so many restarts in a row have gained nothing.
_IDLE_RESTARTS = 5


class _DefaultTermination(Termination):  # type: ignore[misc]
    """Counts restarts without a gain. pymoo's default would stop in the middle of a long survey."""

    def _update(self, algorithm: Any) -> float:
        return float(algorithm._current_search().restarts_without_gain / (_IDLE_RESTARTS + 1))


class SubsystemSearch(ArrayAlgorithm):
    """A search for one objective in whole numbers, which needs few evaluations.

    It evaluates each small change of one subsystem, assumes that their effects add up, and then
    evaluates only the combinations that it predicts to be best. The problem's ``variable_groups``
    say which variables form a subsystem; without them, each variable is one. It proposes no design
    twice, and ends when it has tried them all. Without a termination, it ends after five restarts
    that gain nothing. The method is this project's own, and follows no paper.

    Parameters
    ----------
    pop_size : int, default 20
        The number of starting designs, and the most that are evaluated at a time; at least 2.
    sampling : pymoo.core.sampling.Sampling, array_like or Population, optional
        The first designs, one a row, or an operator that draws them. The search starts from the
        best. By default they run evenly from the lower bounds to the upper ones.
    repair : pymoo.core.repair.Repair, optional
        An operator that changes each design before it is evaluated.
    **kwargs
        Keywords of pymoo's ``Algorithm``, such as ``termination`` and ``callback``.

    Raises
    ------
    InputError
        If a keyword is unknown, or a value is out of range. A run also raises it if the problem
        has several objectives, or a variable that is not a whole number.

    Examples
    --------
    >>> import relmoo
    >>> from relmoo.algorithms import SubsystemSearch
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
        """Prepare a run on a problem. pymoo's ``minimize`` calls this.

        Parameters
        ----------
        problem : pymoo.core.problem.Problem
            A problem with one objective, whose variables are bounded whole numbers.
        verbose : bool, default False
            Whether to print a line for each generation.
        progress : bool, default False
            Whether to show a progress bar.
        **kwargs
            Keywords of pymoo's ``Algorithm``, such as ``termination`` and ``seed``. Without a
            termination, the run ends after five restarts that gain nothing.

        Returns
        -------
        SubsystemSearch
            This algorithm, ready for ``next``, ``ask`` or ``run``.

        Raises
        ------
        InputError
            If a keyword is unknown, or the problem is of another kind.

        Examples
        --------
        >>> import relmoo
        >>> from relmoo.algorithms import SubsystemSearch
        >>> problem = relmoo.get_problem("rap-fyffe-33-mixing")
        >>> search = SubsystemSearch().setup(problem, termination=("n_eval", 100), seed=1)
        >>> result = search.run()
        >>> search.evaluator.n_eval
        100
        """
        if self.termination is None and kwargs.get("termination") is None:
            kwargs["termination"] = _DefaultTermination()
        return super().setup(problem, verbose, progress, **kwargs)

    def _check_objectives(self, n_obj: int) -> None:
        if n_obj != 1:
            raise InputError(
                f"SubsystemSearch is for one objective, but this problem has {n_obj}; "
                "use CulturalDMOPSO or BAVP"
            )

    def _new_search(self, box: Box) -> Search:
        if (column := first(~box.integer)) is not None:
            raise InputError(
                f"SubsystemSearch is for whole numbers, but variable {column} is real; declare "
                "vtype=int, or use PenaltySA or BAVP"
            )
        return Rounds(self.pop_size, box, self._without)
