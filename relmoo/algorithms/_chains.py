"""The chains of penalty annealing (Wang et al. 2013), plain and with this project's moves."""

from dataclasses import dataclass

import numpy as np

from relmoo.algorithms._box import JUMP_REACH, Box
from relmoo.algorithms._points import Points, excess
from relmoo.algorithms._search import Search
from relmoo.algorithms._steps import Steps
from relmoo.common import Array

#: These keep a scaled violation, the penalty and their product finite.
_MOST_VIOLATION, MOST_PENALTY, _MOST_ENERGY = 1e50, 1e150, 1e300
#: The first penalty, in the objective's spreads, so that a usual violation outweighs any gain.
_FIRST_PENALTY = 10
#: A plain step spans from all of a variable's range to this share, evenly on a logarithmic scale.
_SHORTEST_PLAIN_STEP = 1e-4
#: A plain step changes about so many variables; at a limit, one must give for another.
_PLAIN_VARIABLES = 2
#: The share of the chains, the best ones, that lead.
_LEADING = 0.05
#: A planned move is this share of the way to a leader plus a difference between two chains.
_LEAST_PULL, _MOST_PULL = 0.45, 0.85
#: The share of steps that start from a leader. In whole numbers the memory of designs keeps the
#: chains apart, so it can be larger.
_FROM_LEADER, _FROM_LEADER_IN_WHOLE_NUMBERS = 0.15, 0.3
#: The temperature stays below this share of the chains' spread of energy, or they never settle.
_HOTTEST = 0.02
#: The penalty holds this share of the chains feasible, so that they work the limit from both sides.
_FEASIBLE_SHARE = 0.2
#: Its factor in a generation with no feasible chain, with too few, and with enough.
_FAST_GROWTH, _GROWTH, _EASING = 2.0, 1.3, 0.85
#: Once half the chains are feasible, it falls to where this share of the trade-offs is refused.
_REFUSED_TRADES = 0.75
#: Chains whose energies agree to this share are frozen, after waiting this many generations and
#: one for every two variables.
_SAME_ENERGY, _PATIENCE = 1e-10, 10


@dataclass(frozen=True)
class Schedule:
    cooling: float
    temperature: float | None
    penalty: float | None


def _spread(values: Array) -> float:
    """Measure the finite values' scale so that a few huge ones do not count."""
    # A quarter of any two floats has a finite difference.
    finite = values[np.isfinite(values)] / 4
    if not len(finite):
        return 1.0
    low, high = np.quantile(finite, [0, 0.5])
    return float(4 * (high - low) or np.abs(finite).max() or 1)


class PlainChains(Search):
    """Independent chains take random steps. The penalty grows as fast as the temperature falls."""

    def __init__(self, size: int, box: Box, schedule: Schedule) -> None:
        super().__init__(size, box)
        self._schedule = schedule

    @property
    def best(self) -> Points:
        return self._best

    def _begin(self, points: Points) -> None:
        self._best = points.champion()
        self._start(points)

    def _start(self, points: Points) -> None:
        self.population = points.cycled(self.size)
        scale = _spread(points.F[:, 0])
        self._units = np.array([_spread(g) for g in np.abs(np.hstack([points.G, points.H])).T])
        self.temperature = self._schedule.temperature or min(scale, _MOST_ENERGY)
        self._violation = self._squared(self.population)
        self._set_penalty(self._schedule.penalty or _FIRST_PENALTY * scale)

    def _set_penalty(self, penalty: float) -> None:
        self.penalty = min(max(penalty, 1 / MOST_PENALTY), MOST_PENALTY)
        self._energy = self._penalised(self.population, self._violation)

    def _squared(self, points: Points) -> Array:
        with np.errstate(over="ignore"):
            scaled = np.minimum(excess(points.G, points.H) / self._units, _MOST_VIOLATION)
        return np.asarray((scaled * scaled).sum(axis=1))

    def _penalised(self, points: Points, violation: Array) -> Array:
        objective = np.where(points.cv < np.inf, points.F[:, 0], np.inf)
        energy = objective.clip(-_MOST_ENERGY, _MOST_ENERGY) + self.penalty * violation
        return np.asarray(np.fmin(energy, _MOST_ENERGY))

    def _metropolis(self, points: Points, violation: Array) -> Array:
        """Move the chains that accept their step, and return each step's rise in energy."""
        size = len(points)
        rise: Array = self._penalised(points, violation) - self._energy[:size]
        moved = rise <= self.temperature * self.random.standard_exponential(size)
        self.population.replace(moved, points)
        self._violation[:size][moved] = violation[moved]
        return rise

    def _propose(self) -> Array:
        box = self.box
        length = _SHORTEST_PLAIN_STEP ** self.random.random((self.size, 1))
        draw = self.random.uniform(-1, 1, self.population.X.shape)
        sizes = np.maximum(np.abs(draw) * length * box.span, box.integer)
        changed = box.subset(box.n_var, np.full(self.size, _PLAIN_VARIABLES / box.n_var))
        return np.asarray(self.population.X + changed * np.copysign(sizes, draw))

    def _learn(self, points: Points) -> None:
        self._best = points.champion(than=self._best) or self._best
        self._metropolis(points, self._squared(points))
        self.temperature *= self._schedule.cooling
        self._set_penalty(self.penalty / self._schedule.cooling)


