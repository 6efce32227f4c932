"""The section that draws a system of parts, and the sentence that states it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.reports._document import Drawing, Section
from relmoo.reports._outline import structure_sentence
from relmoo.systems.internal import Node, System, system_nodes, system_outline
from relmoo.tables import Spelling

SHARE = "Share of the risk"
SHARE_MEANING = (
    "A part's share of the risk, all its units together, is its share of the gain if every part "
    "failed a little less, by the same factor. In series, that is its share of the failures."
)


def identified(
    rows: Sequence[Mapping[str, Any]], nodes: Array, spelling: Spelling
) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """Put the sheet's part numbers after the names of the marked nodes, with their headings."""
    chosen = np.flatnonzero(nodes).tolist()
    columns, headings = {}, {}
    for position, (header, texts) in enumerate(spelling.identifiers.items()):
        if any(own := [texts[node] for node in chosen]):
            columns[f"identifier {position}"], headings[f"identifier {position}"] = own, header
    named = [
        {"name": row["name"]} | {key: own[k] for key, own in columns.items()} | dict(row)
        for k, row in enumerate(rows)
    ]
    return named, headings


def part_labels(system: System, spelling: Spelling) -> list[str]:
    """Return names that tell the parts apart, by their numbers if their assemblies do not."""
    labels, parts = system.part_labels, np.flatnonzero(system.tree.is_part).tolist()
    if len(set(labels)) == len(labels) or not spelling.identifiers:
        return labels
    numbers = list(spelling.identifiers.values())[-1]
    return [f"{label} {numbers[k]}".strip() for label, k in zip(labels, parts, strict=True)]


def _outline(
    system: System, shares: Array | None, notes: Sequence[str], spelling: Spelling
) -> Node:
    parts = np.flatnonzero(system.tree.is_part)
    by_node = np.zeros(len(system.tree))
    by_node[parts] = 0 if shares is None else shares
    nodes = system_nodes(system, None if shares is None else np.nan_to_num(by_node))
    for part in np.flatnonzero(np.isnan(by_node)).tolist():
        nodes[part].importance = None
    for numbers in list(spelling.identifiers.values())[:1]:
        for node, number in zip(nodes, numbers, strict=True):
            node.note = number
    for part, note in zip(parts.tolist(), notes, strict=False):
        nodes[part].note = " · ".join(filter(None, (nodes[part].note, note)))
    return system_outline(system, nodes)


def system_section(
    system: System, shares: Array | None, when: str, spelling: Spelling, notes: Sequence[str] = ()
) -> Section:
    """``shares`` and ``notes`` are the parts', with NaN for a part that has no share.

    ``when`` says which state the shares are of.
    """
    caption = "" if shares is None else f"Each percentage is a share of the risk {when}."
    top = _outline(system, shares, notes, spelling)
    stated = " ".join(system_sentence(system))
    blocks = [Drawing(f"{stated} {caption}".strip(), [top], SHARE)]
    if system.structure is not None and system.tree.is_assembly.any():
        assemblies = _outline(replace(system, structure=None), shares, notes, spelling).children
        blocks.append(Drawing("The assemblies that hold the parts.", assemblies, SHARE, True))
    return Section("The system", blocks, leads=True)


def series_sentence(size: int, noun: str = "parts") -> Iterator[str]:
    if size > 1:
        yield f"The {size:,} {noun} are in series: the system needs them all."


def system_sentence(system: System) -> Iterator[str]:
    """State how the parts combine, if few words can."""
    if system.structure is not None and not system.structure.is_series:
        yield from filter(None, [structure_sentence(_outline(system, None, (), Spelling()))])
    elif system.is_redundant:
        yield "The system needs every part, apart from the spares of its redundant groups."
    else:
        yield from series_sentence(int(system.tree.is_part.sum()))
