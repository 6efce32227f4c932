"""What fault trees add to reports: cut sets, the top's curve, and the Open-PSA file."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from relmoo.allocating import Allocation, Analysis, Comparison
from relmoo.allocating.internal import Origin, ReadTree, importances_of, present_mission
from relmoo.models.internal import SystemExport, no_tree
from relmoo.reports._charts import mark
from relmoo.reports._document import Chart, TextTable
from relmoo.reports._text import column


def cut_set_table(cut_sets: Sequence[Mapping[str, Any]]) -> Iterator[TextTable]:
    if not cut_sets:
        return
    chances = column("unreliability", [own["probability"] for own in cut_sets], False, {})
    rows = [
        [" · ".join(own["events"]) or "No failure at all", str(len(own["events"])), chance]
        for own, chance in zip(cut_sets, chances, strict=True)
    ]
    yield TextTable("The most probable minimal cut sets", ["Cut set", "Order", "Probability"], rows)


def top_curve(tree: ReadTree, top: float) -> Iterator[Chart]:
    if not (time := tree.time):
        return

    def draw(axes: Any) -> None:
        axes.plot(*tree.curve(), label="Top event")
        mark(axes, time, top, "End of the mission")
        axes.set(xlabel="Time (h)", ylabel="Probability of the top event")
        axes.set(xlim=(0, None), ylim=(0, None))

    yield Chart("The probability of the top event, at equal steps of time.", draw)


def analysis_tree(analysis: Analysis, origin: Origin) -> str:
    title = f"The present state of {origin.name}"
    if origin.fault_tree:
        return origin.fault_tree.text(title)
    target = present_mission(origin.system, analysis.time).target
    return SystemExport(origin.system, target, analysis.subsystems).text(title)


def allocation_tree(allocation: Allocation | Comparison, origin: Origin) -> str:
    if isinstance(allocation, Comparison):
        return no_tree(f"The requirements for {origin.name}", "several methods are compared")
    assert origin.target is not None
    title = f"The requirements for {origin.name} by the {allocation.method} method"
    if origin.fault_tree:
        return origin.fault_tree.text(title, allocation.subsystems)
    importance = importances_of(allocation.method, origin.system)
    return SystemExport(origin.system, origin.target, allocation.subsystems, importance).text(title)
