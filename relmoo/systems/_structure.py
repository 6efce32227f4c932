"""The structure of a coherent system."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import FRACTION, Array, array, at, choice, count, shown, unique, unknown
from relmoo.errors import InputError
from relmoo.systems._circuit import Circuit
from relmoo.systems._gates import MAX_FAULT_TREE_NODES, MAX_NODES, Gate, Gates
from relmoo.systems._modules import independent
from relmoo.systems._network import network_gates
from relmoo.systems._paths import path_gates
from relmoo.systems._written import (
    Written,
    WrittenGate,
    written_blocks,
    written_fault_tree,
    written_paths,
    written_vote,
)

MAX_PARTS = 1_000_000
Item: TypeAlias = "int | Structure"


def _part(index: object) -> int:
    return count("a part's index", index, least=0, most=MAX_PARTS - 1)


class Structure:
    """Which sets of working parts make the system work. Parts are numbered from 0.

    Parts fail independently, and a part that appears twice is one part. Make a structure with
    one of the class methods; it is compiled once, and then evaluated exactly.

    Examples
    --------
    >>> pumps = Structure.series(0, Structure.parallel(1, 2))
    >>> pumps.reliability([0.9, 0.8, 0.5]).round(2).item()
    0.81
    """

    def __init__(self, gates: Gates, top: int, n_parts: int, most_nodes: int = MAX_NODES) -> None:
        self._gates, self._top, self.n_parts = gates.list, top, n_parts
        self._most_nodes = most_nodes

    @classmethod
    def series(cls, *items: "Item | Iterable[Item]") -> Self:
        """Works if all the parts and structures work."""
        return cls._vote(None, items)

    @classmethod
    def parallel(cls, *items: "Item | Iterable[Item]") -> Self:
        """Works if any of the parts and structures works."""
        return cls._vote(1, items)

    @classmethod
    def k_out_of_n(cls, k: int, *items: "Item | Iterable[Item]") -> Self:
        """Works if at least k of the parts and structures work."""
        return cls._vote(count("k", k), items)

    @classmethod
    def _vote(cls, k: int | None, items: Sequence["Item | Iterable[Item]"]) -> Self:
        gates, inputs, size, most_nodes = Gates(), [], 0, MAX_NODES
        written: list[Written] = []
        for group in items:
            for item in group if isinstance(group, Iterable) else [group]:
                if isinstance(item, Structure):
                    size, most_nodes = max(size, item.n_parts), max(most_nodes, item._most_nodes)
                    inputs.append(gates.adopt(item._gates, item._top))
                    written.append(item._written)
                else:
                    inputs.append(_part(item))
                    size = max(size, inputs[-1] + 1)
                    written.append(([], inputs[-1]))
        vote = _checked_vote(k, inputs)
        built = cls(gates, gates.add(vote), size, most_nodes)
        return built._written_as(written_blocks(vote.k, written))

    @classmethod
    def from_paths(cls, paths: Iterable[Iterable[int]]) -> Self:
        """Works if all the parts of at least one path work."""
        try:
            ordered = [list(dict.fromkeys(map(_part, path))) for path in paths]
        except TypeError:
            raise InputError("paths must be a list of lists of parts") from None
        sets = list(map(frozenset, ordered))
        if not sets or not all(sets):
            raise InputError("at least one path is needed, and each needs at least one part")
        gates = Gates()
        built = cls(gates, path_gates(gates, sets), max(map(max, sets)) + 1)
        return built._written_as(written_paths(ordered))._compiled()

    @classmethod
    def from_network(
        cls,
        edges: Iterable[Sequence[Hashable]],
        source: Hashable,
        target: Hashable,
        *,
        parts: Iterable[int] | None = None,
    ) -> Self:
        """Works if working edges join the two nodes. Edges are undirected, and nodes never fail.

        Edge k is part k, unless ``parts`` gives each edge's part.
        """
        try:
            ends = [(a, b) for a, b in edges]
            hash((*ends, source, target))
        except (TypeError, ValueError):
            raise InputError("each edge must be a pair of nodes") from None
        owners = list(range(len(ends)) if parts is None else map(_part, parts))
        if len(owners) != len(ends):
            raise InputError(f"parts must have one entry for each of the {len(ends)} edges")
        gates = Gates()
        links = [(a, b, part) for (a, b), part in zip(ends, owners, strict=True)]
        built = cls(gates, network_gates(gates, links, source, target), max(owners) + 1)
        junctions = [*ends, (source, target)]
        numbers = {end: k for k, end in enumerate(dict.fromkeys(chain(*junctions)), 1)}
        numbered = tuple((numbers[a], numbers[b]) for a, b in junctions)
        network = WrittenGate("network", tuple(owners), ends=numbered)
        return built._written_as(([network], ~0))._compiled()

    @classmethod
    def from_fault_tree(
        cls,
        gates: Mapping[str, tuple[str | int, Sequence[str]]],
        parts: Sequence[str],
        *,
        top: str | None = None,
    ) -> Self:
        """Fails if the top event occurs; by default that is the one gate which feeds no other.

        Each gate is ``(kind, inputs)``. It occurs if all (``"and"``), any (``"or"``) or at least
        a given number of its inputs occur. An input is a gate, or the failure of one of ``parts``.
        """
        refs = {name: k for k, name in enumerate(unique(parts, "part"))}
        for name, (_, inputs) in gates.items():
            if name in refs:
                raise InputError(f"{name!r} names both a gate and a part")
            for source in inputs:
                if source not in refs and source not in gates:
                    known = [*refs, *gates]
                    raise InputError(f"gate {name!r}: {unknown('part or gate', source, known)}")
        try:
            order = list(TopologicalSorter({n: g[1] for n, g in gates.items()}).static_order())
        except CycleError as error:
            loop = " → ".join(map(repr, error.args[1][:20]))
            raise InputError(f"the fault tree has a cycle: {loop}") from None
        built = Gates()
        for name in (name for name in order if name in gates):
            kind, inputs = gates[name]
            with at(f"gate {name!r}"):
                if isinstance(kind, str):
                    kind = (
                        len(inputs) if choice("gate", kind.lower(), ("and", "or")) == "and" else 1
                    )
                failures = _checked_vote(count("k", kind, least=0), [refs[x] for x in inputs])
                refs[name] = built.add(failures._replace(k=len(inputs) - failures.k + 1))
        fed = {source for _, inputs in gates.values() for source in inputs}
        tops = [name for name in gates if name not in fed] if top is None else [top]
        if len(tops) != 1:
            raise InputError(
                f"the fault tree needs one top gate, not {shown(tops)}; name it in top"
            )
        root = refs[choice("gate", tops[0], gates)]
        structure = cls(built, root, len(parts), MAX_FAULT_TREE_NODES)
        in_order = {name: gates[name] for name in order if name in gates}
        return structure._written_as(written_fault_tree(in_order, parts, tops[0]))._compiled()

    @cached_property
    def _written(self) -> Written:
        """How it was written. As a cached property, this is no part of a study's fingerprint."""
        return list(map(written_vote, self._gates)), self._top

    def _written_as(self, written: Written) -> Self:
        self._written = written
        return self

    def _compiled(self) -> Self:
        _ = self._circuit
        return self

    @cached_property
    def _tree(self) -> tuple[list[Gate], int]:
        return independent(self._gates, self._top, self._most_nodes)

    @cached_property
    def _circuit(self) -> Circuit:
        return Circuit(*self._tree, self.n_parts, self._most_nodes)

    @cached_property
    def _factors(self) -> list[int]:
        """The parts and modules that are in series at the top."""
        gates, top = self._tree
        found, stack = [], [top]
        while stack:
            ref = stack.pop()
            if ref < 0 and gates[~ref].in_series:
                stack += reversed(gates[~ref].inputs)
            else:
                found.append(ref)
        return found

    @property
    def is_series(self) -> bool:
        """Whether the system needs every one of its parts."""
        return len(self._factors) == self.n_parts and min(self._factors) >= 0

    def _run(
        self, given: ArrayLike, name: str = "R", gradient: bool = False
    ) -> tuple[Array, Array, Array]:
        values = array(name, given, FRACTION)
        if values.shape[-1:] != (self.n_parts,):
            raise InputError(f"{name} must have {self.n_parts} values a design, not {values.shape}")
        rows = values.reshape(-1, self.n_parts)
        R, Q = (rows, 1 - rows) if name == "R" else (1 - rows, rows)
        works, fails, slopes = self._circuit.run(R, Q, gradient)
        shape = values.shape[:-1]
        return works.reshape(shape)[()], fails.reshape(shape)[()], slopes.reshape(*shape, -1)

    def reliability(self, R: ArrayLike) -> Array:
        """Return the system's reliability: (..., n_parts) to (...). Time is linear in the nodes."""
        return self._run(R)[0]

    def unreliability(self, R: ArrayLike) -> Array:
        """Return 1 minus the reliability, with all its digits however small it is."""
        return self._run(R)[1]

    def failure_probability(self, Q: ArrayLike) -> Array:
        """Return the system's unreliability, given the parts' unreliabilities.

        No digit is lost, even for parts whose reliability is too near to 1 for a float.

        Parameters
        ----------
        Q
            Each part's probability of failure, from 0 to 1, with the shape (..., n_parts).

        Returns
        -------
        ndarray
            The system's probability of failure, with the shape (...).

        Examples
        --------
        >>> pumps = Structure.series(0, Structure.parallel(1, 2))
        >>> print(f"{pumps.failure_probability([1e-20, 1e-10, 2e-10]):.3g}")
        3e-20
        """
        return self._run(Q, "Q")[1]

    def gradient(self, R: ArrayLike) -> Array:
        """Return each part's Birnbaum importance, the slope of the system's reliability."""
        return self._run(R, gradient=True)[2]

    def __repr__(self) -> str:
        return f"<Structure of {self.n_parts} parts>"


def _checked_vote(k: int | None, inputs: list[int]) -> Gate:
    if not inputs:
        raise InputError("at least one input is needed")
    if k is not None and not 1 <= k <= len(inputs):
        raise InputError(f"k is {k}, but must be from 1 to the number of inputs, {len(inputs)}")
    return Gate(tuple(inputs), k or len(inputs))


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
