"""A solved model, with everything that its report shows."""

from dataclasses import dataclass, field, replace
from typing import Any

from relmoo.algorithms import BAVP
from relmoo.common import Array, igd_plus, reference_size
from relmoo.decision import beta2
from relmoo.models._model import Model, Sweep
from relmoo.problems import Design
from relmoo.problems.internal import optimum_of
from relmoo.solving import Solution, solve

_FRONT_DRAWN = 100


@dataclass(frozen=True)
class SolvedModel:
    """``tables`` and ``sweep`` hold what the kind of model adds to the solution.

    After a search, ``algorithm`` is its name, and with several objectives ``igd_plus`` measures
    its front against the solver's. ``front`` is always the solver's.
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


def solve_model(
    model: Model, algorithm: str | None = None, *, sweep: bool = False, **options: Any
) -> SolvedModel:
    """Solve a model; with ``sweep``, also at other settings. ``options`` go to ``solve``."""
    solution = solve(model.problem(), algorithm, **options)
    problem = solution.problem
    solved = SolvedModel(
        model,
        solution,
        problem.describe(solution.recommended),
        solution.F,
        solution.status == "optimal",
        algorithm,
        tables=model.tables(solution),
        sweep=model.sweep(solution) if sweep else None,
    )
    if algorithm and problem.n_obj > 1:
        solved = replace(
            solved,
            front=problem.pareto_front(_FRONT_DRAWN),
            front_is_proven=optimum_of(problem, _FRONT_DRAWN).proven,
            igd_plus=igd_plus(solution.F, problem.pareto_front(reference_size(problem))),
        )
    if algorithm and isinstance(solution.algorithm, BAVP):
        index = beta2(solution.F) if problem.n_obj > 1 else None
        solved = replace(solved, trace=solution.algorithm.trace, beta2=index)
    return solved
