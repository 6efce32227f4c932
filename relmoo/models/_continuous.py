"""Model files that choose each unit's reliability: "continuous" and "reliability-redundancy"."""

from typing import Any

import numpy as np
from pydantic import ConfigDict, Field

from relmoo.common import at, choice, unique
from relmoo.errors import InputError
from relmoo.formats import Name, Names, Rows, Schema, read_structure
from relmoo.models._model import SubsystemsModel, Sweep
from relmoo.models._resources import LawEntry, LimitedModel, per_row, trade_off
from relmoo.models._system_model import Member, SystemModel
from relmoo.problems import ContinuousAllocation, ReliabilityRedundancy
from relmoo.solving import Solution
from relmoo.systems import Structure
from relmoo.systems.internal import Life, RecordData, Target, optional_target

#: The limit on the sum of all quantities, as each unit becomes a part of the structure.
_MAX_UNITS = 200_000


class _Unit(Schema):
    name: Name
    cost: float
    r_min: float | None = None
    r_max: float | None = None
    copies: Names = Field(default_factory=list)


class _CountedUnit(_Unit):
    model_config = ConfigDict(extra="allow")

    min_units: int | None = None
    max_units: int | None = None


class _PricedModel(SubsystemsModel):
    """A model in which the cost law prices each subsystem's reliability."""

    cost_law: LawEntry
    r_min: float = 0.5
    r_max: float = 0.999999

    def _parts_and_arguments(self) -> tuple[tuple[str, ...], dict[str, Any]]:
        """Return the names that the structure uses, and the arguments that both kinds share."""
        rows = list(self.subsystems)
        parts: list[str] = []
        subsystem_of: list[int] = []
        for k, row in enumerate(rows):
            copies = row.copies or [self.names[k]]
            parts += copies
            subsystem_of += [k] * len(copies)
        return unique(parts, "part"), {
            "names": self.names,
            "cost_law": self.cost_law.built("cost_law"),
            "r_min": per_row(self, rows, "r_min"),
            "r_max": per_row(self, rows, "r_max"),
            "subsystem_of": subsystem_of,
        }


class ReliabilityRedundancyModel(_PricedModel, LimitedModel):
    KIND = "reliability-redundancy"

    min_units: int = 1
    max_units: int = 10
    subsystems: Rows[_CountedUnit]

    def problem(self) -> ReliabilityRedundancy:
        resources = [{"cost": row.cost, **(row.model_extra or {})} for row in self.subsystems]
        for name, amounts in zip(self.names, resources, strict=True):
            with at(f"subsystem {name!r}"):
                for key in amounts:
                    choice("key", key, [*resources[0], *_CountedUnit.known_keys()])
                if missing := resources[0].keys() - amounts.keys():
                    raise InputError(f"the resource {min(missing)!r} is missing")
        parts, arguments = self._parts_and_arguments()
        return ReliabilityRedundancy(
            amounts={key: [row[key] for row in resources] for key in resources[0]},
            min_units=per_row(self, self.subsystems, "min_units"),
            max_units=per_row(self, self.subsystems, "max_units"),
            **arguments,
            **self._shared_arguments(parts),
        )


class _ContinuousUnit(Member, _Unit):
    pass


class ContinuousModel(_PricedModel, SystemModel):
    KIND = "continuous"
    REPORT = "redundancy"

    objectives: Names = Field(default_factory=lambda: ["cost"])
    target: float | None = None
    target_unreliability: float | None = None
    budget: float | None = None
    time_limit: float = 60.0
    structure: dict[str, Any] | None = None
    subsystems: Rows[_ContinuousUnit]
    assemblies: list[Member] = Field(default_factory=list)

    @property
    def system_target(self) -> Target | None:
        return optional_target(self.target, self.target_unreliability)

    def _lives(self, data: RecordData) -> tuple[Life, ...]:
        return ()

    def _structure(self) -> Structure | None:
        has_copies = any(row.copies for row in self.subsystems)
        return None if has_copies else read_structure(self.structure, self.names)

    def _with_system(self, arguments: dict[str, Any]) -> dict[str, Any]:
        """Keep each fixed part at its r_min, and repeat each part for its quantity."""
        self._refuse_redundancy()
        system, size = self.system, len(self.subsystems)
        quantities = system.tree.copies[:size]
        has_quantities = (quantities != 1).any()
        if has_quantities and (self.structure or any(row.copies for row in self.subsystems)):
            raise InputError(
                "with a structure or copies, each unit needs a name of its own, and no quantity"
            )
        if quantities.sum() > _MAX_UNITS:
            raise InputError(f"the quantities sum to more than the limit of {_MAX_UNITS:,} units")
        if has_quantities:
            arguments["subsystem_of"] = np.arange(size).repeat(quantities.astype(int))
        r_max = np.where(system.fixed[:size], arguments["r_min"], arguments["r_max"])
        return arguments | {"r_max": r_max}

    def sweep(self, solution: Solution) -> Sweep | None:
        return trade_off(solution)

    def problem(self) -> ContinuousAllocation:
        parts, arguments = self._parts_and_arguments()
        return ContinuousAllocation(
            cost=[row.cost for row in self.subsystems],
            target=self.target,
            target_unreliability=self.target_unreliability,
            time_limit=self.time_limit,
            budget=self.budget,
            objectives=self.objectives,
            structure=read_structure(self.structure, parts),
            **self._with_system(arguments),
        )
