"""Bounds a continuous problem module by module.

The hazards of modules in series add up, and so do their costs. So for any multiplier, the least of
cost + multiplier × hazard is the sum of each module's own least, and it bounds either figure at
the other's ceiling. If each module's part of the best design is that least, the bound is sharp.
"""

from dataclasses import dataclass

import numpy as np

from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.exact._balance import balanced, hazard_slopes
from relmoo.exact._best_designs import BestDesigns, Cases
from relmoo.exact._box_search import BoxSearch
from relmoo.exact._common import MULTIPLIER_RANGE, TINY
from relmoo.exact._continuous_model import COST, HAZARD, ContinuousModel, Designs
from relmoo.exact._local_search import CountKnapsack, held_column
from relmoo.systems.internal import connected_sets, modules_of, parts_below, series_of

#: The Newton steps that find a design's multiplier.
_STEPS = 200
#: The unreliabilities of a unit that are tried for each count, when pricing the resources.
_LEVELS = 100


@dataclass(frozen=True, eq=False)
class Piece:
    """Modules that share no variable with the rest. The single parts form one piece together."""

    variables: Array
    modules: list[int]
    is_coupled: bool

    def model(self, whole: ContinuousModel) -> ContinuousModel:
        """Return the model of this piece alone."""
        own = self.variables
        parts = np.flatnonzero(np.isin(whole.variable_of, own))
        return ContinuousModel(
            series_of(whole.structure, self.modules, parts.tolist()),
            own.searchsorted(whole.variable_of[parts]),
            whole.curve.subset(own),
            whole.best[own],
            whole.worst[own],
            whole.price[own],
            whole.use[own],
        )


def pieces_of(model: ContinuousModel) -> list[Piece]:
    """Split the variables. Those that the structure does not need go with the first piece."""
    modules = modules_of(model.structure)[1]
    members = [model.variable_of[parts_below(model.structure, ref)].tolist() for ref in modules]
    links = [(variable, variables[0]) for variables in members for variable in variables[1:]]
    root_of = {variable: own[0] for own in connected_sets(model.size, links) for variable in own}
    roots = [root_of[variables[0]] for variables in members]
    coupled = {root for root, ref in zip(roots, modules, strict=True) if ref < 0}
    by_piece: dict[int, list[int]] = {}
    for position, root in enumerate(roots):
        by_piece.setdefault(root if root in coupled else -1, []).append(position)
    idle = set(range(model.size)).difference(*members)
    pieces = []
    for root, positions in by_piece.items():
        own = np.array(sorted(idle.union(*(members[k] for k in positions))))
        pieces.append(Piece(own, [modules[k] for k in positions], root in coupled))
        idle = set()
    return pieces


def resource_prices(
    model: ContinuousModel, goal: int, ceilings: Array, design: Designs, deadline: float
) -> Array:
    """Return what a unit of each resource is worth in cost, in a linear model around one design."""
    held, prices = held_column(goal), np.zeros(model.use.shape[2])
    is_limited = ceilings[COST + 1 :] < np.inf
    if not is_limited.any() or ceilings[held] == np.inf:
        return prices
    multiplier = balanced(model, design, held, ceilings[held], _STEPS, deadline)[1]
    slopes = hazard_slopes(model, design.q**design.units, np.ones(design.units.shape, dtype=int))[1]
    q = np.geomspace(model.reachable, model.high, _LEVELS)
    counts = np.arange(model.price.shape[1])[:, None, None]
    spent = np.where(model.price < np.inf, model.price, 0).T[:, None] * model.curve(q)
    scores = (spent + slopes / multiplier.clip(*MULTIPLIER_RANGE) * q**counts).min(axis=1).T
    knapsack = CountKnapsack(
        model, np.r_[np.inf, np.inf, ceilings[COST + 1 :]], scores, deadline=0
    ).knapsack
    if knapsack.possible:
        prices[is_limited] = knapsack.prices
    return prices


def bound_by_modules(
    model: ContinuousModel,
    pieces: list[Piece],
    cases: Cases,
    designs: Designs,
    prices: Array,
    deadline: float,
    most_work: float,
) -> tuple[Array, Designs]:
    """Return a bound for each case, and a design made of the pieces' own best."""
    held = held_column(cases.goal)
    limit = cases.ceilings[:, held]
    multipliers = 1 / balanced(model, designs, held, limit, _STEPS, deadline)[1].clip(
        *MULTIPLIER_RANGE
    )
    hazards, costs = model.figures(designs).T[:2]
    credit = np.where(prices > 0, with_allowance(cases.ceilings[:, COST + 1 :]), 0) @ prices
    weighed = multipliers * hazards
    goal_share = (costs if held == HAZARD else weighed) / (costs + weighed + credit + TINY)
    least_use = model.use.min(axis=1)
    total, best = np.zeros(len(limit)), Designs(designs.q.copy(), designs.units.copy())
    for piece in pieces:
        own = piece.variables
        ceilings = np.full(cases.ceilings.shape, np.inf)
        others_use = least_use.sum(axis=0) - least_use[own].sum(axis=0)
        ceilings[:, COST + 1 :] = with_allowance(cases.ceilings[:, COST + 1 :]) - others_use
        priced = Cases(COST, ceilings, cases.tolerance * goal_share, multipliers)
        start = Designs(designs.q[:, own], designs.units[:, own])
        own_best = BestDesigns(piece.model(model), priced, start, prices)
        search = BoxSearch(own_best)
        search.run(deadline, most_work / len(pieces))
        total += search.bounds
        best.q[:, own], best.units[:, own] = own_best.designs
    total = total * (1 - ROUNDING) - credit - multipliers * model.unseen_hazard
    if held == HAZARD:
        bounds = total - multipliers * with_allowance(limit)
    else:
        bounds = (total - with_allowance(limit)) / multipliers
    return bounds, balanced(model, best, held, limit, _STEPS, deadline)[0]
