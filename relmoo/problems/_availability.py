"""Cost against unavailability, by each part's MTBF and MTTR. The model is this project's own."""

import copy
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import (
    FRACTION,
    MAGNITUDE,
    NON_NEGATIVE,
    Array,
    Range,
    at,
    column,
    common_size,
    count,
    labels,
    number,
    ordered,
    relative_excess,
    whole_numbers,
    whole_quantities,
)
from relmoo.errors import InfeasibleError, InputError
from relmoo.exact.internal import MAX_POINTS, AvailabilitySolver, PowerCosts
from relmoo.problems._base import ReliabilityProblem, checked_objectives
from relmoo.problems._grading import graded
from relmoo.problems._results import Design, Optimum, records
from relmoo.systems import Structure
from relmoo.systems.internal import (
    ConstantRate,
    Mission,
    Operation,
    RecordData,
    Redundancy,
    System,
    Target,
    Tree,
    Unavailability,
    out_of_reach,
    state_of,
    stated_vote,
)

#: Without a limit of its own, an MTBF may rise, and an MTTR fall, by this factor.
USUAL_RANGE = 10
#: Together these keep every cost inside float64.
_WIDEST_RANGE, _EXPONENT = 1e12, Range(0.01, 10)
#: Stands for a time or a rate of 0 in a divisor.
_NO_TIME = MAGNITUDE.low**2
#: The figures that a described design has for the system and for each part.
_DESCRIBED = ("mtbf", "mttr", "availability", "unavailability")


