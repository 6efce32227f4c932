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


class BAVP(ArrayAlgorithm):
    """The bat algorithm with a variable population, for one or several objectives.

    Parameters
    ----------
    pop_size, archive_size
        Bats at the start, and the most designs in a front; by default as many as bats.
    frequency
        The band from which a bat draws its pull toward the leader; the top is the whole way.
    pulse_rate
        The chance that a bat flies, and does not make a local walk beside the leader.
    step, loudness_decay
        A near jump of one variable spans at most ``step`` of the box for a silent bat, and four
        times that for a new one. Each success multiplies the loudness by the decay (alpha).
    variable_population
        Whether the population moves between 0.6 and 2 times ``pop_size``. It shrinks while the
        search advances, and starts anew when it stalls.
    ranking
        Whether ``recommended`` has the ``"lowest"`` index beta2, or the paper's ``"highest"``.
    sampling, repair
        pymoo operators; ``sampling`` may also be an array or a population.

    Examples
    --------
    >>> import relmoo
    >>> relmoo.solve(relmoo.get_problem("punching-machine"), BAVP(), seed=1).gap < 1e-6
    True

    References
    ----------
    Ren and Chen (2019), "Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm".
    """

    loudness_decay = Tunable(_POSITIVE_FRACTION, searched=(0.5, 1.0))
    pulse_rate = Tunable(FRACTION, searched=(0.0, 1.0))
    step = Tunable(_POSITIVE_FRACTION, searched=(0.01, 0.5))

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
        """Return the bats with the paper's parameters, its 300 generations among them."""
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
        """Return the bats with the paper's parameters, and only the steps that it describes.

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
        """mmAP, mmSTD and the number of bats, by generation."""
        self._running()
        return self._colony.trace

    @property
    def recommended(self) -> Array:
        """The feasible design that the index beta2 ranks first."""
        if not self.is_initialized:
            raise InputError("run the algorithm first; minimize() leaves it in result.algorithm")
        best = self._running().best
        if best.cv[0] > 0:
            raise InfeasibleError("no feasible design was found", proven=False)
        return np.array(best.X[beta2_ranking(best.F, highest=self.ranking == "highest")[0]])
