"""Says what puts a target out of reach, and what the best is that can be reached."""

from dataclasses import replace

import numpy as np

from relmoo.common import Array, listed, shown, with_allowance
from relmoo.errors import InfeasibleError
from relmoo.systems._criteria import Criterion
from relmoo.systems._mission import Mission

#: The parts that are named make up this share of what is left of the system's failures.
_NAMED_SHARE = 0.9
#: A common cause is named if the best figure would be lower by this share without it.
_TELLING_SHARE = 0.1


def obstacles(criterion: Criterion, best: Array) -> str:
    """Name what limits the system when each node has its ``best`` hazard, and word that limit."""
    system = criterion.mission.system
    tree, best = system.tree, np.where(system.tree.is_part, best, 0)
    figures, slopes = criterion.figures(best[None], slopes=True)
    shares = np.where(tree.is_part, np.nan_to_num(slopes[0] * best), 0)
    order = np.argsort(-shares, kind="stable")
    named = order[: 1 + (shares[order].cumsum() < _NAMED_SHARE * shares.sum()).sum()]
    causes = []
    for nodes, kind in (
        (named[system.fixed[named]], "the fixed part"),
        (named[~system.fixed[named]], "the ceiling of the part"),
    ):
        if len(nodes):
            names = listed(shown(tree.labels[node]) for node in nodes.tolist())
            causes.append(f"{kind}{'s' if len(nodes) > 1 else ''} {names}")
    holds_named = tree.sum_of_parts(1.0 * np.isin(np.arange(len(tree)), named)) > 0
    groups = np.flatnonzero(holds_named & (system.groups.common_cause > 0)).tolist()
    plain = criterion.plain
    if groups and _without_common_cause(plain).of(best) < (1 - _TELLING_SHARE) * plain.of(best):
        causes.insert(0, f"the common cause of {listed(shown(tree.labels[k]) for k in groups)}")
    reachable = criterion.mission.target.worded(criterion.in_own_terms(float(figures[0])))
    return f"The best that can be reached is {reachable}, because of {' and '.join(causes)}"


def _without_common_cause(criterion: Criterion) -> Criterion:
    mission: Mission = criterion.mission
    groups = mission.system.groups
    independent = replace(groups, common_cause=0 * groups.common_cause)
    return type(criterion)(replace(mission, system=replace(mission.system, redundancy=independent)))


def out_of_reach(criterion: Criterion, best: Array) -> InfeasibleError:
    """Return the error for a target that is not met short of the ``best`` hazards."""
    target = criterion.mission.target
    if with_allowance(criterion.of(best)) < criterion.allowed * (1 - criterion.SAFETY):
        return InfeasibleError(
            f"{target} needs parts so near to their ceilings that their cost is beyond any "
            "number. Relax the target, or choose another method",
            proven=False,
        )
    return InfeasibleError(
        f"{target} cannot be reached. {obstacles(criterion, best)}. Relax the target, or let those "
        "parts improve"
    )