class Chains(PlainChains):
    """The chains learn from each other, the schedule follows them, and frozen ones start anew."""

    def __init__(self, size: int, box: Box, schedule: Schedule, without: frozenset[str]) -> None:
        super().__init__(size, box, schedule)
        self._without = without
        # On the tuning set, chains that borrow subsystems end worse.
        self._steps = Steps(box, 1, without | {"borrow"})
        self._from_leader = _FROM_LEADER_IN_WHOLE_NUMBERS if box.is_discrete else _FROM_LEADER

    def _first(self) -> Array:
        return super()._first() if "diagonal" in self._without else self.box.varied(self.size)

    def _begin(self, points: Points) -> None:
        if points.H.shape[1] and not self.box.is_discrete:
            # Without borrowing, the chains mostly stall along the thin band of an equality.
            self._steps = Steps(self.box, 1, self._without)
        super()._begin(points)

    def _start(self, points: Points) -> None:
        super()._start(points)
        self._order, self._idle = self._energy.argsort(kind="stable"), 0

    @property
    def _is_frozen(self) -> bool:
        return self._idle > _PATIENCE + self.box.n_var // 2

    def _propose(self) -> Array:
        if self._is_frozen:
            return self._first()
        here, size = self.population.X.copy(), self.size
        self._steps.note_ranking(here[self._order])
        one, other = here[self.box.pick(size, (2, size))]
        leader = here[self._order[self.box.pick(max(round(_LEADING * size), 2), size)]]
        pull, start = self.random.random((2, size, 1))
        planned = here + (_LEAST_PULL + (_MOST_PULL - _LEAST_PULL) * pull) * (
            leader - here + one - other
        )
        origin = np.where(start < self._from_leader, leader, here)
        return self._steps.take(planned, origin, one, np.full(size, JUMP_REACH))

    def _learn(self, points: Points) -> None:
        if champion := points.champion(than=self._best):
            self._best, self._idle = champion, 0
        if self._is_frozen:
            self._start(points)
            return
        size, violation = len(points), self._squared(points)
        with np.errstate(all="ignore"):
            gain = self.population.F[:size, 0] - points.F[:, 0]
            trades = gain / (violation - self._violation[:size])
        self._steps.learn(self._metropolis(points, violation) < 0)
        feasible_share = int(np.count_nonzero(self._violation == 0)) / self.size
        self._set_penalty(self._next_penalty(feasible_share, trades))
        self._cool(is_penalty_settled=feasible_share > 0)

    def _next_penalty(self, feasible_share: float, trades: Array) -> float:
        """``trades`` is each step's gain for a unit of violation: the penalty that undoes it."""
        if feasible_share < _FEASIBLE_SHARE:
            return self.penalty * (_GROWTH if feasible_share else _FAST_GROWTH)
        penalty = self.penalty * (_EASING if feasible_share < 1 else 1)
        trades = np.sort(trades[(trades > 0) & (trades < np.inf)])
        if feasible_share >= 0.5 and len(trades):
            return min(penalty, float(trades[int(_REFUSED_TRADES * len(trades))]))
        return penalty

    def _cool(self, is_penalty_settled: bool) -> None:
        """While the penalty is still raising all energies, the temperature rises with them."""
        self._order = self._energy.argsort(kind="stable")
        lowest = self._energy[self._order[0]]
        spread = self._energy[self._order[self.size // 2]] - lowest
        cooled = self.temperature * self._schedule.cooling if is_penalty_settled else np.inf
        self.temperature = min(cooled, _HOTTEST * spread)
        self._idle = self._idle + 1 if spread <= _SAME_ENERGY * abs(lowest) else 0
