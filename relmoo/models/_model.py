"""What every model file has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import PrivateAttr

from relmoo.common import at, choice, keywords, unique
from relmoo.errors import InputError
from relmoo.formats import Schema, T
from relmoo.problems import Design
from relmoo.solving import Solution
from relmoo.systems.internal import TARGET_KEYS


class KnownOptimum(Schema):
    """A case's known optimum: a reliability, a resource, or the number of points on its front."""

    optimum: float | None = None
    points: int | None = None
    proven: bool
    provenance: str = ""


@dataclass(frozen=True)
class Sweep:
    """The recommended design at each value of one setting, and None where there is none."""

    setting: str
    designs: dict[float, Design | None]
    #: Each value's solution, where its front matters too.
    solutions: dict[float, Solution] = field(default_factory=dict)

    @classmethod
    def of(cls, setting: str, results: Mapping[float, Solution | None]) -> "Sweep":
        """Keep the system's figures only, as there may be very many subsystems."""
        solutions = {value: found for value, found in results.items() if found is not None}
        designs: dict[float, Design | None] = dict.fromkeys(results)
        for value, found in solutions.items():
            designs[value] = Design(found.problem.describe(found.recommended).system, [])
        return cls(setting, designs, solutions)

    @property
    def feasible(self) -> dict[float, Design]:
        return {value: design for value, design in self.designs.items() if design is not None}


class Model(Schema):
    """A validated model file, which keeps its evidence for the report."""

    KIND: ClassVar[str]
    OTHER_NAMES: ClassVar[tuple[str, ...]] = ()
    #: The module of ``relmoo.reports`` that adds this kind's own sections, if there is one.
    REPORT: ClassVar[str | None] = None

    title: str = ""
    source: str = ""
    reference: KnownOptimum | None = None
    _inputs: list[Path] = PrivateAttr(default_factory=list)
    _notes: list[str] = PrivateAttr(default_factory=list)

    @classmethod
    def overridden(cls, content: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
        """Replace top-level keys. The known optimum is then no longer this model's."""
        overrides = cls.respelt(overrides)
        keywords(overrides, cls.known_keys())
        content = cls.respelt(content)
        if TARGET_KEYS.keys() & overrides.keys():
            content = {key: value for key, value in content.items() if key not in TARGET_KEYS}
        if not overrides:
            return dict(content)
        return {**content, **overrides, "reference": None}

    @classmethod
    def suited_to(cls, content: Mapping[str, Any]) -> type["Model"]:
        """Return the schema of this kind that reads the content."""
        return cls

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> Self:
        """Validate a file's content, in which the tables that it names have been read."""
        return cls.parse(content)

    def problem(self) -> Any:
        """Return the pymoo problem. Use ``cached_property`` for the steps on the way."""
        raise NotImplementedError

    def tables(self, solution: Solution) -> dict[str, list[dict[str, Any]]]:
        """Return further results, which go into the JSON and into CSV files by these names."""
        return {}

    def sweep(self, solution: Solution) -> Sweep | None:
        """Solve again around the setting that matters most to this kind."""
        return None

    @property
    def report_name(self) -> str | None:
        """The module with this model's own sections of the report, if it has any."""
        return self.REPORT

    @property
    def inputs(self) -> list[Path]:
        """The model file, and the other files that it names."""
        return self._inputs

    @property
    def notes(self) -> list[str]:
        """How the files were read."""
        return self._notes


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
