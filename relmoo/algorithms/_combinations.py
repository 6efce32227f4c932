"""Predicts which changes of several subsystems are best, from the effect of each one alone.

If the effects add up, choosing one option for each subsystem is a knapsack problem. Lagrange
multipliers of the constraints, here their prices, give a good choice. A beam search around it finds
the choices that use the limits fully. A row of values has the objective first, and then constraints
that must be at most 0.
"""

import numpy as np

from relmoo.common import Array

#: The partial choices that are kept. Wider beams find no better designs on the tuning set.
_BEAM_WIDTH = 300
#: The prices are found in so many rounds, each of which multiplies or divides them by ever less.
_PRICE_ROUNDS = 60
#: The logarithm of the first factor, and its decay. All rounds together span a factor of 20,000.
_FIRST_PRICE_STEP, _PRICE_STEP_DECAY = 0.7, 0.93
#: The share of its price that a partial choice pays for being off a limit, on either side.
_IMBALANCE = 0.3
#: Values are at most 1e150, so dividing them by at least this keeps every sum finite.
_LEAST_SCALE = 1e-130
#: Sums of effects miss a limit that is met exactly by this share of their size.
_ROUNDING = 1e-9


def best_combinations(present: Array, effects: list[Array], random: np.random.Generator) -> Array:
    """Return rows that choose an option for each subsystem, the most promising first.

    ``effects`` has a table for each subsystem, of what each option adds to the ``present`` row.
    An option whose effect is not finite is never chosen, and one must be finite.
    """
    return _Knapsack(present, effects).beam_search(random.permutation(len(effects)))


class _Knapsack:
    """The objective, and the constraints that subsystems share and that can bind, in like units.

    The axes of its table of effects are the subsystems, their options, and the values.
    """

    def __init__(self, present: Array, effects: list[Array]) -> None:
        table, self._is_allowed = _padded(effects)
        is_shared = (table != 0).any(axis=1).sum(axis=0) > 1
        self._forbid_unshared_violations(present, table, _constraint_columns(~is_shared))
        table[~self._is_allowed] = 0
        can_bind = present + table.max(axis=1).sum(axis=0) > 0
        columns = np.r_[0, _constraint_columns(is_shared & can_bind)]
        table = table[:, :, columns]
        scale = np.array([_usual_size(table[:, :, k]) for k in range(len(columns))])
        self._present, self._table = present[columns] / scale, table / scale
        self._present[0] = 0
        self._prices = self._find_prices()

    def _forbid_unshared_violations(self, present: Array, table: Array, columns: Array) -> None:
        """Allow only the options that best meet the constraints that one subsystem alone moves."""
        excess = np.maximum(present[columns] + table[:, :, columns], 0).sum(axis=2)
        excess[~self._is_allowed] = np.inf
        self._is_allowed &= excess <= excess.min(axis=1, keepdims=True) * (1 + _ROUNDING)

    def _cheapest_choice(self, prices: Array) -> Array:
        return np.asarray(np.where(self._is_allowed, self._table @ prices, np.inf).argmin(axis=1))

    def _total(self, choice: Array) -> Array:
        return np.asarray(self._present + self._table[np.arange(len(choice)), choice].sum(axis=0))

    def _find_prices(self) -> Array:
        """Raise the price of each constraint that is violated, and lower that of the others."""
        prices = np.ones(len(self._present))
        for done in range(_PRICE_ROUNDS):
            direction = np.sign(self._total(self._cheapest_choice(prices))[1:])
            prices[1:] *= np.exp(direction * _FIRST_PRICE_STEP * _PRICE_STEP_DECAY**done)
        return prices

    def beam_search(self, order: Array) -> Array:
        """Vary the cheapest choice one subsystem at a time, and return the best choices first."""
        start = self._cheapest_choice(self._prices)
        totals, choices = self._total(start)[None], start[None]
        for subsystem in order:
            options = np.flatnonzero(self._is_allowed[subsystem])
            changes = self._table[subsystem, options] - self._table[subsystem, start[subsystem]]
            totals = (totals[:, None] + changes).reshape(-1, len(self._present))
            score = totals @ self._prices + _IMBALANCE * np.abs(totals[:, 1:]) @ self._prices[1:]
            kept = score.argsort(kind="stable")[:_BEAM_WIDTH]
            parents, taken = np.divmod(kept, len(options))
            totals, choices = totals[kept], choices[parents]
            choices[:, subsystem] = options[taken]
        excess = np.maximum(totals[:, 1:] - _ROUNDING, 0).sum(axis=1)
        return np.asarray(choices[np.lexsort((totals[:, 0], excess))])


def _padded(effects: list[Array]) -> tuple[Array, Array]:
    """Return the effects as one table, and mark its options that exist and are finite."""
    table = np.zeros((len(effects), max(map(len, effects)), effects[0].shape[1]))
    is_allowed = np.zeros(table.shape[:2], dtype=bool)
    for subsystem, options in enumerate(effects):
        finite = np.flatnonzero(np.isfinite(options).all(axis=1))
        table[subsystem, finite] = options[finite]
        is_allowed[subsystem, finite] = True
    return table, is_allowed


def _constraint_columns(marks: Array) -> Array:
    """Return the marked columns, apart from the objective's."""
    return 1 + np.flatnonzero(marks[1:])


def _usual_size(effects: Array) -> float:
    sizes = np.abs(effects[effects != 0])
    return max(float(np.median(sizes)), _LEAST_SCALE) if len(sizes) else 1.0
