"""Sections that the reports of several kinds of model use."""

from collections.abc import Iterator, Mapping
from typing import Any

from relmoo.common import Array
from relmoo.models.internal import SolvedModel
from relmoo.reports._designs import DesignView, explorer, named_table
from relmoo.reports._document import Block, Chart, Section
from relmoo.reports._text import table_of

COMPROMISE = (
    "The recommended design is the fuzzy best compromise: each objective scores 1 at its best on "
    "the front and 0 at its worst, and the largest sum wins. So it moves with the front's ends, "
    "which the target and the limits set."
)


def front_section(
    view: DesignView,
    text: str = COMPROMISE,
    others: Mapping[str, Array] | None = None,
    star: bool = True,
) -> Iterator[Section]:
    """Yield the front, with a search's result drawn over it, if there are several objectives."""
    if view.problem.n_obj == 1:
        return
    size, found = len(view.solved.solution.F), explorer(view, others, star)
    blocks: list[Block] = [named_table(view), text, found]
    if len(found.tables) < size:
        blocks.append(
            f"{len(found.tables):,} of the {size:,} designs can be picked here, and front.csv "
            "holds them all."
        )
    yield Section("The front", blocks, leads=view.review.recommended_index is not None)


def bats_section(solved: SolvedModel) -> Iterator[Section]:
    """Yield the trend of a BAVP run, and the designs that its index picks."""
    if solved.trace is None:
        return
    solution, index = solved.solution, solved.beta2
    trace, names = solved.trace, solution.problem.objective_names

    def sizes(axes: Any) -> None:
        axes.plot(range(1, len(trace.population) + 1), trace.population)
        axes.set(xlabel="Generation", ylabel="Bats", ylim=(0, None))

    fitness = "the index β2" if len(names) > 1 else names[0]
    blocks: list[Block] = [
        Chart(f"Running means of each generation's mean and deviation of {fitness}.", trace.plot),
        Chart("The size of the population.", sizes, 2.4),
    ]
    if index is not None:
        order = index.argsort(kind="stable")
        picks = {"Lowest: the most balanced": order[0], "Highest: the paper's pick": order[-1]}
        rows = [
            {"name": name, "index": float(index[k])}
            | dict(zip(names, solution.F[k].tolist(), strict=True))
            for name, k in picks.items()
        ]
        blocks.append(table_of("Designs by the index β2", rows, first="β2"))
    yield Section("The search", blocks)
