"""A solved model, with everything that its report shows."""

from dataclasses import dataclass, field
from typing import Any

from relmoo.algorithms import BAVP
from relmoo.common import Array, igd_plus, reference_size
from relmoo.decision import beta2
from relmoo.models._model import Model, Sweep
from relmoo.problems import Design
from relmoo.problems.internal import optimum_of
from relmoo.solving import Solution, solve
from relmoo.solving.internal import listed_as

#: The number of points of the exact front that a report draws behind a search's.
_FRONT_DRAWN = 100


@dataclass(frozen=True)
class SolvedModel:
    """A model and its solution, with the recommended ``design`` described.

    ``tables`` and ``sweep`` hold what the kind of model adds to the solution. After a search,
    ``algorithm`` is its name. With several objectives, ``front`` is then the front of the problem's
    own solver, and ``igd_plus`` measures the search's front against it.
    """

    model: Model
    solution: Solution
    design: Design
    front: Array
    front_is_proven: bool
    algorithm: str | None = None
    igd_plus: float | None = None
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    sweep: Sweep | None = None
    #: After a run of BAVP: its history, and each design's index β2.
    trace: Any = None
    beta2: Array | None = None

    @classmethod
    def of(
        cls, model: Model, solution: Solution, *, sweep: bool = False, algorithm: str | None = None
    ) -> "SolvedModel":
        """Gather what a report shows of a solution; with ``sweep``, solve at other settings too.

        ``algorithm`` is the name to show for a search. By default it is the listed name.
        """
        problem = solution.problem
        front, is_proven = solution.F, solution.status == "optimal"
        distance = trace = beta2_values = None
        if solution.algorithm is not None and problem.n_obj > 1:
            front = problem.pareto_front(_FRONT_DRAWN)
            is_proven = optimum_of(problem, _FRONT_DRAWN).proven
            distance = igd_plus(solution.F, problem.pareto_front(reference_size(problem)))
        if isinstance(solution.algorithm, BAVP):
            trace = solution.algorithm.trace
            beta2_values = beta2(solution.F) if problem.n_obj > 1 else None
        return cls(
            model=model,
            solution=solution,
            design=problem.describe(solution.recommended),
            front=front,
            front_is_proven=is_proven,
            algorithm=algorithm or algorithm_name(solution),
            igd_plus=distance,
            tables=model.tables(solution),
            sweep=model.sweep(solution) if sweep else None,
            trace=trace,
            beta2=beta2_values,
        )


def algorithm_name(solution: Solution) -> str | None:
    """Return the listed name of the search that found a solution, or else that of its class."""
    if solution.algorithm is None:
        return None
    kind = type(solution.algorithm)
    return listed_as(kind) or kind.__name__


def solve_model(
    model: Model, algorithm: str | None = None, *, sweep: bool = False, **options: Any
) -> SolvedModel:
    """Solve a model; with ``sweep``, also at other settings. ``options`` go to ``solve``."""
    solution = solve(model.problem(), algorithm, **options)
    return SolvedModel.of(model, solution, sweep=sweep, algorithm=algorithm)
