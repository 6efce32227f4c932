"""The cultural multi-objective particle swarm (Hong et al. 2017, Section 3.5)."""

from typing import Any, Self

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import Box
from relmoo.algorithms._search import Search
from relmoo.algorithms._swarm import CulturalSwarm, PlainSwarm, SwarmSettings
from relmoo.algorithms._tunable import Tunable
from relmoo.common import FRACTION, NON_NEGATIVE, choice, count
from relmoo.errors import InputError


class CulturalDMOPSO(ArrayAlgorithm):
    """A particle swarm with an elitist archive and a belief space, for two or more objectives.

    Each particle is a design that flies toward its own best position and toward a leader from
    the archive of the best designs. The belief space learns which changes have improved the
    archive, and places most particles near their leaders by those changes. Its moves are this
    project's; ``plain`` gives the paper's steps alone.

    Parameters
    ----------
    pop_size : int, default 100
        The number of particles, at least 2.
    archive_size : int, optional
        The most designs in the result, at least 2. By default it is ``pop_size``.
    inertia : float, default 0.4
        The share of its velocity that a particle keeps, from 0 to 1.
    leader_step : float, default 2.0
        The strongest pull toward the leader (cg in the paper), as a multiple of the distance to
        it, at least 0.
    mutation_probability : float, default 0.1
        The chance, from 0 to 1, that polynomial mutation changes a variable of a flying particle.
    mutation_index : float, default 20.0
        The distribution index of that mutation, at least 0. A larger one gives smaller changes.
    pruning : {"contribution", "crowding"}, default "contribution"
        Which designs a full archive drops: those that add least to the front, which also presses
        toward the true front, or those of least crowding distance, as in the paper.
    culture : bool, default True
        Whether the belief space steers particles. Without it, every particle flies.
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
        has only one objective.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product Optimization
    Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and Cultural-Based DMOPSO
    Using Crowding Distance Sorting".

    Examples
    --------
    >>> import relmoo
    >>> from relmoo.algorithms import CulturalDMOPSO
    >>> len(relmoo.solve(relmoo.get_problem("cnc-machine-tool"), CulturalDMOPSO(), seed=1).F)
    100
    """

    inertia = Tunable(
        "The share of its velocity that a particle keeps, from 0 to 1.",
        FRACTION,
        searched=(0.0, 0.9),
    )
    leader_step = Tunable(
        "The strongest pull toward the leader, as a multiple of the distance, at least 0.",
        NON_NEGATIVE,
        searched=(1.0, 3.0),
    )
    mutation_probability = Tunable(
        "The chance that a flying particle mutates, from 0 to 1.", FRACTION, searched=(0.0, 1.0)
    )
    mutation_index = Tunable(
        "The distribution index of polynomial mutation, at least 0.",
        NON_NEGATIVE,
        searched=(3.0, 50.0),
    )

    def __init__(
        self,
        pop_size: int = 100,
        *,
        archive_size: int | None = None,
        inertia: float = 0.4,
        leader_step: float = 2.0,
        mutation_probability: float = 0.1,
        mutation_index: float = 20.0,
        pruning: str = "contribution",
        culture: bool = True,
        sampling: Any = None,
        repair: Any = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, sampling, repair, **kwargs)
        size = pop_size if archive_size is None else archive_size
        self._archive_size = count("archive_size", size, least=2)
        self.inertia, self.leader_step = inertia, leader_step
        self.mutation_probability, self.mutation_index = mutation_probability, mutation_index
        self._by_crowding = choice("pruning", pruning, ("contribution", "crowding")) == "crowding"
        self._culture = bool(culture)

    @classmethod
    def published(cls, **overrides: Any) -> Self:
        """Return the algorithm with the paper's parameters: 100 particles and 200 generations.

        It prunes by crowding distance, but still makes this project's moves. For the paper's
        steps alone, use ``plain``.

        Parameters
        ----------
        **overrides
            Keywords of the constructor.

        Returns
        -------
        CulturalDMOPSO
            A new algorithm.

        Examples
        --------
        >>> from relmoo.algorithms import CulturalDMOPSO
        >>> CulturalDMOPSO.published().leader_step
        2.0
        """
        paper: dict[str, Any] = {
            "pop_size": 100,
            "archive_size": 100,
            "inertia": 0.4,
            "leader_step": 2.0,
            "mutation_probability": 0.1,
            "mutation_index": 20.0,
            "pruning": "crowding",
            "termination": ("n_gen", 200),
        }
        return cls(**paper | overrides)

    @classmethod
    def plain(cls, **overrides: Any) -> Self:
        """Return the algorithm with the paper's parameters, and only the steps that it describes.

        Every particle flies and may mutate. The belief space is the archive alone, which is cut
        by crowding distance and supplies the leaders.

        Parameters
        ----------
        **overrides
            Keywords of the constructor, apart from ``culture``.

        Returns
        -------
        CulturalDMOPSO
            The baseline for a comparison, without this project's moves.

        Raises
        ------
        InputError
            If ``culture`` is given.

        Examples
        --------
        >>> from relmoo.algorithms import CulturalDMOPSO
        >>> CulturalDMOPSO.plain().inertia
        0.4
        """
        if "culture" in overrides:
            raise InputError(
                "culture turns this project's moves on or off, and the plain form has none of "
                "them; leave culture out"
            )
        return cls.published(**overrides)._made_plain()

    def _check_objectives(self, n_obj: int) -> None:
        if n_obj < 2:
            raise InputError(
                "CulturalDMOPSO needs two or more objectives; for one, use PenaltySA or BAVP"
            )

    def _new_search(self, box: Box) -> Search:
        settings = SwarmSettings(
            self._archive_size,
            self.inertia,
            self.leader_step,
            self.mutation_probability,
            self.mutation_index,
            self._by_crowding,
            self._culture,
        )
        if self._is_plain:
            return PlainSwarm(self.pop_size, box, settings)
        return CulturalSwarm(self.pop_size, box, settings, self._without)
