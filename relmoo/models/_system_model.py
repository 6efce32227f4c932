"""Models whose subsystems form a system, as the rows of a parts list do."""

from collections.abc import Callable
from functools import cached_property
from itertools import compress
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from relmoo.common import FRACTION, Array, at, issue_warnings, number, unique
from relmoo.errors import InputError
from relmoo.formats import Name, Schema, tidy
from relmoo.models._model import SubsystemsModel
from relmoo.systems import Structure
from relmoo.systems.internal import (
    PRESENT,
    Life,
    RecordData,
    Redundancy,
    System,
    Target,
    Tree,
    Vote,
    bought_whole,
    link_by_name,
    stated_vote,
    stray_parents,
)

_MAX_QUANTITY = 10**9


class Member(Schema):
    """What places a subsystem or an assembly in its system."""

    name: Name
    parent: Name | None = None
    quantity: int = Field(default=1, ge=0, le=_MAX_QUANTITY)
    fixed: bool = False
    redundancy: str | None = None
    common_cause: float | None = None

    def vote(self) -> Vote | None:
        """Return the redundancy, as how many of the units must work, or None if it has none."""
        with at(f"subsystem {self.name!r}"):
            with at("redundancy"):
                vote = stated_vote(self.redundancy)
            if self.common_cause is not None:
                number("common_cause", self.common_cause, FRACTION)
                if self.common_cause and not (vote and vote.spares):
                    raise InputError(
                        "a common_cause needs a redundancy with at least one spare unit"
                    )
        return vote

    def units(self) -> int:
        """Return the quantity, which the redundancy gives where it is left out."""
        if self.redundancy is None or not self.quantity or (vote := self.vote()) is None:
            return self.quantity
        is_given = "quantity" in self.model_fields_set
        with at(f"subsystem {self.name!r}, redundancy"):
            if vote.required is None and not is_given:
                raise InputError(f"{self.redundancy!r} needs a quantity, with the spares included")
            return vote.units(self.quantity if is_given else None)


class SystemModel(SubsystemsModel):
    """An entry of the file's ``subsystems`` that another names as its parent is an assembly.

    Such entries are moved to ``assemblies``, so that ``subsystems`` holds the parts.
    """

    assemblies: list[Any] = Field(default_factory=list)

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> Self:
        if "assemblies" in content:
            raise InputError("there is no key 'assemblies'; move these entries into subsystems")
        rows = content.get("subsystems")
        if isinstance(rows, list) and all(isinstance(row, dict) for row in rows):
            links = [(str(tidy(row.get("name"))), tidy(row.get("parent"))) for row in rows]
            parents = {parent for _, parent in links if isinstance(parent, str)}
            is_assembly = [name in parents and name != parent for name, parent in links]
            if any(is_assembly):
                content = content | {
                    "subsystems": list(compress(rows, [not flag for flag in is_assembly])),
                    "assemblies": list(compress(rows, is_assembly)),
                }
        model = cls.parse(content)
        model._warn_of_stray_parents()
        return model._without_uncounted()

    @property
    def _members(self) -> list[Any]:
        """The parts and then the assemblies, which is the order of the tree's nodes."""
        return [*self.subsystems, *self.assemblies]

    def _warn_of_stray_parents(self) -> None:
        rows = self._members
        strays = {row.parent for row in rows if row.parent} - {row.name for row in rows}
        if strays and self.assemblies:
            issue_warnings([stray_parents(sorted(strays))])

    def _tree(self) -> Tree:
        rows = self._members

        def place(node: int) -> str:
            return f"subsystem {rows[node].name!r}"

        names, parents = link_by_name(
            [row.name for row in rows], [row.parent or "" for row in rows], place
        )
        # A parent with no entry of its own becomes a further node, with a quantity of 1.
        quantity = [row.units() for row in rows] + [1] * (len(names) - len(rows))
        return Tree(names, parents, quantity, place)

    def _flags(self, tree: Tree, holds: Callable[[Any], bool]) -> Array:
        """Tell for each node of the tree whether it has an entry of which that holds."""
        marked = [holds(row) for row in self._members]
        return np.array(marked + [False] * (len(tree) - len(marked)))

    def _without_uncounted(self) -> Self:
        """Drop what has a quantity of 0, and make a bought assembly one part."""
        tree, rows = self._tree(), self._members
        fixed = self._flags(tree, lambda row: row.fixed)
        has_life = self._flags(
            tree, lambda row: any(dict(row).get(key) is not None for key in PRESENT)
        )
        bought = bought_whole(tree, fixed, has_life)
        kept = tree.fitted() & ~tree.inside(bought)
        if kept.all():
            return self
        if not kept.any():
            raise InputError("subsystems: every quantity is 0")
        is_part = tree.is_part | bought
        return self.model_copy(
            update={
                "subsystems": list(compress(rows, kept & is_part)),
                "assemblies": list(compress(rows, kept & ~is_part)),
            }
        )

    @cached_property
    def names(self) -> tuple[str, ...]:
        return unique(self._tree().labels[: len(self.subsystems)], "subsystem")

    @cached_property
    def system(self) -> System:
        """The model's system, whose first nodes are the ``subsystems`` in their order."""
        tree = self._tree()
        # An expert's interval is no plain figure, even where its key is that of one.
        records = [
            {key: value for key, value in row if isinstance(value, str | int | float)}
            for row in self._members
        ]
        records += [{"name": name} for name in tree.names[len(records) :]]
        data = RecordData(records)
        fixed = self._flags(tree, lambda row: row.fixed)
        votes = [row.vote() for row in self._members]
        votes += [None] * (len(tree) - len(votes))
        groups = Redundancy.of(votes, data.values("common_cause"))
        return System(tree, data, fixed, self._lives(data), self._structure(), redundancy=groups)

    def _refuse_redundancy(self) -> None:
        if self.system.is_redundant:
            raise InputError(
                f"the problem of a {self.KIND} model takes no redundancy. Give each unit a name "
                "and a place in a structure, or use: relmoo allocate FILE --method mettas"
            )

    @property
    def system_target(self) -> Target | None:
        raise NotImplementedError

    def _lives(self, data: RecordData) -> tuple[Life, ...]:
        """Return the life distributions that describe the parts as they are at present."""
        raise NotImplementedError

    def _structure(self) -> Structure | None:
        return None

    def _for_nodes(self, values: ArrayLike) -> Array:
        """Extend the parts' values with NaN for the assemblies."""
        return np.append(values, np.full(len(self.system.tree) - len(self.subsystems), np.nan))
