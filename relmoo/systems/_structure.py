"""The structure of a coherent system."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from typing import Self, TypeAlias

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
_NAMED_IN_CYCLE = 20
Item: TypeAlias = "int | Structure"


def _part(index: object) -> int:
    return count("a part's index", index, least=0, most=MAX_PARTS - 1)


class Structure:
    """The structure function of a system: which sets of working parts make it work.

    Parts are numbered from 0 and fail independently, and a part that appears twice is one part.
    Make a structure with one of the class methods. It is split into independent modules by the
    method of Dutuit and Rauzy (1996), and compiled once into binary decision diagrams, which are
    evaluated exactly.

    Parameters
    ----------
    gates, top, n_parts, most_nodes : internal
        The class methods give these; do not call the class itself.

    Attributes
    ----------
    n_parts : int
        The number of parts.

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
        """Make a structure that works if all its members work.

        Parameters
        ----------
        *items : int, Structure or iterable of these
            The members: parts by their numbers, and other structures.

        Returns
        -------
        Structure
            The members in series.

        Examples
        --------
        >>> print(Structure.series(0, 1).reliability([0.9, 0.5]))
        0.45
        """
        return cls._vote(None, items)

    @classmethod
    def parallel(cls, *items: "Item | Iterable[Item]") -> Self:
        """Make a structure that works if any of its members works.

        Parameters
        ----------
        *items : int, Structure or iterable of these
            The members: parts by their numbers, and other structures.

        Returns
        -------
        Structure
            The members in parallel, all of them active.

        Examples
        --------
        >>> print(Structure.parallel(0, 1).reliability([0.5, 0.5]))
        0.75
        """
        return cls._vote(1, items)

    @classmethod
    def k_out_of_n(cls, k: int, *items: "Item | Iterable[Item]") -> Self:
        """Make a structure that works if at least k of its members work.

        Parameters
        ----------
        k : int
            How many must work, from 1 to the number of members.
        *items : int, Structure or iterable of these
            The members: parts by their numbers, and other structures.

        Returns
        -------
        Structure
            The voting group.

        Raises
        ------
        InputError
            If k is out of its range.

        Examples
        --------
        >>> print(Structure.k_out_of_n(2, range(3)).reliability([0.5, 0.5, 0.5]))
        0.5
        """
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
        """Make a structure that works if all the parts of at least one path work.

        Parameters
        ----------
        paths : iterable of iterables of int
            The path sets, by the parts' numbers. They need not be minimal.

        Returns
        -------
        Structure
            The compiled structure.

        Raises
        ------
        InputError
            If a path is empty, or the decision diagram passes 500,000 nodes.

        Examples
        --------
        >>> bridge = Structure.from_paths([[0, 3], [1, 4], [0, 2, 4], [1, 2, 3]])
        >>> print(bridge.reliability([0.9] * 5).round(5))
        0.97848
        """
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
        """Make a structure that works if working edges join two nodes of a network.

        Parameters
        ----------
        edges : iterable of pairs
            The two nodes of each edge. Edges are undirected, and nodes never fail.
        source, target : hashable
            The nodes that must stay joined.
        parts : iterable of int, optional
            The part of each edge. By default, edge k is part k.

        Returns
        -------
        Structure
            The compiled structure.

        Raises
        ------
        InputError
            If no edges join the two nodes, or the decision diagram passes 500,000 nodes.

        Examples
        --------
        >>> ring = Structure.from_network([("in", "a"), ("a", "out"), ("in", "out")], "in", "out")
        >>> print(ring.reliability([0.5, 0.5, 0.5]))
        0.625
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
        """Make a structure that fails if the top event of a fault tree occurs.

        Parameters
        ----------
        gates : mapping
            By name, each gate's ``(kind, inputs)``. It occurs if all (``"and"``), any (``"or"``) or
            at least a given number of its inputs occur. An input names a gate or a part.
        parts : sequence of str
            The parts' names, in the order of their numbers. A basic event is a part's failure.
        top : str, optional
            The top gate. By default, it is the one gate that feeds no other.

        Returns
        -------
        Structure
            The compiled structure.

        Raises
        ------
        InputError
            If a name is unknown, the gates form a cycle, the top is not clear, or the decision
            diagram passes 4 million nodes.

        Examples
        --------
        >>> gates = {"dark": ("or", ["fuse", "lamps"]), "lamps": ("and", ["left", "right"])}
        >>> room = Structure.from_fault_tree(gates, ["fuse", "left", "right"])
        >>> print(room.failure_probability([0.5, 0.5, 0.5]))
        0.625
        """
        refs = {name: k for k, name in enumerate(unique(parts, "part"))}
        order = _inputs_first(gates, refs)
        built = Gates()
        for name in order:
            kind, inputs = gates[name]
            with at(f"gate {name!r}"):
                if isinstance(kind, str):
                    kind = {"and": len(inputs), "or": 1}[
                        choice("gate", kind.lower(), ("and", "or"))
                    ]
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
        in_order = {name: gates[name] for name in order}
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
        """Whether the system needs every one of its parts.

        Examples
        --------
        >>> Structure.series(0, 1).is_series, Structure.parallel(0, 1).is_series
        (True, False)
        """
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
        """Return the system's reliability, in time that is linear in the diagram's nodes.

        Parameters
        ----------
        R : array_like of shape (..., n_parts)
            Each part's reliability, from 0 to 1.

        Returns
        -------
        ndarray of shape (...)
            The system's reliability for each design.

        Examples
        --------
        >>> Structure.series(0, 1).reliability([[0.9, 0.5], [1.0, 0.5]])
        array([0.45, 0.5 ])
        """
        return self._run(R)[0]

    def unreliability(self, R: ArrayLike) -> Array:
        """Return 1 minus the system's reliability, with all its digits however small it is.

        Parameters
        ----------
        R : array_like of shape (..., n_parts)
            Each part's reliability, from 0 to 1.

        Returns
        -------
        ndarray of shape (...)
            The system's probability of failure for each design.

        Examples
        --------
        >>> print(f"{Structure.parallel(range(10)).unreliability([0.999] * 10):.3g}")
        1e-30
        """
        return self._run(R)[1]

    def failure_probability(self, Q: ArrayLike) -> Array:
        """Return the system's unreliability, given the parts' unreliabilities.

        No digit is lost, even for parts whose reliability is too near to 1 for a float.

        Parameters
        ----------
        Q : array_like of shape (..., n_parts)
            Each part's probability of failure, from 0 to 1.

        Returns
        -------
        ndarray of shape (...)
            The system's probability of failure for each design.

        Examples
        --------
        >>> pumps = Structure.series(0, Structure.parallel(1, 2))
        >>> print(f"{pumps.failure_probability([1e-20, 1e-10, 2e-10]):.3g}")
        3e-20
        """
        return self._run(Q, "Q")[1]

    def gradient(self, R: ArrayLike) -> Array:
        """Return each part's Birnbaum importance, the slope of the system's reliability.

        Parameters
        ----------
        R : array_like of shape (..., n_parts)
            Each part's reliability, from 0 to 1.

        Returns
        -------
        ndarray of shape (..., n_parts)
            The slope in each part's reliability.

        Examples
        --------
        >>> Structure.series(0, 1).gradient([0.9, 0.5])
        array([0.5, 0.9])
        """
        return self._run(R, gradient=True)[2]

    def __repr__(self) -> str:
        return f"<Structure of {self.n_parts} parts>"


def _checked_vote(k: int | None, inputs: list[int]) -> Gate:
    if not inputs:
        raise InputError("at least one input is needed")
    if k is not None and not 1 <= k <= len(inputs):
        raise InputError(f"k is {k}, but must be from 1 to the number of inputs, {len(inputs)}")
    return Gate(tuple(inputs), k or len(inputs))


def _inputs_first(
    gates: Mapping[str, tuple[str | int, Sequence[str]]], parts: Collection[str]
) -> list[str]:
    """Return the gates' names, each after its inputs."""
    for name, (_, inputs) in gates.items():
        if name in parts:
            raise InputError(f"{name!r} names both a gate and a part")
        if strays := [own for own in inputs if own not in parts and own not in gates]:
            known = [*parts, *gates]
            raise InputError(f"gate {name!r}: {unknown('part or gate', strays[0], known)}")
    sorter = TopologicalSorter({name: inputs for name, (_, inputs) in gates.items()})
    try:
        return [name for name in sorter.static_order() if name in gates]
    except CycleError as error:
        loop = " → ".join(map(repr, error.args[1][:_NAMED_IN_CYCLE]))
        raise InputError(f"the fault tree has a cycle: {loop}") from None