class AvailabilityAllocation(ReliabilityProblem):
    r"""Choose each part's MTBF and MTTR, for low cost and high availability in the steady state.

    ``X`` holds one unit's MTBF for each part, and then its MTTR, in hours. Changing a unit's MTBF
    from :math:`m_0` to :math:`m` and its MTTR from :math:`r_0` to :math:`r` costs

    .. math::

        c_m \left((m / m_0)^a - 1\right) + c_r \left((r_0 / r)^a - 1\right).

    Every unit is repaired by itself, and there is no load sharing. Without a ``structure`` the
    problem is convex, and its optimum is proven. The model is relmoo's own.

    Parameters
    ----------
    mtbf, mttr : array_like
        The present mean time between failures and mean time to repair, in hours, from 1e-100 to
        1e100. Here and below, give one value for each part, or one for all.
    max_mtbf, min_mttr : array_like, optional
        The best values that can be reached, in hours. By default they are ten times, and a tenth
        of, the present ones. To keep a value fixed, give the present one.
    mtbf_cost, mttr_cost : array_like, default 1.0
        The factors :math:`c_m` and :math:`c_r`, from 1e-100 to 1e100. With an exponent of 1, each
        is a unit's cost of doubling its MTBF, or of halving its MTTR.
    exponent : array_like, default 1.0
        The exponent :math:`a`, from 0.01 to 10.
    quantity : array_like, optional
        A part's whole number of units. By default it is 1, or what its redundancy says.
    redundancy : sequence of str or None, optional
        For each part a text such as ``"2 of 3"`` or ``"1 of 2 standby"``, or None if it has no
        spare units. By default no part has any.
    common_cause : array_like, default 0.0
        The share of each unit's failure rate that fails all of a redundant part's units, from 0
        to 1.
    structure : relmoo.systems.Structure, optional
        How the parts combine. By default they are in series. With a structure, the result is not
        proven.
    target : float, optional
        The system's least availability, above 0 and below 1. If given, it is a constraint.
    budget : float, optional
        The greatest total cost, from 1e-100 to 1e100. If given, it is a constraint.
    objectives : str or iterable of str, default ("cost", "unavailability")
        What to minimise: both, or either alone.
    names : iterable of str, optional
        The parts' names, which must differ. By default they are S1, S2 and so on.
    _system : object, optional
        For relmoo's own use, when the problem comes from a file.

    Attributes
    ----------
    names : tuple of str
        The parts' names.
    target, budget : float or None
        The least availability and the greatest cost, where they are given.

    Raises
    ------
    InputError
        If a value is out of its range. The message names the part.

    Examples
    --------
    >>> pumps = AvailabilityAllocation(
    ...     mtbf=[10, 50], mttr=[1, 2], redundancy=["1 of 2", None], target=0.98, objectives="cost"
    ... )
    >>> best = pumps.describe(pumps.pareto_set()[0])
    >>> round(best.system["availability"], 6), round(best.system["cost"], 3)
    (0.98, 1.649)
    """

    def __init__(
        self,
        *,
        mtbf: ArrayLike,
        mttr: ArrayLike,
        max_mtbf: ArrayLike | None = None,
        min_mttr: ArrayLike | None = None,
        mtbf_cost: ArrayLike = 1.0,
        mttr_cost: ArrayLike = 1.0,
        exponent: ArrayLike = 1.0,
        quantity: ArrayLike | None = None,
        redundancy: Sequence[str | None] | None = None,
        common_cause: ArrayLike = 0.0,
        structure: Structure | None = None,
        target: float | None = None,
        budget: float | None = None,
        objectives: str | Iterable[str] = ("cost", "unavailability"),
        names: Iterable[str] | None = None,
        _system: System | None = None,
    ) -> None:
        names = labels(names, common_size(mtbf=mtbf, mttr=mttr))
        lives = column("mtbf", mtbf, MAGNITUDE, names)
        repairs = column("mttr", mttr, MAGNITUDE, names)
        self._system = system = _system or _system_of(
            names, lives, repairs, quantity, redundancy, common_cause, structure
        )
        is_fixed = system.fixed[system.tree.is_part]
        longest = _limit_or_default("max_mtbf", max_mtbf, lives * USUAL_RANGE, names)
        shortest = _limit_or_default("min_mttr", min_mttr, repairs / USUAL_RANGE, names)
        ordered(names, mtbf=lives, max_mtbf=longest)
        ordered(names, min_mttr=shortest, mttr=repairs)
        longest = np.where(is_fixed, lives, np.minimum(longest, lives * _WIDEST_RANGE))
        shortest = np.where(is_fixed, repairs, np.maximum(shortest, repairs / _WIDEST_RANGE))
        prices = [
            column(key, given, MAGNITUDE, names) * system.tree.copies[system.tree.is_part]
            for key, given in (("mtbf_cost", mtbf_cost), ("mttr_cost", mttr_cost))
        ]
        powers = np.tile(column("exponent", exponent, _EXPONENT, names), 2)
        # The solver's variables are the failure rates and the repair times, which both fall.
        highest, lowest = np.r_[1 / lives, repairs], np.r_[1 / longest, shortest]
        self._costs = PowerCosts(highest, np.concatenate(prices), lowest, powers)
        self._mission = Mission(system, Target("mtbf", 1))
        self._solver = AvailabilitySolver(self._costs, system.blocks, self._mission.duty_cycles)
        self.names = names
        self._set_limits(target, budget)
        super().__init__(
            objective_names=checked_objectives(objectives, ("cost", "unavailability")),
            variable_names=[f"{name}: {key}" for key in ("mtbf", "mttr") for name in names],
            constraint_names=list(self._settings()),
            lower=np.r_[lives, shortest],
            upper=np.r_[longest, repairs],
            groups=[(k, k + len(names)) for k in range(len(names))],
        )

    def _set_limits(self, target: float | None, budget: float | None) -> None:
        with at("target"):
            self._target = None if target is None else Target("availability", target)
        self.target = None if target is None else float(target)
        self.budget = None if budget is None else number("budget", budget, MAGNITUDE)

    def _settings(self) -> dict[str, float]:
        given = {"target": self.target, "budget": self.budget}
        return {key: value for key, value in given.items() if value is not None}

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        if name not in self._settings():
            raise InputError(f"the setting must be {' or '.join(self._settings())}, not {name}")
        other, settings = copy.copy(self), self._settings() | {name: value}
        other._forget_solutions()
        other._set_limits(settings.get("target"), settings.get("budget"))
        return other

    def _invert_mtbfs(self, X: Array) -> Array:
        """Turn MTBFs into failure rates, or back."""
        size = len(self.names)
        positive = X.clip(_NO_TIME)
        return np.hstack([1 / positive[:, :size], positive[:, size:]])

    def _values(self, X: Array) -> tuple[Array, Array]:
        variables = self._invert_mtbfs(X)
        cost, down = (
            self._costs(variables).sum(axis=1),
            self._solver.downtime(variables, slopes=False)[0],
        )
        objectives = {"cost": cost, "unavailability": 0.0 - np.expm1(-down)}
        G = [np.empty((len(X), 0))]
        if self._target:
            G.append(self._target.shortfall(down))
        if self.budget:
            G.append(relative_excess(cost, self.budget))
        F = np.column_stack([objectives[name] for name in self.objective_names])
        return F, np.column_stack(G)

    def _solve(self, n_points: int) -> Optimum:
        n_points, solver = count("n_points", n_points, most=MAX_POINTS), self._solver
        most = self._target.strict_hazard if self._target else np.inf
        if not solver.can_reach(most):
            raise self._out_of_reach()
        budget = self.budget or np.inf
        found = solver.cheapest(np.array([most]))
        if (least := float(self._costs(found.variables).sum())) > budget:
            raise InfeasibleError(
                f"the target {self.target!r} {'cannot be' if solver.is_convex else 'was not'} "
                f"reached with the budget {budget:.12g}: the cheapest design for it costs "
                f"{least:.9g}. Lower the target, or raise the budget",
                solver.is_convex,
            )
        if self.objective_names == ["unavailability"]:
            found = solver.most_available(most, budget)
        elif self.n_obj > 1 and n_points > 1:
            found = solver.front(most, budget, n_points)
        X = self._invert_mtbfs(found.variables).clip(self.xl, self.xu)
        X = np.where(found.variables == self._costs.highest, self._present, X)
        return graded(X, self._values(X)[0], found.gap)

    @property
    def _present(self) -> Array:
        """The design that changes nothing."""
        return np.concatenate([self.xl[: len(self.names)], self.xu[len(self.names) :]])

    def _out_of_reach(self) -> InfeasibleError:
        assert self._target is not None
        running = Mission(self._system, self._target)
        criterion = Unavailability(Operation(self._system, self._target, running, "both"))
        return out_of_reach(criterion, self._solver.unit_downtimes(self._costs.lowest[None])[0])

    def _design_columns(self) -> tuple[str, ...]:
        return ("mtbf", "mttr")

    def _describe(self, x: Array) -> Design:
        tree, size = self._system.tree, len(self.names)
        rates, repairs = np.zeros((2, len(tree)))
        rates[tree.is_part], repairs[tree.is_part] = 1 / x[:size], x[size:]
        state = state_of(self._mission, rates * self._mission.hours, repairs)
        costs = self._costs(self._invert_mtbfs(x[None]))[0].reshape(2, size).sum(axis=0)
        columns = {}
        if (tree.copies != 1).any():
            columns["quantity"] = np.array(whole_numbers(tree.copies[tree.is_part]), dtype=object)
        columns |= {key: state.nodes[key][tree.is_part] for key in _DESCRIBED}
        columns |= {"mtbf": x[:size], "cost": costs}
        system = {key: state.system[key] for key in _DESCRIBED} | {"cost": float(costs.sum())}
        return Design(system, records(self.names, **columns))


