"""Sections that the reports of several kinds of model use."""

from collections.abc import Iterator, Mapping

from relmoo._checks import Array
from relmoo.reports.document import Section
from relmoo.reports.front import front_charts
from relmoo.solving import Solution

COMPROMISE = (
    "The recommended design is the fuzzy best compromise: each objective scores 1 at its best on "
    "the front and 0 at its worst, and the largest sum wins. So it moves with the front's ends, "
    "which the target and the limits set."
)


def front_section(
    solution: Solution,
    text: str = COMPROMISE,
    units: Mapping[str, str] | None = None,
    others: Mapping[str, Array] | None = None,
) -> Iterator[Section]:
    """Yield the front, with a search's result drawn over it, if there are several objectives."""
    problem = solution.problem
    if problem.n_obj == 1:
        return
    searched = solution.algorithm is not None
    proven = problem._optimum().proven if searched else solution.status == "optimal"
    charts = front_charts(
        problem.objective_names,
        problem.pareto_front() if searched else solution.F,
        solution.F if searched else None,
        problem.evaluate(solution.recommended, return_values_of=["F"]),
        reference_name="Exact front" if proven else "Best known front",
        units=units,
        others=others,
    )
    yield Section("The front", [text, *charts])
