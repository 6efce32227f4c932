"""Predicts which changes of several subsystems are best, from the effect of each one alone.

If the effects add up, choosing one option for each subsystem is a knapsack problem. Prices for the
constraints give a good choice, and a beam search around it finds the choices that use the limits
fully. A row of values has the objective first, and then constraints that must be at most 0.
"""

import numpy as np

from relmoo.common import Array

#: The partial choices that are kept. Wider beams found no better designs on the tuning set.
_BEAM = 300
#: Each round multiplies or divides a price, by ever less; the first rounds span 1 to 20,000.
_PRICE_ROUNDS, _FIRST_PRICE_STEP, _PRICE_STEP_DECAY = 60, 0.7, 0.93
#: The share of its price that a partial choice pays for being off a limit, on either side.
_IMBALANCE = 0.3
#: With values of up to ``MOST_VALUE``, these keep every scaled sum finite.
MOST_VALUE, _LEAST_SCALE = 1e150, 1e-130
#: Sums of effects miss a limit that is met exactly by this share of their size.
_ROUNDING = 1e-9


class _Knapsack:
    """Keeps the constraints that several subsystems share and that can bind, in like units."""

    def __init__(self, present: Array, effects: list[Array]) -> None:
        table = np.zeros((len(effects), max(map(len, effects)), len(present)))
        self._allowed = np.zeros(table.shape[:2], dtype=bool)
        for subsystem, own in enumerate(effects):
            is_known = np.isfinite(own).all(axis=1)
            table[subsystem, : len(own)][is_known] = own[is_known]
            self._allowed[subsystem, : len(own)] = is_known
        is_shared = (table != 0).any(axis=1).sum(axis=0) > 1
        self._bar_own_violations(present, table, ~is_shared)
        table[~self._allowed] = 0
        can_bind = present + table.max(axis=1).sum(axis=0) > 0
        columns = np.r_[0, 1 + np.flatnonzero((is_shared & can_bind)[1:])]
        table = table[:, :, columns]
        scale = np.array([_usual_size(table[:, :, k]) for k in range(len(columns))])
        self._present, self._table = present[columns] / scale, table / scale
        self._present[0] = 0
        self._prices = self._priced()

    def _bar_own_violations(self, present: Array, table: Array, is_own: Array) -> None:
        """A constraint that only one subsystem moves is settled there."""
        columns = 1 + np.flatnonzero(is_own[1:])
        excess = np.maximum(present[columns] + table[:, :, columns], 0).sum(axis=2)
        excess[~self._allowed] = np.inf
        self._allowed &= excess <= excess.min(axis=1, keepdims=True) * (1 + _ROUNDING)

    def _cheapest(self, prices: Array) -> Array:
        return np.asarray(np.where(self._allowed, self._table @ prices, np.inf).argmin(axis=1))

    def _total(self, choice: Array) -> Array:
        return np.asarray(self._present + self._table[np.arange(len(choice)), choice].sum(axis=0))

    def _priced(self) -> Array:
        prices = np.ones(len(self._present))
        for done in range(_PRICE_ROUNDS):
            is_over = np.sign(self._total(self._cheapest(prices))[1:])
            prices[1:] *= np.exp(is_over * _FIRST_PRICE_STEP * _PRICE_STEP_DECAY**done)
        return prices

    def searched(self, order: Array) -> Array:
        start = self._cheapest(self._prices)
        totals, choices = self._total(start)[None], start[None]
        for subsystem in order:
            options = np.flatnonzero(self._allowed[subsystem])
            changes = self._table[subsystem, options] - self._table[subsystem, start[subsystem]]
            totals = (totals[:, None] + changes).reshape(-1, len(self._present))
            score = totals @ self._prices + _IMBALANCE * np.abs(totals[:, 1:]) @ self._prices[1:]
            kept = score.argsort(kind="stable")[:_BEAM]
            totals, choices = totals[kept], choices[kept // len(options)]
            choices[:, subsystem] = options[kept % len(options)]
        excess = np.maximum(totals[:, 1:] - _ROUNDING, 0).sum(axis=1)
        return np.asarray(choices[np.lexsort((totals[:, 0], excess))])


def best_combinations(present: Array, effects: list[Array], random: np.random.Generator) -> Array:
    """Return rows that choose an option for each subsystem, the most promising first.

    ``effects`` has a table for each subsystem, of what each option adds to the ``present`` row.
    An option whose effect is not finite is never chosen, and one must be finite.
    """
    return _Knapsack(present, effects).searched(random.permutation(len(effects)))


def _usual_size(effects: Array) -> float:
    moved = np.abs(effects[effects != 0])
    return max(float(np.median(moved)), _LEAST_SCALE) if len(moved) else 1.0