def _limit_or_default(
    name: str, given: ArrayLike | None, usual: Array, names: Sequence[str]
) -> Array:
    return usual if given is None else column(name, given, NON_NEGATIVE, names)


def _system_of(
    names: Sequence[str],
    mtbf: Array,
    mttr: Array,
    quantity: ArrayLike | None,
    redundancy: Sequence[str | None] | None,
    common_cause: ArrayLike,
    structure: Structure | None,
) -> System:
    """Return a system of repairable parts in one assembly, from the problem's arguments."""
    texts = [redundancy] * len(names) if isinstance(redundancy, str | None) else list(redundancy)
    if len(texts) != len(names):
        raise InputError(f"redundancy must have an entry for each of the {len(names)} parts")
    units, votes = whole_quantities(1 if quantity is None else quantity, names), []
    for k, (name, text) in enumerate(zip(names, texts, strict=True)):
        with at(f"subsystem {name!r}, redundancy"):
            vote = stated_vote(text)
            votes.append(vote)
            if vote:
                units[k] = vote.units(None if quantity is None else units[k])
    groups = Redundancy.of(votes, column("common_cause", common_cause, FRACTION, names))
    data = RecordData(
        [{"name": name, "mttr": hours} for name, hours in zip(names, mttr, strict=True)]
    )
    lives = (ConstantRate(1 / mtbf),)
    fixed = np.zeros(len(names), dtype=bool)
    return System(Tree(names, quantity=units), data, fixed, lives, structure, redundancy=groups)
