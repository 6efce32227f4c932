"""A solved model's design as a fault tree, with an event for each subsystem."""

import math

import numpy as np

from relmoo.models._fault_trees._exporting import SystemExport, no_tree
from relmoo.models._solved import SolvedModel
from relmoo.models._system_model import SystemModel
from relmoo.systems.internal import RecordData, System, Target, Tree

#: A tree is written only if it gives the design's own probability, to within this share.
_AGREEMENT = 1e-6
_ANY_MISSION, _ANY_AVAILABILITY = Target("reliability", 0.5), Target("availability", 0.5)


def _system_of(solved: SolvedModel) -> tuple[System, list[dict[str, float]]] | None:
    """Return the system with a row for each part. A subsystem's copies repeat its row."""
    rows, model = solved.design.subsystems, solved.model
    copies = [getattr(row, "copies", None) for row in getattr(model, "subsystems", ())]
    if isinstance(model, SystemModel) and not any(copies):
        return model.system, rows
    if any(copies):
        pairs = zip(rows, copies, strict=True)
        rows = [row | {"name": name} for row, names in pairs for name in names or [row["name"]]]
    structure = getattr(solved.solution.problem, "structure", None)
    if structure is not None and structure.n_parts != len(rows):
        return None
    tree = Tree([row["name"] for row in rows])
    return System(
        tree, RecordData(rows), np.zeros(len(rows), dtype=bool), structure=structure
    ), rows


def design_tree(solved: SolvedModel) -> str:
    """Return the recommended design as an Open-PSA file."""
    title, figures = f"The design for {solved.model.title or 'the model'}", solved.design.system
    if found := _system_of(solved):
        system, rows = found
        if "unavailability" in figures:
            export, stated = (
                SystemExport(system, _ANY_AVAILABILITY, rows),
                figures["unavailability"],
            )
        elif "reliability" in figures:
            export = SystemExport(system, _ANY_MISSION, rows)
            stated = figures.get("unreliability", 1 - figures["reliability"])
        else:
            export = SystemExport(system, Target("mtbf", 1), rows)
            stated = export.probability
        if math.isclose(export.probability, stated, rel_tol=_AGREEMENT):
            return export.text(title)
    return no_tree(title, "its subsystems' own figures do not give the system's")
