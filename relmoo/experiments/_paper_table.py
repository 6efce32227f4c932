"""The table that papers print: problems by algorithms, with tests against one algorithm."""

from collections import Counter
from collections.abc import Sequence

from relmoo.experiments._analysis import ProblemRuns
from relmoo.experiments._indicators import TITLES, WORST
from relmoo.experiments._runtimes import comparable_groups
from relmoo.experiments._statistics import quartiles
from relmoo.reports import TextTable, figure

_BETTER, _WORSE, _SAME = "+", "−", "≈"


def paper_tables(
    problems: Sequence[ProblemRuns], indicator: str, baseline: str | None
) -> list[TextTable]:
    """Return a table for each set of problems that have the indicator and the same algorithms.

    Where the baseline did not run, the first algorithm takes its place.
    """
    groups = comparable_groups([problem for problem in problems if indicator in problem.values])
    return [
        _table(group, indicator, baseline if baseline in group[0].traces else None)
        for group in groups
    ]


def _signs(problem: ProblemRuns, indicator: str, baseline: str) -> dict[str, str]:
    """Return how each other algorithm compares. A test that could not succeed gives no sign."""
    signs = {}
    for row in problem.comparisons(indicator):
        if baseline in (row["first"], row["second"]):
            other = row["second"] if row["first"] == baseline else row["first"]
            winner = {"first is better": row["first"], "second is better": row["second"]}.get(
                row["verdict"]
            )
            signs[other] = {other: _BETTER, baseline: _WORSE}.get(winner, _SAME)
            if row["verdict"] == "too few runs":
                signs[other] = ""
    return signs


def _table(group: list[ProblemRuns], indicator: str, baseline: str | None) -> TextTable:
    algorithms = list(group[0].traces)
    baseline = baseline or algorithms[0]
    rows, bold, counts = [], set(), Counter[tuple[str, str]]()
    for row, problem in enumerate(group):
        signs = _signs(problem, indicator, baseline)
        counts.update(signs.items())
        spreads = [quartiles(problem.values[indicator][name]).tolist() for name in algorithms]
        medians = [middle for _, middle, _ in spreads]
        best = max(medians) if indicator == "hypervolume" else min(medians)
        bold |= {(row, k) for k, own in enumerate(medians, 1) if own == best != WORST[indicator]}
        digits = 4 if indicator == "hypervolume" else 3
        cells = [
            f"{figure(middle, digits)} ({figure(high - low, 2)}) {signs.get(name, '')}".strip()
            for name, (low, middle, high) in zip(algorithms, spreads, strict=True)
        ]
        rows.append([problem.label + ("" if problem.reference.exact else "*"), *cells])
    totals = [
        ""
        if name == baseline
        else " / ".join(str(counts[name, sign]) for sign in (_BETTER, _WORSE, _SAME))
        for name in algorithms
    ]
    caption = (
        f"{TITLES[indicator]}: median (interquartile range), with the best in bold. {_BETTER}, "
        f"{_WORSE} and {_SAME} mean better than, worse than and not shown to differ from "
        f"{baseline}."
    )
    if any(not sign for _, sign in counts):
        caption += " With too few runs for a test, there is no sign."
    if not all(problem.reference.exact for problem in group):
        caption += " * Against the best known designs."
    footer = [f"{_BETTER} / {_WORSE} / {_SAME}", *totals]
    return TextTable(caption, ["Problem", *algorithms], rows, footer=footer, bold=frozenset(bold))
