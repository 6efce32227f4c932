"""The multipliers of a multiple-choice knapsack's linear relaxation, by column generation.

A small linear programme blends the designs known so far. Its multipliers price the limits, and the
cheapest design at those prices joins the others. Any prices give a lower bound, so the best are
kept, and the search ends when their bound meets the programme's value.
"""

from collections.abc import Sequence

import numpy as np

from relmoo.common import Array
from relmoo.exact._common import TINY

#: The most rounds are these, and the second number more for each limit.
_ROUNDS, _ROUNDS_PER_LIMIT = 60, 30
#: The first designs each minimise one column, and this weight on the others breaks ties.
_TIE_BREAK = 1e-9
#: An imaginary design that uses nothing costs this multiple of the worst real one.
_PENALTY = 1e3
#: The programme's costs are cut off here, where HiGHS can still compare them.
_MOST_COST = 1e9
#: A bound that is above the worst design by this share shows that no design fits.
_BEYOND_WORST = 1e-9
_CONVERGED = 1e-7
#: The programme is trusted only if its value is above this share of its unit of cost. The unit
#: follows the value, and shrinks in one round to no less than the second share.
_TRUSTED_SHARE, _MOST_SHRINKING = 1e-3, 1e-6


def relaxation_prices(tables: Sequence[Array], limits: Array) -> Array | None:
    """Return a price for each limit, or None if not even a blend of designs fits them.

    Column 0 of each table is the objective, and no entry is below 0.
    """
    from scipy.optimize import linprog

    rows, sizes = np.vstack(tables), np.array([len(table) for table in tables])
    starts, n_limits = sizes.cumsum() - sizes, len(limits)

    def cheapest(weights: Array) -> Array:
        score = rows @ weights
        lowest = np.flatnonzero(score == np.minimum.reduceat(score, starts).repeat(sizes))
        return np.asarray(rows[lowest[lowest.searchsorted(starts)]].sum(axis=0))

    designs = [cheapest(weights) for weights in np.eye(n_limits + 1) + _TIE_BREAK]
    lower, prices = designs[0][0], np.zeros(n_limits)
    if (designs[0][1:] <= limits).all():
        return prices
    worst = np.maximum.reduceat(rows[:, 0], starts).sum() + TINY
    unit = worst
    for _ in range(_ROUNDS + _ROUNDS_PER_LIMIT * n_limits):
        sums = np.array(designs)
        # The last column is the imaginary design, with which the programme always has an answer.
        costs = np.minimum(np.r_[sums[:, 0], _PENALTY * worst] / unit, _MOST_COST)
        use = np.c_[sums[:, 1:].T, np.zeros(n_limits)]
        blend = linprog(costs, use, np.maximum(limits, 0), [np.ones(len(costs))], [1])
        if not blend.success:
            break
        trial = np.maximum(-blend.ineqlin.marginals, 0) * unit
        designs.append(cheapest(np.r_[1, trial]))
        bound = designs[-1][0] + trial @ (designs[-1][1:] - limits)
        if bound > lower:
            lower, prices = bound, trial
        if lower > worst * (1 + _BEYOND_WORST):
            return None
        upper = blend.fun * unit
        if upper - lower <= _CONVERGED * upper and upper > _TRUSTED_SHARE * unit:
            break
        unit = max(upper, _MOST_SHRINKING * unit, TINY)
    return prices
