"""The chains of penalty annealing (Wang et al. 2013), plain and with this project's moves.

A chain's energy is its objective plus the penalty times its violation. Here the violation is the
sum of the constraints' squared excesses, each measured against that constraint's spread.
"""

from dataclasses import dataclass

import numpy as np

from relmoo.algorithms._box import JUMP_REACH, Box
from relmoo.algorithms._draws import evenly
from relmoo.algorithms._points import Points, excess
from relmoo.algorithms._search import Search
from relmoo.algorithms._steps import Steps
from relmoo.common import Array

#: These three keep a scaled excess, the penalty and the energy finite.
_MOST_EXCESS = 1e50
MOST_PENALTY = 1e150
_MOST_ENERGY = 1e300
#: The first penalty, in the objective's spreads, so that a usual violation outweighs any gain.
_FIRST_PENALTY = 10
#: A plain step spans from all of a variable's range to this share, evenly on a logarithmic scale.
_SHORTEST_PLAIN_STEP = 1e-4
#: A plain step changes about so many variables, as at a limit one must offset another.
_PLAIN_VARIABLES = 2
#: The share of the chains, the best ones, that lead.
_LEADING_SHARE = 0.05
#: A planned move is a share of the way to a leader plus a difference between two chains.
_LEAST_PULL, _MOST_PULL = 0.45, 0.85
#: The share of steps that start from a leader.
_FROM_LEADER = 0.15
#: In whole numbers no design is proposed twice, which keeps the chains apart, so it can be larger.
_FROM_LEADER_IN_WHOLE_NUMBERS = 0.3
#: The temperature stays below this share of the chains' spread of energy, or they never settle.
_MOST_TEMPERATURE = 0.02
#: The penalty holds this share of the chains feasible, so that they near a limit from both sides.
_WANTED_FEASIBLE = 0.2
#: The penalty's factor in a generation with no feasible chain, with too few, and with enough.
_FAST_GROWTH, _GROWTH, _EASING = 2.0, 1.3, 0.85
#: With this share of the chains feasible, the penalty is far too high, and falls at once.
_AMPLY_FEASIBLE = 0.5
#: It falls to where it undoes this share of the steps that trade violation against the objective.
_UNDONE_TRADES = 0.75
#: Energies that agree to this share count as the same.
_SAME_ENERGY = 1e-10
#: Chains of the same energy are frozen after so many generations, and one for every two variables.
_PATIENCE = 10


@dataclass(frozen=True)
class Schedule:
    """The cooling factor, and the starting values that the user gave."""

    cooling: float
    temperature: float | None
    penalty: float | None


def _spread(values: Array) -> float:
    """Return the distance from the least finite value to the median, which huge ones do not move.

    If that is 0, any positive scale will do.
    """
    # The difference between two floats may overflow, but not that between their quarters.
    quarters = values[np.isfinite(values)] / 4
    if not len(quarters):
        return 1.0
    least, median = np.quantile(quarters, [0, 0.5])
    return float(4 * (median - least) or np.abs(quarters).max() or 1)


class PlainChains(Search):
    """Independent chains take random steps. The penalty grows as fast as the temperature falls."""

    def __init__(self, pop_size: int, box: Box, schedule: Schedule) -> None:
        super().__init__(pop_size, box)
        self._schedule = schedule

    @property
    def best(self) -> Points:
        return self._best

    def _begin(self, points: Points) -> None:
        self._best = points.best_row()
        self._place_chains(points)

    def _place_chains(self, points: Points) -> None:
        """Start the chains at these points, which also set the scales of the schedule."""
        self.population = points.resized(self.pop_size)
        objective_spread = _spread(points.F[:, 0])
        constraints = np.abs(np.hstack([points.G, points.H]))
        self._constraint_spreads = np.array([_spread(values) for values in constraints.T])
        self.temperature = self._schedule.temperature or min(objective_spread, _MOST_ENERGY)
        self._violation = self._violation_of(self.population)
        self._set_penalty(self._schedule.penalty or _FIRST_PENALTY * objective_spread)

    def _set_penalty(self, penalty: float) -> None:
        self.penalty = min(max(penalty, 1 / MOST_PENALTY), MOST_PENALTY)
        self._energy = self._energy_of(self.population, self._violation)

    def _violation_of(self, points: Points) -> Array:
        with np.errstate(over="ignore"):
            scaled = np.minimum(excess(points.G, points.H) / self._constraint_spreads, _MOST_EXCESS)
        return np.asarray((scaled * scaled).sum(axis=1))

    def _energy_of(self, points: Points, violation: Array) -> Array:
        objective = np.where(points.cv < np.inf, points.F[:, 0], np.inf)
        energy = objective.clip(-_MOST_ENERGY, _MOST_ENERGY) + self.penalty * violation
        return np.asarray(np.fmin(energy, _MOST_ENERGY))

    def _metropolis(self, points: Points, violation: Array) -> Array:
        """Move the chains that accept their step, and return each step's rise in energy."""
        size = len(points)
        rise: Array = self._energy_of(points, violation) - self._energy[:size]
        is_accepted = rise <= self.temperature * self.random.standard_exponential(size)
        self.population.put_where(is_accepted, points)
        self._violation[:size][is_accepted] = violation[is_accepted]
        return rise

    def _propose(self) -> Array:
        box = self.box
        share = _SHORTEST_PLAIN_STEP ** self.random.random((self.pop_size, 1))
        draws = self.random.uniform(-1, 1, self.population.X.shape)
        # A whole number moves by at least 1.
        lengths = np.maximum(np.abs(draws) * share * box.span, box.integer)
        is_changed = box.subset(box.n_var, np.full(self.pop_size, _PLAIN_VARIABLES / box.n_var))
        return np.asarray(self.population.X + is_changed * np.copysign(lengths, draws))

    def _learn(self, points: Points) -> None:
        self._best = points.improvement_on(self._best) or self._best
        self._metropolis(points, self._violation_of(points))
        self.temperature *= self._schedule.cooling
        self._set_penalty(self.penalty / self._schedule.cooling)


