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

    Parameters
    ----------
    pop_size, archive_size
        Particles, and the most designs in the result; by default as many as particles.
    inertia, leader_step
        The share of its velocity that a particle keeps, and its pull toward the leader (cg).
    mutation_probability, mutation_index
        Polynomial mutation of one variable of a flying particle.
    pruning
        How a full archive is cut: by ``"crowding"`` distance, or by each design's
        ``"contribution"`` to the front, which also presses toward the true front.
    culture
        Whether the belief space steers particles. Turn it off to measure its worth.
    sampling, repair
        pymoo operators; ``sampling`` may also be an array or a population.

    Examples
    --------
    >>> import relmoo
    >>> len(relmoo.solve(relmoo.get_problem("cnc-machine-tool"), CulturalDMOPSO(), seed=1).F)
    100

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product Optimization
    Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and Cultural-Based DMOPSO
    Using Crowding Distance Sorting".
    """

    inertia = Tunable(FRACTION, searched=(0.0, 0.9))
    leader_step = Tunable(NON_NEGATIVE, searched=(1.0, 3.0))
    mutation_probability = Tunable(FRACTION, searched=(0.0, 1.0))
    mutation_index = Tunable(NON_NEGATIVE, searched=(3.0, 50.0))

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
        """Return the swarm with the paper's parameters, its 200 generations among them."""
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
        """Return the swarm with the paper's parameters, and only the steps that it describes.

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

        Examples
        --------
        >>> CulturalDMOPSO.plain().inertia
        0.4
        """
        if "culture" in overrides:
            raise InputError("the plain swarm has none of this project's culture to turn on or off")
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
