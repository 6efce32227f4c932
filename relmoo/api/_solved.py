"""Gathers what the report of a solution needs from its problem and its model file."""

from dataclasses import replace

from pymoo.core.meta import Meta

from relmoo.algorithms import BAVP
from relmoo.allocating.internal import DesignReview
from relmoo.common import MODEL_FILES, ModelFile, igd_plus, reference_size
from relmoo.decision import beta2
from relmoo.models.internal import Model, SolvedModel
from relmoo.problems import ReliabilityProblem
from relmoo.problems.internal import optimum_of
from relmoo.solving import Solution
from relmoo.solving.internal import listed_as

_FRONT_DRAWN = 100


def model_file_of(solution: Solution) -> ModelFile | None:
    """Return the problem's file, or an empty model if it has none; None if it is not relmoo's."""
    problem = solution.problem
    if not isinstance(problem, ReliabilityProblem) or isinstance(problem, Meta):
        return None
    return MODEL_FILES.get(problem) or ModelFile(Model(), [], [])


def algorithm_name(solution: Solution) -> str | None:
    kind = type(solution.algorithm)
    return None if solution.algorithm is None else listed_as(kind) or kind.__name__


def solved_with(model: Model, solution: Solution, sweep: bool) -> SolvedModel:
    """Return what ``solve_model`` does, for a solution that is already there."""
    problem = solution.problem
    solved = SolvedModel(
        model,
        solution,
        problem.describe(solution.recommended),
        solution.F,
        solution.status == "optimal",
        algorithm_name(solution),
        tables=model.tables(solution),
        sweep=model.sweep(solution) if sweep else None,
    )
    if solved.algorithm and problem.n_obj > 1:
        solved = replace(
            solved,
            front=problem.pareto_front(_FRONT_DRAWN),
            front_is_proven=optimum_of(problem, _FRONT_DRAWN).proven,
            igd_plus=igd_plus(solution.F, problem.pareto_front(reference_size(problem))),
        )
    if isinstance(solution.algorithm, BAVP):
        index = beta2(solution.F) if problem.n_obj > 1 else None
        solved = replace(solved, trace=solution.algorithm.trace, beta2=index)
    return solved


def review_of(solved: SolvedModel) -> DesignReview:
    rows = getattr(solved.model, "subsystems", ())
    copies = [getattr(row, "copies", None) for row in rows]
    row_of_part = [k for k, names in enumerate(copies) for _ in names or [k]]
    system = getattr(solved.model, "system", None)
    return DesignReview(solved.solution, system, row_of_part if any(copies) else None)
