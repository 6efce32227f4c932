"""Draws the recommended design as a system, and says how it leans on each subsystem."""

from collections.abc import Iterator, Mapping
from typing import Any

from relmoo.reports._designs import DesignView, flat_rows
from relmoo.reports._document import Drawing, Section, TextTable
from relmoo.reports._outline import structure_sentence
from relmoo.reports._system import SHARE, series_sentence, system_section, system_sentence
from relmoo.reports._text import table_of
from relmoo.reports._wording import amount, readable_key
from relmoo.systems.internal import Node, structure_outline
from relmoo.tables import Spelling

_WHEN = "in the recommended design"
_BIRNBAUM = (
    f"Each percentage is the chance that the system needs that block {_WHEN} (Birnbaum's "
    "importance), so a block with a sound backup is pale."
)
_SYMBOLS = {"reliability": "R", "unreliability": "Q", "availability": "A", "unavailability": "U"}


def _note(row: Mapping[str, Any], view: DesignView) -> str:
    """Word a subsystem's parts and its main figure."""
    key = readable_key("availability" if "availability" in row else view.life_keys[0], row)
    if row.get(key) is None:
        return str(row.get("parts", ""))
    figure = amount(key, row[key], view.units, required="parts" not in row)
    figure = f"{_SYMBOLS[key]} {figure}" if key in _SYMBOLS else figure
    return f"{row['parts']}, {figure}" if "parts" in row else figure


def _needed_units(view: DesignView) -> dict[str, int]:
    """Return how many units each subsystem needs, by its name without spaces, where it is known."""
    model, names = view.solved.model, [row["name"] for row in view.solved.design.subsystems]
    if "parts" not in view.solved.design.subsystems[0]:
        return {name.replace(" ", ""): 1 for name in names}
    if not hasattr(model, "required"):
        return {}
    own = {row.name.replace(" ", ""): row.required for row in getattr(model, "subsystems", ())}
    return {key: own.get(key) or model.required for key in (n.replace(" ", "") for n in names)}


def subsystem_nodes(view: DesignView) -> list[Node]:
    """Return a node for each row of the recommended design, with its share of the risk."""
    shares, needed, nodes = view.review.shares, _needed_units(view), []
    for k, row in enumerate(flat_rows(view.solved.design)):
        node = Node("part", row["name"], note=_note(row, view))
        node.importance = None if shares is None else float(shares[k])
        required, units = needed.get(row["name"].replace(" ", "")), row.get("units", 0)
        if required and units > required:
            way = " standby" if row.get("strategy") == "cold" else ""
            node.units, node.has_spares = f"{required} of {units}{way}", True
        elif row.get("quantity", 1) != 1:
            node.units = f"× {row['quantity']:,}"
        nodes.append(node)
    return nodes


def _parts(view: DesignView) -> list[Node]:
    """Return a node for each part of the structure, where a subsystem may have named copies."""
    nodes, review = subsystem_nodes(view), view.review
    if review.row_of_part:
        rows = getattr(view.solved.model, "subsystems", ())
        names = [name for row in rows for name in row.copies or [row.name]]
        nodes = [
            Node(**vars(nodes[k]) | {"label": name})
            for k, name in zip(review.row_of_part, names, strict=True)
        ]
    return nodes


def _structure(view: DesignView) -> Node | None:
    review = view.review
    if review.structure is None or review.dependence is None:
        return None
    nodes = _parts(view)
    for node, birnbaum in zip(nodes, review.dependence.birnbaum.tolist(), strict=True):
        node.importance = birnbaum
    return structure_outline(review.structure, nodes)


def design_sentence(view: DesignView) -> Iterator[str]:
    if top := _structure(view):
        yield from filter(None, [structure_sentence(top)])
    elif view.review.system and not view.review.row_of_part:
        yield from system_sentence(view.review.system)
    elif view.review.is_known_series:
        yield from series_sentence(len(view.solved.design.subsystems), "subsystems")


def design_section(view: DesignView) -> Iterator[Section]:
    review, stated = view.review, " ".join(design_sentence(view))
    if top := _structure(view):
        drawing = Drawing(f"{stated} {_BIRNBAUM}".strip(), [top], "Chance that it is needed")
        yield Section("The system", [drawing], leads=True)
    elif review.system and not review.row_of_part:
        notes = [_note(row, view) for row in review.design.subsystems]
        yield system_section(review.system, review.shares, _WHEN, Spelling(), notes)
    elif review.is_known_series:
        meaning = (
            "" if review.shares is None else f"Each percentage is a share of the risk {_WHEN}."
        )
        top = Node("series", children=subsystem_nodes(view))
        yield Section("The system", [Drawing(f"{stated} {meaning}", [top], SHARE)], leads=True)


def dependence_table(view: DesignView) -> Iterator[str | TextTable]:
    if (found := view.review.dependence) is None:
        return
    key = "availability" if "availability" in view.solved.design.system else "reliability"
    rows = [
        {"name": node.label, "birnbaum": birnbaum, "fussell_vesely": share, f"un{key}": fails}
        for node, birnbaum, share, fails in zip(
            _parts(view), *(own.tolist() for own in vars(found).values()), strict=True
        )
    ]
    headings = {
        "birnbaum": "Birnbaum",
        "fussell_vesely": "Fussell-Vesely",
        f"un{key}": f"System un{key} once it has failed",
    }
    yield table_of("How the system leans on each subsystem", rows, headings=headings)
    yield (
        "Birnbaum is the chance that the system needs the subsystem. Fussell-Vesely is the share "
        "of the system's failures that a perfect one would remove, which can be large for a weak "
        "backup although the system seldom needs it."
    )
