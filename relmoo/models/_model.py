"""What every model file has."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from pydantic import PrivateAttr

from relmoo._checks import at, choice, keywords, unique
from relmoo.errors import InputError
from relmoo.models._schema import Schema, T


class Reference(Schema):
    """A case's known optimum: a reliability, a resource, or the number of points on its front."""

    optimum: float | None = None
    points: int | None = None
    proven: bool
    provenance: str = ""


class Model(Schema):
    """A validated model file, which keeps its evidence for the report."""

    KIND: ClassVar[str]

    title: str = ""
    source: str = ""
    reference: Reference | None = None
    #: The files that the model came from, each with how it was read.
    _inputs: dict[Path, list[str]] = PrivateAttr(default_factory=dict)

    @classmethod
    def overridden(cls, content: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
        """Replace top-level keys. The known optimum is then no longer this model's."""
        keywords(overrides, cls.known_keys())
        return {**content, **overrides, **({"reference": None} if overrides else {})}

    def problem(self) -> Any:
        """Return the pymoo problem. Use ``cached_property`` for the steps on the way."""
        raise NotImplementedError


class SubsystemsModel(Model):
    """A model with a list of named subsystems."""

    subsystems: Sequence[Any]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return unique((row.name for row in self.subsystems), "subsystem")

    def by_subsystem(self, rows: Sequence[T], noun: str) -> list[list[T]]:
        """Group rows by the subsystem that they name. Every subsystem needs at least one."""
        groups: dict[str, list[T]] = {name: [] for name in self.names}
        for position, row in enumerate(rows, 1):
            with at(f"{noun} {getattr(row, 'name', '') or position!r}"):
                groups[choice("subsystem", vars(row)["subsystem"], groups)].append(row)
        for name, group in groups.items():
            if not group:
                raise InputError(f"subsystem {name!r} has no {noun}; give it at least one")
        return list(groups.values())
