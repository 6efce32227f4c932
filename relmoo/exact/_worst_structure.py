"""The least worst cost on any structure, with a bound.

A mixture of corners costs no more than the worst one, and is a sum of convex terms, so the solver
for continuous reliabilities bounds it. The design comes from sequential quadratic programming with
a constraint for each corner that matters, and its multipliers are the mixture. A structure need not
be convex, so the bound may stay short of the design, and the gap then says so.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.exact._clock import deadline_in, has_passed, seconds_left
from relmoo.exact._common import PROOF_TOLERANCE, TINY, spread_evenly
from relmoo.exact._continuous import ContinuousSolver
from relmoo.exact._continuous_model import COST, HAZARD, Designs
from relmoo.exact._cost_designs import CostDesigns
from relmoo.exact._cost_model import model_arguments
from relmoo.exact._depths import Depths
from relmoo.exact._local_search import held_column
from relmoo.exact._score_box import terms
from relmoo.exact._worst_cost import MeanCostModel, WorstCostModel
from relmoo.systems import Structure
from relmoo.systems.internal import circuit_of, hazard

#: Quadratic programming takes cubic time, so larger models only average their worst corners.
_MOST_POLISHED = 40
#: The most rounds that add a corner, that prove a new mixture, and that average corners.
_MOST_CORNER_ROUNDS = 25
_MIXTURE_ROUNDS = 3
_AVERAGING_ROUNDS = 6
#: A constraint within this of its limit, in logarithms, counts as active.
_ACTIVE = 1e-7
#: Where the worst cost is only bounded, a corner costlier by less than this share is ignored.
_ROUGH = 1e-4
#: A front's shape is learnt from a few points, the first at this share of its range of cost.
_PILOT_POINTS, _FIRST_PILOT = 9, 1e-3
#: The search for the least move that meets a ceiling: its error, its steps, and the first nudge.
_MOVE_ERROR, _MOVE_STEPS, _FIRST_NUDGE = 1e-16, 40, 1e-15
#: The error and the steps of quadratic programming, and the steps for each of its multipliers.
_SLSQP_ERROR, _SLSQP_STEPS, _NNLS_STEPS = 1e-15, 150, 100
#: Each proof is a search, so on a longer front the points between take a neighbour's bound.
_MOST_PROOFS, _SOME_PROOFS = 100, 25


@dataclass(frozen=True, eq=False)
class Point:
    """A design, its hazard and worst cost, and a mixture of corners that is costly for it.

    ``bound`` limits the figure ``goal`` from below, among the designs within the other's ceiling.
    """

    depths: Array
    figures: Array
    corners: Array
    chances: Array
    goal: int = COST
    bound: float = 0.0


class WorstOnStructure:
    """Finds and bounds robust designs on a structure, within some seconds of processor time."""

    def __init__(self, model: WorstCostModel, structure: Structure, seconds: float) -> None:
        self._model, self._structure, self._deadline = model, structure, deadline_in(seconds)
        self._space = Depths(model)
        self._is_small = len(model.names) <= _MOST_POLISHED

    def reliabilities(self, points: list[Point]) -> Array:
        """Return the points' designs as rows of reliabilities."""
        return self._model._reliabilities(self._space.rooms(np.array([p.depths for p in points])))

    def _hazard(self, depths: Array) -> tuple[float, Array]:
        """Return the hazard, and the slopes of its logarithm in the depths."""
        rooms = self._space.rooms(depths)
        Q = np.minimum(self._model._range.best + rooms, self._model._range.worst)[None]
        works, fails, slopes = circuit_of(self._structure).run(1 - Q, Q, gradient=True)
        value = max(float(hazard(works, fails)[0]), TINY)
        return value, -slopes[0] * rooms / max(works[0] * value, TINY)

    def _costs(self, depths: Array, corners: Array) -> tuple[Array, Array]:
        """Return each corner's cost, and the slopes of its logarithm in the depths."""
        space, model = self._space, self._model
        each, upkeep = (
            model.quantity * terms(space.exponents(depths), corners),
            space.maintenance(depths),
        )
        costs = each.sum(axis=1) + upkeep.sum()
        saved = upkeep * model.maintenance_difficulty * space.rooms(depths)
        return costs, (each * corners * space.exponent_slopes(depths) - saved) / costs[:, None]

    def _figures(self, depths: Array) -> Array:
        return np.array(
            [self._hazard(depths)[0], self._model._cost_with(self._space.rooms(depths))]
        )

    def _worst_corner(self, depths: Array) -> Array:
        return self._model._worst(self._space.exponents(depths)[None]).weights

    @cached_property
    def _middle(self) -> Point:
        """A start that has the present design, and the weights of the scores' midpoints."""
        box = self._model.box
        scores, depths = box.low + box.high, np.zeros(len(box.low))
        return Point(depths, np.full(2, np.inf), (scores / scores.sum())[None], np.ones(1))

    def _solver(self, point: Point, goal: int, ceiling: float, seconds: float) -> ContinuousSolver:
        """Return the solver for a point's mixture."""
        model, used = self._model, point.chances > 0
        arguments = model_arguments(model) | {"development_weight": model.box.most_weights}
        mixed = MeanCostModel(point.corners[used], point.chances[used, None], arguments)
        ceilings = np.full(2, np.inf)
        ceilings[held_column(goal)] = ceiling
        continuous = CostDesigns(mixed, self._structure).continuous_model(self._structure)
        return ContinuousSolver(continuous, ceilings, seconds)

    def _depths(self, designs: Designs) -> Array:
        return self._space.of_rooms(designs.q[0] - self._model._range.best)

    @cached_property
    def _cheapest(self) -> Array:
        return self._space.of_rooms(self._model._cheapest_rooms())

    def _within(self, depths: Array, goal: int, ceiling: float) -> Array:
        """Move a design that is over the ceiling toward a safe one, no further than is needed."""
        from scipy.optimize import brentq

        safe = self._cheapest if goal == HAZARD else self._space.deepest

        def excess(share: float) -> float:
            figure = self._figures(depths + share * (safe - depths))[held_column(goal)]
            return float(np.log(figure) - np.log(max(ceiling, TINY)))

        # Half of the allowance is left for the logarithms' own rounding.
        if excess(0) <= ROUNDING / 2 or excess(1) > 0:
            return depths
        share = brentq(excess, 0, 1, xtol=_MOVE_ERROR, maxiter=_MOVE_STEPS, disp=False)
        step = _FIRST_NUDGE
        while excess(share) > ROUNDING / 2:
            share, step = min(share + step, 1), 4 * step
        return np.asarray(depths + share * (safe - depths))

    def _by_slsqp(self, start: Array, corners: Array, goal: int, ceiling: float) -> Array:
        """Return a local optimum over some corners. The last variable is the goal's logarithm."""
        from scipy.optimize import minimize

        is_goal = np.r_[goal == HAZARD, np.full(len(corners), goal == COST)]
        limits = np.where(is_goal, 0, np.log(max(ceiling, TINY)))
        known: dict[bytes, tuple[Array, Array]] = {}

        def slack(x: Array) -> tuple[Array, Array]:
            if x.tobytes() not in known:
                (risk, falls), (costs, rises) = self._hazard(x[:-1]), self._costs(x[:-1], corners)
                values = limits + is_goal * x[-1] - np.log(np.r_[risk, costs])
                known[x.tobytes()] = values, np.c_[-np.vstack([falls, rises]), is_goal]
            return known[x.tobytes()]

        last = np.eye(len(start) + 1)[-1]
        found = minimize(
            lambda x: x[-1],
            np.r_[start, -slack(np.r_[start, 0])[0][is_goal].min()],
            jac=lambda x: last,
            method="SLSQP",
            bounds=[*((0, deepest) for deepest in self._space.deepest), (None, None)],
            constraints={
                "type": "ineq",
                "fun": lambda x: slack(x)[0],
                "jac": lambda x: slack(x)[1],
            },
            options={
                "ftol": _SLSQP_ERROR if self._model.box.is_exact else _ROUGH**2,
                "maxiter": _SLSQP_STEPS,
            },
        )
        return found.x[:-1].clip(0, self._space.deepest) if np.isfinite(found.x).all() else start

    def _multipliers(self, depths: Array, corners: Array) -> Array:
        """Return the mixture of the active corners that best meets the optimality conditions."""
        from scipy.optimize import nnls

        costs, rises = self._costs(depths, corners)
        is_active = costs >= costs.max() * (1 - _ACTIVE)
        at_ends = np.diag((depths >= self._space.deepest - _ACTIVE) * 1.0 - (depths <= _ACTIVE))
        columns = np.vstack([rises[is_active], self._hazard(depths)[1], at_ends])
        columns = columns[:, self._space.has_pole]
        total = (np.arange(len(columns)) < is_active.sum()) * 1.0
        matrix = np.vstack([columns.T, total])
        chances = np.zeros(len(corners))
        found = nnls(matrix, np.eye(len(matrix))[-1], maxiter=_NNLS_STEPS * len(columns))[0]
        multipliers = found[: is_active.sum()]
        chances[is_active] = multipliers if multipliers.any() else TINY
        return np.asarray(chances / chances.sum())

    def _polished(self, start: Point, goal: int, ceiling: float) -> Point:
        """Return a locally best design near the start, which is within the ceiling if it can be."""
        depths, corners = start.depths, start.corners[start.chances > 0]
        is_exact = self._model.box.is_exact
        tolerance = ROUNDING if is_exact else _ROUGH
        for _ in range(_MOST_CORNER_ROUNDS if is_exact else _AVERAGING_ROUNDS):
            depths = self._by_slsqp(depths, corners, goal, ceiling)
            corners = np.vstack([corners, self._worst_corner(depths)])
            costs = self._costs(depths, corners)[0]
            if costs[-1] <= costs[:-1].max() * (1 + tolerance) or has_passed(self._deadline):
                break
        chances = self._multipliers(depths, corners[:-1])
        depths = self._within(depths, goal, ceiling)
        return Point(depths, self._figures(depths), corners[:-1], chances, goal)

    def _averaged(self, start: Point, goal: int, ceiling: float) -> Point:
        """Optimise for the mean of the worst corners so far, a few times, and keep the best."""
        point, found = start, []
        for _ in range(_AVERAGING_ROUNDS):
            depths = self._within(point.depths, goal, ceiling)
            found.append(replace(point, depths=depths, figures=self._figures(depths), goal=goal))
            corners = np.vstack([point.corners, self._worst_corner(point.depths)])
            corners = corners[-_AVERAGING_ROUNDS:]
            point = replace(point, corners=corners, chances=np.full(len(corners), 1 / len(corners)))
            if has_passed(self._deadline):
                break
            local = self._solver(point, goal, ceiling, np.inf).local
            point = replace(
                point, depths=self._depths(local.refined(self._designs(point), goal)[0])
            )
        return replace(min(found, key=_ranking(goal, ceiling)), bound=0.0)

    def _designs(self, point: Point) -> Designs:
        q = self._model._range.best + self._space.rooms(point.depths)[None]
        return Designs(np.minimum(q, self._model._range.worst), np.ones(q.shape, dtype=int))

    def _improved(self, start: Point, goal: int, ceiling: float) -> Point:
        """Return a design that is no worse than the start, by the method that suits the size."""
        if not self._is_small:
            return self._averaged(start, goal, ceiling)
        # Quadratic programming can fail, and must then not lose a good start.
        found = self._polished(start, goal, ceiling)
        depths = self._within(start.depths, goal, ceiling)
        kept = replace(found, depths=depths, figures=self._figures(depths))
        return min(found, kept, key=_ranking(goal, ceiling))

    def local(self, goal: int, ceiling: float) -> Point:
        """Return a good design for one goal, with no time limit. It may miss the ceiling."""
        first = self._solver(self._middle, goal, ceiling, np.inf).local.best(goal)
        return self._improved(replace(self._middle, depths=self._depths(first)), goal, ceiling)

    def cheapest_at(self, weights: Array, hazard: float, start: Array) -> Array:
        """Return for rows of weights the unreliabilities of a local optimum near a design."""
        near = replace(self._middle, depths=self._space.of_rooms(self._model.r_max - start))
        found = []
        for corner in weights[:, None]:
            point = replace(near, corners=corner)
            if self._is_small:
                depths = self._by_slsqp(point.depths, corner, COST, hazard)
            else:
                local = self._solver(point, COST, hazard, np.inf).local
                depths = self._depths(local.refined(self._designs(point), COST)[0])
            found.append(self._designs(replace(point, depths=depths)).q[0])
        return np.array(found)

    def most_reliable(self, cheapest: Point, budget: float) -> Point:
        """Return a good design within the budget, given one that fits it."""
        found = [self.local(HAZARD, budget), self._improved(cheapest, HAZARD, budget), cheapest]
        return replace(min(found, key=_ranking(HAZARD, budget)), goal=HAZARD)

    def proven(self, point: Point, ceiling: float, share: float = 1.0) -> Point:
        """Bound a point's goal in a share of the time left, and take any better design found."""
        goal, bound, ranking = point.goal, 0.0, _ranking(point.goal, ceiling)
        deadline = deadline_in(share * seconds_left(self._deadline))
        for _ in range(_MIXTURE_ROUNDS):
            solver = self._solver(point, goal, ceiling, seconds_left(deadline))
            start = self._designs(point)
            found = solver.best(
                goal, start._replace(q=start.q.clip(solver.model.reachable, solver.model.high))
            )
            bound = max(bound, float(found.bounds[0]))
            is_closed = point.figures[goal] <= bound * (1 + PROOF_TOLERANCE)
            if is_closed or not len(found.designs.q) or has_passed(deadline):
                break
            other = self._improved(
                replace(point, depths=self._depths(found.designs)), goal, ceiling
            )
            if ranking(other) >= ranking(replace(point, figures=point.figures * (1 - _ACTIVE))):
                break
            point = other
        return replace(point, bound=bound)

    def front(self, first: Point, last: Point, n_points: int) -> list[Point]:
        """Return the designs between the cheapest and the most reliable, at equal steps."""
        known = {float(point.figures[COST]): point for point in (first, last)}
        ends = first.figures[COST], last.figures[COST]

        def at_cost(cost: float) -> Point:
            if cost not in known:
                costs = np.array(sorted(known))
                place = int(costs.searchsorted(cost).clip(1, len(costs) - 1))
                starts = [known[own] for own in costs[place - 1 : place + 1].tolist()]
                if len(known) > _PILOT_POINTS:
                    starts = starts[:1]
                found = (self._improved(start, HAZARD, cost) for start in starts)
                known[cost] = min(found, key=_ranking(HAZARD, cost))
            return known[cost]

        pilot = ends[0] + (ends[1] - ends[0]) * np.geomspace(_FIRST_PILOT, 1, _PILOT_POINTS)[:-1]
        pilot = np.r_[ends[0], pilot, ends[1]]
        fails = [-np.expm1(-at_cost(cost).figures[HAZARD]) for cost in pilot.tolist()]
        costs = spread_evenly(
            lambda own: np.c_[own, np.interp(own, pilot, fails)], *ends, n_points
        )[1:-1].tolist()
        points, bound = [at_cost(cost) for cost in costs], last.bound
        stride = 1 if len(points) <= _MOST_PROOFS else len(points) // _SOME_PROOFS
        # What bounds a point also bounds the cheaper ones, so go from the costliest down.
        for k in reversed(range(len(points))):
            point = replace(points[k], goal=HAZARD, bound=0.0)
            if k % stride == 0 and not has_passed(self._deadline):
                point = self.proven(point, costs[k], stride / (k + stride))
            bound = max(bound, point.bound)
            points[k] = replace(point, bound=bound)
        return points


def _ranking(goal: int, ceiling: float) -> Callable[[Point], tuple[bool, float]]:
    """Return a key that puts the designs within the ceiling first, and then the best."""
    most = with_allowance(ceiling)
    return lambda point: (bool(point.figures[held_column(goal)] > most), float(point.figures[goal]))
