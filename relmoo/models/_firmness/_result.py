"""What uncertainty_analysis() returns."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class UncertaintyAnalysis:
    """How far a model's answer can move within its evidence. Each list holds dictionaries.

    Every range has a ``basis``. An ``"exact"`` range is all that the evidence allows. Both ends of
    a ``"sampled"`` one were reached, so the true range can only be wider. A ``"bound"`` has an
    exact best value, and a worst value that is never exceeded. ``level`` is the least membership of
    the fuzzy ratings, and None for other evidence.

    Attributes
    ----------
    requirement : str
        What is required of a subsystem: ``"reliability"``, ``"unreliability"``, ``"failure_rate"``
        or, for minimum effort with redundancy or wear-out, the ``"share_kept"`` of its hazard.
    requirements : list
        By subsystem and level: ``name``, ``level``, ``recommended``, ``low``, ``high``, ``basis``.
    costs : list
        By ``design``, ``quantity`` and ``level``: the ``stated``, ``best`` and ``worst`` value, and
        the ``basis``. The recommended design comes first. ``worst`` is None if it has no limit.
    rankings : list
        The recommended ranking and the most frequent ones: the ``order`` of the subsystems, its
        ``share`` of the draws, and ``is_recommended``. They are ranked ``by`` ``"requirement"``,
        strictest first, and with pairwise judgements also by cost ``"weight"``, highest first.
    strictest : list
        Each subsystem's ``name``, and the ``share`` of the draws in which it ranks first.
    schemes : list
        For rated low-carbon schemes: ``caution``, ``share`` of wins, and ``is_recommended``.
    judgements : list
        Those that matter most, first: ``name``, ``low``, ``high``, and the total Sobol index for
        the ``requirements``, the ``cost`` and the choice of ``scheme``, or None if that is fixed.
    share_basis : str
        ``"exact"`` if the shares count every combination of the judgements, or ``"sampled"``.
    samples, seed : int
        The number of draws or combinations behind the shares, and the seed.
    notes : list of str
        What was varied, what was held, and how it was drawn.

    Examples
    --------
    >>> import relmoo
    >>> found = relmoo.uncertainty_analysis("spindle-system", samples=64)
    >>> found.requirement, found.requirements[0]["basis"]
    ('failure_rate', 'exact')
    """

    requirement: str
    requirements: list[dict[str, Any]] = field(repr=False)
    costs: list[dict[str, Any]]
    rankings: list[dict[str, Any]] = field(repr=False)
    strictest: list[dict[str, Any]] = field(repr=False)
    schemes: list[dict[str, Any]] = field(repr=False)
    judgements: list[dict[str, Any]] = field(repr=False)
    share_basis: str
    samples: int
    seed: int
    notes: list[str] = field(repr=False)
