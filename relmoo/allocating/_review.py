"""What a design review asks of an allocation: the margins, and which parts carry the risk."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relmoo.allocating._importance import risk_shares
from relmoo.allocating._margins import (
    Standing,
    hazard_in,
    part_margin,
    present_figures,
    standing,
    system_margin,
)
from relmoo.allocating._origin import Origin
from relmoo.allocating._result import Allocation
from relmoo.common import Array
from relmoo.systems.internal import Mission, System, Target, criterion_of

#: Margins that agree to so many decimals are the same, as those of the ARINC method are.
_SAME_DECIMALS = 6


@dataclass(frozen=True)
class Changes:
    """Each part's margin, and the parts that must improve, with the most pressing first."""

    margins: list[float | None]
    short: list[int]

    @classmethod
    def of(cls, margins: list[float | None], shares: Array | None) -> "Changes":
        """Of parts with the same margin, the one with the larger share comes first."""
        short = [
            (round(margin, _SAME_DECIMALS), 0 if shares is None else -shares[k], k)
            for k, margin in enumerate(margins)
            if margin is not None and margin < 0
        ]
        return cls(margins, [k for *_, k in sorted(short)])

    @property
    def are_equal(self) -> bool:
        """Whether several parts must improve, and all by the same share."""
        cuts = {round(self.margins[k] or 0, _SAME_DECIMALS) for k in self.short}
        return len(self.short) > 1 and len(cuts) == 1


@dataclass(frozen=True)
class AllocationReview:
    """``shares`` has each part's share of the risk: ``today`` if that is known, else as required.

    ``system_margin`` is against the system's figure in the allocation, which may beat the target.
    """

    today: Standing | None
    changes: Changes
    assembly_margins: list[float | None]
    system_margin: float | None
    shares: Array | None
    #: For a method that optimises, its objective by name.
    cost: dict[str, float]


def review_allocation(allocation: Allocation, origin: Origin) -> AllocationReview:
    target, system = origin.target, allocation.system
    assert target is not None
    today, confidence = standing(present_figures(system), target), allocation.confidence
    if confidence and (confidence["present_achieved"] or 0) < confidence["level"]:
        # The stated figures may meet the target, but that is not enough.
        today = None
    prefix = "present_" if today else ""
    shares = shares_of_rows(origin.system, target, allocation.subsystems, prefix, origin.improve)
    return AllocationReview(
        today,
        Changes.of([part_margin(row, target) for row in allocation.subsystems], shares),
        [part_margin(row, target) for row in allocation.assemblies],
        system_margin(system, target),
        shares,
        _cost(allocation),
    )


def _cost(allocation: Allocation) -> dict[str, float]:
    if "cost" in allocation.system:
        return {"cost": allocation.system["cost"]}
    problem = allocation.problem
    # The problem has kept its optimum.
    return {problem.objective_names[0]: float(problem.pareto_front()[0, 0])} if problem else {}


def shares_of_rows(
    system: System,
    target: Target,
    rows: Sequence[Mapping[str, Any]],
    prefix: str = "",
    improve: str = "mtbf",
) -> Array | None:
    """Return each part's share of the risk, given a row of figures for each, if they suffice."""
    mission, parts = Mission(system, target), system.tree.is_part
    measure = "reliability" if target.has_mission else "failure_rate"
    if target.counts_repairs:
        measure = "availability"
    hazards = np.zeros(len(parts))
    hazards[parts] = np.array([hazard_in(row, measure, prefix) for row in rows], dtype=float)
    if measure == "failure_rate":
        hazards *= mission.hours
    if not np.isfinite(hazards).all():
        return None
    slopes = criterion_of(mission, improve).figures(hazards[None], slopes=True)[1]
    shares = risk_shares(hazards[parts], np.atleast_2d(slopes)[0, parts])
    return shares if shares.any() else None


def most_asked(reviews: Sequence[AllocationReview]) -> tuple[int, list[float]] | None:
    """Return the part of which several methods ask most, by their median, and its margins."""
    margins = np.array([review.changes.margins for review in reviews], dtype=float)
    medians = np.median(np.nan_to_num(margins, nan=math.inf, posinf=math.inf), axis=0)
    short = Changes.of(medians.tolist(), reviews[0].shares).short
    if not short:
        return None
    own = margins[:, short[0]]
    return short[0], own[~np.isnan(own)].tolist()
