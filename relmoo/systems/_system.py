"""The one description of a system, whichever kind of file it came from."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from relmoo.common import QUANTITY, Array, at, first, shown
from relmoo.errors import InputError
from relmoo.systems._blocks import Blocks
from relmoo.systems._compiled import checked_structure, circuit_of
from relmoo.systems._lives import Life, hazard
from relmoo.systems._structure import Structure
from relmoo.systems._tree import Tree
from relmoo.systems._voting import Redundancy

#: What the papers' models call a part's present reliability and its ceiling.
_PAPERS_KEYS = {"reliability": "r_min", "max_reliability": "r_max"}


class PartData(Protocol):
    """What else is known of the nodes, such as weights and ratings, by field.

    A field is read when it is asked for, so a fault in one that no method needs does no harm.
    """

    def __contains__(self, field: object) -> bool: ...

    def values(self, field: str) -> Array:
        """Return a number for each node, with NaN for gaps."""

    def by_mode(self, field: str, nodes: Array, check: Callable[[float], None]) -> list[Array]:
        """Return each marked node's ratings, one a failure mode, as checked by ``check``."""

    def place(self, node: int, field: str) -> str:
        """Word where a value is, or should be."""

    def gap(self, node: int, field: str) -> str:
        """Word the message for a value that is needed but missing."""


class Samples(Protocol):
    """What a design's stated hazards may truly be."""

    def hazards(self, design: Array) -> Array:
        """Return a row of the nodes' true hazards for each sample."""

    def system_hazards(self, design: Array) -> Array:
        """Return the system's true hazard in each sample."""


class Deviates(Protocol):
    """Samples a system whose file has its own laws and uncertainties, as a fault tree's does."""

    @property
    def is_uncertain(self) -> Array:
        """Marks the nodes whose uncertainty the file states."""

    def sampled(self, sigmas: Array, random: np.random.Generator, size: int) -> Samples:
        """``sigmas`` are those of the logarithms of the rates that the file takes as certain."""


@dataclass(frozen=True)
class RecordData:
    """``PartData`` from one dictionary for each node, as a model file has them."""

    records: Sequence[Mapping[str, Any]]

    def __contains__(self, field: object) -> bool:
        return any(self._value(record, str(field)) is not None for record in self.records)

    @staticmethod
    def _value(record: Mapping[str, Any], field: str) -> Any:
        return record.get(field, record.get(_PAPERS_KEYS.get(field, field)))

    def values(self, field: str) -> Array:
        return np.array([self._value(record, field) for record in self.records], dtype=float)

    def by_mode(self, field: str, nodes: Array, check: Callable[[float], None]) -> list[Array]:
        values, ratings = self.values(field), []
        for node in np.flatnonzero(nodes).tolist():
            if np.isnan(value := values[node]):
                raise InputError(self.gap(node, field))
            with at(self.place(node, field)):
                check(value)
            ratings.append(np.array([value]))
        return ratings

    def place(self, node: int, field: str) -> str:
        return f"subsystem {self.records[node]['name']!r}, {field}"

    def gap(self, node: int, field: str) -> str:
        return f"subsystem {self.records[node]['name']!r}: the key {field!r} is missing"