class Chains(PlainChains):
    """The chains learn from each other, the schedule follows them, and frozen ones start anew."""

    def __init__(
        self, pop_size: int, box: Box, schedule: Schedule, without: frozenset[str]
    ) -> None:
        super().__init__(pop_size, box, schedule)
        self._without = without
        # On the tuning set, chains that borrow subsystems end worse.
        self._steps = Steps(box, n_obj=1, without=without | {"borrow"})
        self._from_leader = _FROM_LEADER_IN_WHOLE_NUMBERS if box.is_discrete else _FROM_LEADER

    def _first_designs(self) -> Array:
        return self.box.starting_designs(self.pop_size, self._without)

    def _begin(self, points: Points) -> None:
        has_equalities = points.H.shape[1] > 0
        if has_equalities and not self.box.is_discrete:
            # Without borrowing, the chains mostly stall along the thin band of an equality.
            self._steps = Steps(self.box, n_obj=1, without=self._without)
        super()._begin(points)

    def _place_chains(self, points: Points) -> None:
        super()._place_chains(points)
        self._ranking = self._energy.argsort(kind="stable")
        self._idle_generations = 0

    @property
    def _is_frozen(self) -> bool:
        return self._idle_generations > _PATIENCE + self.box.n_var // 2

    def _propose(self) -> Array:
        if self._is_frozen:
            return self._first_designs()
        here, size = self.population.X.copy(), self.pop_size
        self._steps.note_ranking(here[self._ranking])
        one, other = here[self.box.pick(size, (2, size))]
        n_leading = max(round(_LEADING_SHARE * size), 2)
        leaders = here[self._ranking[self.box.pick(n_leading, size)]]
        pull_draws, origin_draws = self.random.random((2, size, 1))
        pull = evenly(_LEAST_PULL, _MOST_PULL, pull_draws)
        planned = here + pull * (leaders - here + one - other)
        origin = np.where(origin_draws < self._from_leader, leaders, here)
        return self._steps.take(planned, origin, donors=one, reach=np.full(size, JUMP_REACH))

    def _learn(self, points: Points) -> None:
        if improvement := points.improvement_on(self._best):
            self._best, self._idle_generations = improvement, 0
        if self._is_frozen:
            self._place_chains(points)
            return
        size, violation = len(points), self._violation_of(points)
        with np.errstate(all="ignore"):
            gain = self.population.F[:size, 0] - points.F[:, 0]
            break_even = gain / (violation - self._violation[:size])
        self._steps.learn(self._metropolis(points, violation) < 0)
        feasible_share = int(np.count_nonzero(self._violation == 0)) / self.pop_size
        self._set_penalty(self._next_penalty(feasible_share, break_even))
        self._cool(is_any_feasible=feasible_share > 0)

    def _next_penalty(self, feasible_share: float, break_even: Array) -> float:
        """Return the penalty to go on with, given the one at which each step would gain nothing."""
        if feasible_share == 0:
            return self.penalty * _FAST_GROWTH
        if feasible_share < _WANTED_FEASIBLE:
            return self.penalty * _GROWTH
        penalty = self.penalty * _EASING if feasible_share < 1 else self.penalty
        trades = np.sort(break_even[(break_even > 0) & (break_even < np.inf)])
        if feasible_share >= _AMPLY_FEASIBLE and len(trades):
            return min(penalty, float(trades[int(_UNDONE_TRADES * len(trades))]))
        return penalty

    def _cool(self, is_any_feasible: bool) -> None:
        """Set the temperature. Until a chain is feasible, it rises with the penalised energies."""
        self._ranking = self._energy.argsort(kind="stable")
        lowest = self._energy[self._ranking[0]]
        spread = self._energy[self._ranking[self.pop_size // 2]] - lowest
        cooled = self.temperature * self._schedule.cooling if is_any_feasible else np.inf
        self.temperature = min(cooled, _MOST_TEMPERATURE * spread)
        if spread <= _SAME_ENERGY * abs(lowest):
            self._idle_generations += 1
        else:
            self._idle_generations = 0
