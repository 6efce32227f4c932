"""Counts and reliabilities in series, where the costs are convex.

For a multiplier, the least of hazard + multiplier × cost is found for each variable and count on
its own. A knapsack over those values lists the few count vectors that could beat the best design.
With its counts fixed the problem is convex, so each vector's own multiplier gives a sharp bound.
"""

import numpy as np

from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.exact._common import MULTIPLIER_RANGE
from relmoo.exact._continuous_model import COST, HAZARD, ContinuousModel, Designs, joined
from relmoo.exact._local_search import MAX_VECTORS, CountKnapsack, LocalSearch, held_column
from relmoo.systems.internal import hazard

#: The most turns of choosing the counts and the multiplier.
_ROUNDS = 12
#: Each step of the search for a minimum drops this share of the range, down to the last digit.
_DROPPED = 0.45
_SEARCH_STEPS = 70
#: Two values that differ by less than this share are tied.
_TIE = ROUNDING / 100
#: The share by which a priced sum may be too high, through float error.
_NOISE = 10 * ROUNDING


def _least_priced(model: ContinuousModel, units: Array, price: Array) -> Array:
    """Return each variable's least hazard + price × cost."""
    copies = np.bincount(model.variable_of)
    low, high = (np.log(end) + np.zeros(price.shape) for end in (model.low, model.high))

    def value(log_q: Array) -> Array:
        q = np.exp(log_q).clip(model.low, model.high)
        return np.asarray(copies * hazard(1 - q**units, q**units) + price * model.curve(q))

    for _ in range(_SEARCH_STEPS):
        left, right = low + _DROPPED * (high - low), high - _DROPPED * (high - low)
        # Next to a pole the cost is cut off, so a tie must lead away from it.
        is_left = value(left) < value(right) * (1 - _TIE)
        low, high = np.where(is_left, low, left), np.where(is_left, right, high)
    return np.asarray(np.minimum(value(low), value(high)) * (1 - _NOISE))


def _priced_counts(search: LocalSearch, multiplier: float) -> CountKnapsack:
    model = search.model
    counts = np.arange(model.price.shape[1]).clip(1)[:, None]
    price = np.where(model.price < np.inf, model.price, 0).T
    scores = _least_priced(model, counts, multiplier * price).T
    return CountKnapsack(model, search.ceilings, scores, search.deadline)


def _good_design(search: LocalSearch, goal: int) -> tuple[Designs, float]:
    """Choose the counts for a multiplier and the multiplier for the counts, until they repeat."""
    tried = search.vectors[[search.vectors.sum(axis=1).argmax()]]
    for _ in range(_ROUNDS):
        designs, multipliers = search.refined(search.start(tried), goal)
        multipliers = multipliers.clip(*MULTIPLIER_RANGE)
        if len(search.vectors) == 1:
            break
        choice = _priced_counts(search, multipliers[-1])
        found = choice.units(choice.knapsack.best().picks)
        if not len(found) or (tried == found).all(axis=1).any():
            break
        tried = np.r_[tried, found]
    best = search.ranks(designs, goal)[:1]
    return designs.rows(best), float(multipliers[best[0]])


def best_in_series(search: LocalSearch, goal: int) -> tuple[Designs, float]:
    """Return the best design for hazard or cost, and a bound on it. Some counts must fit."""
    model, held = search.model, held_column(goal)
    limit = with_allowance(search.ceilings[held]) + (model.unseen_hazard if held == HAZARD else 0)
    designs, multiplier = _good_design(search, goal)

    def bounds(priced: Array, multipliers: Array | float) -> Array:
        if goal == HAZARD:
            spent = multipliers * limit if limit < np.inf else 0
            return np.asarray(priced - spent - model.unseen_hazard)
        return np.asarray((priced - limit) / multipliers)

    # Any better design has a priced sum below that of the best goal, with the other at its limit.
    figures = model.figures(designs)[0]
    if (figures > with_allowance(search.ceilings)).any():
        return designs, 0.0
    figures[held] = limit if limit < np.inf else figures[held]
    rivals, is_complete = designs.units, True
    if len(search.vectors) > 1 or not search.is_complete:
        choice = _priced_counts(search, multiplier)
        ceiling = (figures[HAZARD] + multiplier * figures[COST]) * (1 + _NOISE)
        picks, is_complete = choice.knapsack.all_under(ceiling, MAX_VECTORS)
        rivals = np.r_[rivals, choice.units(picks)]
    refined, multipliers = search.refined(search.start(rivals), goal)
    multipliers, price = multipliers.clip(*MULTIPLIER_RANGE), model.prices(rivals)
    lows = bounds(
        _least_priced(model, rivals, multipliers[:, None] * price).sum(axis=1), multipliers
    )
    if goal == COST:
        lows = np.maximum(lows, (price * model.curve(model.high)).sum(axis=1))
        lows[model.hazard_of(model.low**rivals) > limit] = np.inf
    bound = lows.min()
    if not is_complete:
        bound = bounds(np.array(choice.knapsack.best().bound or 0), multiplier)
    designs = joined(designs, refined)
    return designs.rows(search.ranks(designs, goal)[:1]), float(max(bound, 0))