@dataclass(frozen=True, eq=False)
class System:
    """A tree of parts with quantities, each part's life, and how the parts combine.

    Attributes
    ----------
    fixed
        The nodes that stay as they are. A fixed assembly fixes all that it holds.
    lives
        A part has the first of these that gives it a hazard.
    structure
        Over the parts, in the tree's order. Without one, the nodes are in series.
    life_fault
        Why the lives could not be read. It is raised by whatever needs them.
    redundancy
        Which nodes have spare units. Without it, all of a node's units are needed.
    defaults
        By field, the value of each node that has none in the data.
    is_fault_tree
        Whether the parts are basic events, which have a probability and no life over time.
    """

    tree: Tree
    data: PartData
    fixed: Array
    lives: tuple[Life, ...] = ()
    structure: Structure | None = None
    life_fault: str | None = None
    redundancy: Redundancy | None = None
    defaults: Mapping[str, float] = dataclasses.field(default_factory=dict)
    is_fault_tree: bool = False
    deviates: Deviates | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "fixed", self.tree.marked_down(self.fixed))
        if self.structure is not None:
            is_group = self.tree.is_part & (self.groups.spares > 0)
            if (node := first((self.tree.quantity != 1) & ~is_group)) is not None:
                raise InputError(
                    "with a structure, each unit needs a row of its own, and no quantity, unless "
                    f"it is a part with a redundancy; {shown(self.tree.names[node])} is none"
                )
            checked_structure(self.structure, int(self.tree.is_part.sum()))
        if (node := first(self.tree.copies > QUANTITY.high)) is not None:
            raise InputError(
                f"the quantities of {shown(self.tree.names[node])} and its assemblies multiply to "
                f"more than the limit of {QUANTITY.high:g}"
            )

    def __contains__(self, field: object) -> bool:
        return field in self.defaults or field in self.data

    @cached_property
    def free(self) -> Array:
        """The parts that may be asked to change."""
        return np.asarray(self.tree.is_part & ~self.fixed)

    @cached_property
    def groups(self) -> Redundancy:
        size = len(self.tree)
        none = Redundancy(np.zeros(size, dtype=int), np.zeros(size, dtype=bool), np.zeros(size))
        return self.redundancy or none

    @cached_property
    def is_redundant(self) -> bool:
        return bool(self.groups.spares.any())

    @cached_property
    def shapes(self) -> Array:
        """Each node's Weibull shape, which is 1 for a constant rate."""
        shapes = np.nan_to_num(self.stated("weibull_shape"), nan=1)
        return np.where(self.tree.is_part, shapes, 1)

    @cached_property
    def has_constant_rate(self) -> bool:
        """Whether the system's failure rate is the sum of its units', at any time."""
        is_series = self.structure is None or self.structure.is_series
        return is_series and not self.is_redundant and bool((self.shapes == 1).all())

    @cached_property
    def blocks(self) -> Blocks:
        return Blocks(self.tree, self.groups, self.shapes, self.structure)

    def _inherited(self, field: str) -> Array:
        """Return each node's value, or else its assembly's, or else the default."""
        values = self.data.values(field) if field in self.data else np.full(len(self.tree), np.nan)
        for nodes in self.tree.levels[1:]:
            above = values[self.tree.parent[nodes]]
            values[nodes] = np.where(np.isnan(values[nodes]), above, values[nodes])
        return np.where(np.isnan(values), self.defaults.get(field, np.nan), values)

    @cached_property
    def repair_times(self) -> Array:
        """Each node's MTTR in hours, which it may take from its assembly; NaN if it has none."""
        return self._inherited("mttr")

    @cached_property
    def error_factors(self) -> Array:
        """Each node's 95th percentile of its true rate over the median; NaN if it has none."""
        return self._inherited("error_factor")

    @cached_property
    def repair_fault(self) -> str | None:
        """Why the repair times cannot be used, although some are given."""
        try:
            gaps = self.tree.is_part & np.isnan(self.repair_times)
            if not np.array_equal(gaps, self.tree.is_part):
                self.refuse_gaps(gaps, "mttr")
        except InputError as error:
            return str(error)
        return None

    @property
    def is_repaired(self) -> bool:
        """Whether every part has a repair time."""
        return not self.repair_fault and not np.isnan(self.repair_times[self.tree.is_part]).any()

    @cached_property
    def part_labels(self) -> list[str]:
        return [self.tree.labels[node] for node in np.flatnonzero(self.tree.is_part).tolist()]

    def values(self, field: str, default: float = np.nan) -> Array:
        """Return a field's value for each node, with the default for gaps."""
        default = self.defaults.get(field, default)
        if field not in self.data:
            return np.full(len(self.tree), default)
        values = self.data.values(field)
        return np.where(np.isnan(values), default, values)

    def needed(self, field: str, nodes: Array) -> Array:
        """Return a field's values, which the marked nodes must have."""
        values = self.values(field)
        self.refuse_gaps(nodes & np.isnan(values), field)
        return values

    def refuse_gaps(self, gaps: Array, field: str) -> None:
        if (node := first(gaps)) is not None:
            raise InputError(self.data.gap(node, field))

    def stated(self, key: str) -> Array:
        """Return one parameter of the lives as it was given, with NaN for gaps."""
        found = np.full(len(self.tree), np.nan)
        for life in self.lives:
            found = np.where(np.isnan(found), life.stated().get(key, np.nan), found)
        return found

    def hazard(self, hazards: Array) -> float:
        """Return the system's hazard, given that of one unit of each part."""
        own = hazards[self.tree.is_part]
        if self.is_redundant and not np.isnan(own).any():
            return float(self.blocks.mission(hazards[None]).total[0])
        if self.structure is None or np.isnan(own).any():
            return float((own * self.tree.copies[self.tree.is_part]).sum())
        works, fails, _ = circuit_of(self.structure).run(np.exp(-own[None]), -np.expm1(-own[None]))
        return float(hazard(works, fails)[0])


def bought_whole(tree: Tree, fixed: Array, has_life: Array) -> Array:
    """Mark the fixed assemblies that have a life of their own. Each counts as one part."""
    return np.asarray(tree.is_assembly & tree.marked_down(fixed) & has_life)
