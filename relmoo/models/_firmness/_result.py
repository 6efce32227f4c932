"""What uncertainty_analysis() returns."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class UncertaintyAnalysis:
    """How far a model's answer can move within the experts' evidence.

    :func:`uncertainty_analysis` returns it. Each parameter is also an attribute.

    Every range has a ``basis``. An ``"exact"`` range is all that the evidence allows. Both ends of
    a ``"sampled"`` range were reached, so the true range can only be wider. A ``"bound"`` has an
    exact best value, and a worst value that is never exceeded. With fuzzy ratings there is a range
    for each ``level`` from 0 to 1, over the values whose membership is at least that level. For
    other evidence the ``level`` is None.

    Parameters
    ----------
    requirement : str
        What is required of a subsystem: ``"reliability"``, ``"unreliability"`` or
        ``"failure_rate"``. For minimum effort with redundancy or wear-out it is ``"share_kept"``,
        the share of its present hazard that the subsystem may keep.
    requirements : list of dict
        For each subsystem's ``name`` and each ``level``: the ``recommended`` requirement, the
        ``low`` and ``high`` end of its range, and the ``basis``.
    costs : list of dict
        For each ``design``, ``quantity`` and ``level``: the ``stated``, ``best`` and ``worst``
        value, and the ``basis``. The recommended design comes first. ``worst`` is None if it has
        no limit.
    rankings : list of dict
        The recommended ranking of the subsystems and the most frequent ones, each with its
        ``order``, its ``share`` of the draws, and ``is_recommended``. The key ``by`` is
        ``"requirement"`` for a ranking with the strictest requirement first. Pairwise judgements
        also give rankings by ``"weight"``, with the highest cost weight first.
    strictest : list of dict
        Each subsystem's ``name``, and the ``share`` of draws in which it has the strictest
        requirement.
    schemes : list of dict
        For each rated scheme of a low-carbon model: its ``caution``, the ``share`` of draws in
        which it scores highest, and ``is_recommended``.
    judgements : list of dict
        The vague judgements, with the most influential first. Each has its ``name``, its ``low``
        and ``high`` end, and its total Sobol index for the ``requirements``, the ``cost`` and the
        choice of ``scheme``. An index runs from 0 to 1, and is None for what does not vary.
    share_basis : {"exact", "sampled"}
        Whether the shares count every combination of the judgements, or a sample of them.
    samples : int
        The number of draws or combinations behind the shares.
    seed : int
        The seed of the draws.
    notes : list of str
        What was varied, what was held fixed, and how the draws were made.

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
