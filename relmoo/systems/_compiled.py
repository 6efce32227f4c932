"""What solvers and reports may take from a structure, beside its public methods."""

from collections.abc import Sequence

import numpy as np

from relmoo.common import Array, shown
from relmoo.errors import InputError
from relmoo.systems._circuit import Circuit
from relmoo.systems._gates import Gate, Gates
from relmoo.systems._structure import Structure
from relmoo.systems._written import Written


def checked_structure(structure: Structure | None, size: int) -> Structure:
    """Return the compiled structure of that many parts; they are in series if none is given."""
    if structure is None:
        return Structure.series(range(size))
    if not isinstance(structure, Structure):
        raise InputError(f"structure must be a relmoo.systems.Structure, not {shown(structure)}")
    if structure.n_parts != size:
        raise InputError(f"the structure has {structure.n_parts} parts, but the model has {size}")
    return structure._compiled()


def reliability_of(works: Array, fails: Array) -> Array:
    """Return a circuit's reliability, from whichever of its two results holds more digits."""
    return np.where(fails < 0.5, 1 - fails, works)


def circuit_of(structure: Structure) -> Circuit:
    """Return the compiled form, which takes unchecked arrays and keeps both R and 1 - R."""
    return structure._circuit


def gates_of(structure: Structure) -> tuple[list[Gate], int]:
    """Return the gates before they were compiled, and the top."""
    return structure._gates, structure._top


def nodes_of(structure: Structure) -> int:
    """Return the size of the compiled form, to which the time of an evaluation is proportional."""
    return structure._circuit.size


def written_form(structure: Structure) -> Written:
    """Return the gates as their author gave them, with their names."""
    return structure._written


def modules_of(structure: Structure) -> tuple[list[Gate], list[int]]:
    """Return the gates as independent modules, and the inputs that are in series at the top."""
    return structure._tree[0], structure._factors


def parts_below(structure: Structure, ref: int) -> list[int]:
    """Return the parts of one of the gates of ``modules_of``, or else the part itself."""
    gates, members = structure._tree[0], [ref]
    for member in members:
        members += gates[~member].inputs if member < 0 else ()
    return sorted(member for member in members if member >= 0)


def series_of(structure: Structure, refs: Sequence[int], parts: Sequence[int]) -> Structure:
    """Return some inputs of ``modules_of`` in series, with these parts numbered from 0."""
    gates, members = structure._tree[0], list(refs)
    for member in members:
        members += gates[~member].inputs if member < 0 else ()
    built, renamed = Gates(), {part: position for position, part in enumerate(parts)}
    for ref in sorted((member for member in members if member < 0), reverse=True):
        inputs = tuple(renamed[source] for source in gates[~ref].inputs)
        renamed[ref] = built.add(gates[~ref]._replace(inputs=inputs))
    return Structure(
        built, built.series(renamed[ref] for ref in refs), len(parts), structure._most_nodes
    )
