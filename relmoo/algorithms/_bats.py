"""The bat algorithm with a variable population (Ren and Chen 2019, Section II)."""

from typing import Any, Self

import numpy as np

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import Box
from relmoo.algorithms._colony import Colony, ColonySettings, PlainColony
from relmoo.algorithms._search import Search
from relmoo.algorithms._trace import Trace
from relmoo.algorithms._tunable import Tunable
from relmoo.common import FRACTION, POSITIVE, Array, Range, at, choice, count, number
from relmoo.decision import beta2_ranking
from relmoo.errors import InfeasibleError, InputError
from relmoo.uncertainty import Interval

_POSITIVE_FRACTION = Range(0, 1, open_low=True)
_NOT_RUN = "this algorithm has not been run; minimize() runs a copy, which is result.algorithm"


class BAVP(ArrayAlgorithm):
    """The bat algorithm with a variable population, for one or several objectives.

    Each bat is a design. It flies toward a leader, which is one of the best designs, or takes a
    short random walk beside it. A bat starts with a loudness of 1 and grows quieter with each
    success, which shortens its jumps. This project adds further moves; ``plain`` gives the
    paper's steps alone.

    Parameters
    ----------
    pop_size : int, default 100
        The number of bats at the start, at least 2.
    archive_size : int, optional
        The most designs in the front of several objectives, at least 2. By default it is
        ``pop_size``.
    frequency : tuple of float, default (20000, 500000)
        The lowest and the highest frequency, above 0. Only their ratio counts: a bat that draws
        the highest is pulled the whole way to its leader.
    loudness_decay : float, default 0.9
        The factor on a bat's loudness after each success (alpha in the paper), above 0 and at
        most 1.
    pulse_rate : float, default 0.8
        The chance, from 0 to 1, that a bat flies and does not walk beside the leader.
    step : float, default 0.1
        The longest small jump of a silent bat, as a share of a variable's range, above 0 and at
        most 1. That of a new bat is four times as long.
    variable_population : bool, default True
        Whether the number of bats falls from 2 to 0.6 times ``pop_size``, and a new colony starts
        when the search stalls.
    ranking : {"lowest", "highest"}, default "lowest"
        Whether ``recommended`` is the design of lowest index beta2, which is the most balanced
        one, or that of highest index, as in the paper.
    sampling : pymoo.core.sampling.Sampling, array_like or Population, optional
        The first designs, one a row, or an operator that draws them. By default they are random.
    repair : pymoo.core.repair.Repair, optional
        An operator that changes each design before it is evaluated.
    **kwargs
        Keywords of pymoo's ``Algorithm``, such as ``termination`` and ``callback``.

    Raises
    ------
    InputError
        If a keyword is unknown, or a value is out of range.

    References
    ----------
    Ren and Chen (2019), "Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm".

    Examples
    --------
    >>> import relmoo
    >>> from relmoo.algorithms import BAVP
    >>> relmoo.solve(relmoo.get_problem("punching-machine"), BAVP(), seed=1).gap < 1e-6
    True
    """

    loudness_decay = Tunable(
        "The factor on a bat's loudness after each success, above 0 and at most 1.",
        _POSITIVE_FRACTION,
        searched=(0.5, 1.0),
    )
    pulse_rate = Tunable(
        "The chance that a bat flies and does not walk, from 0 to 1.", FRACTION, searched=(0.0, 1.0)
    )
    step = Tunable(
        "A silent bat's longest small jump, as a share of the range, above 0 and at most 1.",
        _POSITIVE_FRACTION,
        searched=(0.01, 0.5),
    )

    def __init__(
        self,
        pop_size: int = 100,
        *,
        archive_size: int | None = None,
        frequency: tuple[float, float] = (20e3, 500e3),
        loudness_decay: float = 0.9,
        pulse_rate: float = 0.8,
        step: float = 0.1,
        variable_population: bool = True,
        ranking: str = "lowest",
        sampling: Any = None,
        repair: Any = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, sampling, repair, **kwargs)
        with at("frequency"):
            band = Interval.of(frequency)
            number("the lower end", band.low, POSITIVE)
        self.ranking = choice("ranking", ranking, ("lowest", "highest"))
        size = pop_size if archive_size is None else archive_size
        self._archive_size = count("archive_size", size, least=2)
        self._lowest_frequency = band.low / band.high
        self.loudness_decay, self.pulse_rate, self.step = loudness_decay, pulse_rate, step
        self._variable_population = bool(variable_population)

    @classmethod
    def published(cls, **overrides: Any) -> Self:
        """Return the algorithm with the paper's parameters: 60 bats and 300 generations.

        It still makes this project's moves. For the paper's steps alone, use ``plain``.

        Parameters
        ----------
        **overrides
            Keywords of the constructor.

        Returns
        -------
        BAVP
            A new algorithm.

        Examples
        --------
        >>> from relmoo.algorithms import BAVP
        >>> BAVP.published().pop_size
        60
        """
        paper: dict[str, Any] = {
            "pop_size": 60,
            "frequency": (20e3, 500e3),
            "loudness_decay": 0.9,
            "step": 0.1,
            "termination": ("n_gen", 300),
        }
        return cls(**paper | overrides)

    @classmethod
    def plain(cls, **overrides: Any) -> Self:
        """Return the algorithm with the paper's parameters, and only the steps that it describes.

        A bat flies toward the leader, or walks beside it by up to ``step`` times its loudness. It
        accepts a better design with its loudness as the chance. The population moves between 0.6
        and 1 times ``pop_size``, and ``recommended`` has the highest beta2.

        Parameters
        ----------
        **overrides
            Keywords of the constructor.

        Returns
        -------
        BAVP
            The baseline for a comparison, without this project's moves.

        Examples
        --------
        >>> from relmoo.algorithms import BAVP
        >>> BAVP.plain().pop_size
        60
        """
        return cls.published(**{"ranking": "highest"} | overrides)._made_plain()

    def _new_search(self, box: Box) -> Search:
        settings = ColonySettings(
            self._archive_size,
            self._lowest_frequency,
            self.loudness_decay,
            self.pulse_rate,
            self.step,
            self._variable_population,
        )
        self._colony: PlainColony | Colony = (
            PlainColony(self.pop_size, box, settings)
            if self._is_plain
            else Colony(self.pop_size, box, settings, self._without)
        )
        return self._colony

    @property
    def trace(self) -> Trace:
        """The bats' fitness and their number in each generation (the paper's Figure 8).

        Fitness is the objective, or with several objectives the index beta2.

        Returns
        -------
        Trace
            An object with four arrays and a method. ``mean`` is the mean fitness, and ``mmap`` is
            its running mean. ``mmstd`` is the running mean of the fitness's standard deviation,
            and ``population`` is the number of bats. ``plot(axes=None)`` draws the trend.

        Raises
        ------
        InputError
            If the algorithm has not been set up.

        Examples
        --------
        >>> import relmoo
        >>> from pymoo.optimize import minimize
        >>> from relmoo.algorithms import BAVP
        >>> result = minimize(relmoo.get_problem("punching-machine"), BAVP(), ("n_gen", 3), seed=1)
        >>> result.algorithm.trace.population.tolist()
        [100, 200, 196]
        """
        if self._search is None:
            raise InputError(_NOT_RUN)
        return self._colony.trace

    @property
    def recommended(self) -> Array:
        """The design of the front that the index beta2 ranks first.

        The index is the standard deviation of a design's scaled objectives over their mean. The
        constructor's ``ranking`` says whether the lowest or the highest is first.

        Returns
        -------
        numpy.ndarray
            The variables of a feasible design. With one objective, it is the best design.

        Raises
        ------
        InputError
            If the algorithm has not been run.
        InfeasibleError
            If it found no feasible design.

        Examples
        --------
        >>> import relmoo
        >>> from pymoo.optimize import minimize
        >>> from relmoo.algorithms import BAVP
        >>> result = minimize(relmoo.get_problem("cnc-machine-tool"), BAVP(), ("n_gen", 20), seed=1)
        >>> result.algorithm.recommended.tolist() in result.X.tolist()
        True
        """
        if not self.is_initialized:
            raise InputError(_NOT_RUN)
        best = self._current_search().best
        if best.cv[0] > 0:
            raise InfeasibleError("no feasible design was found", proven=False)
        order = beta2_ranking(best.F, highest=self.ranking == "highest")
        return np.array(best.X[order[0]])
