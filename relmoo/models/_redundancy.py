"""Model files with resources and limits: redundancy, with or without a choice of reliability."""

from collections.abc import Mapping
from typing import Any

from pydantic import ConfigDict, Field

from relmoo._checks import at, choice, unique
from relmoo.errors import InputError
from relmoo.models._model import Model, SubsystemsModel
from relmoo.models._schema import Name, Names, Rows, Schema
from relmoo.models._structures import read_structure
from relmoo.problems import ContinuousAllocation, Law, RedundancyAllocation, ReliabilityRedundancy


class _Law(Schema):
    law: str
    exponent: float | list[float] | None = None
    rate: float | list[float] | None = None
    time: float | list[float] | None = None

    def built(self, place: str) -> Law:
        with at(place):
            return Law(self.law, **self.model_dump(exclude={"law"}, exclude_none=True))


class _Limited(Model):
    objectives: Names = Field(default_factory=lambda: ["unreliability"])
    target: float | None = None
    limits: dict[str, float] = Field(default_factory=dict)
    laws: dict[str, _Law] = Field(default_factory=dict)
    structure: dict[str, Any] | None = None
    time_limit: float = 60.0

    @classmethod
    def overridden(cls, content: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
        """Also take ``cost_limit=`` and the like, each for one entry of ``limits``."""
        single = [key for key in overrides if key.endswith("_limit") and key != "time_limit"]
        merged = super().overridden(
            content, {k: v for k, v in overrides.items() if k not in single}
        )
        if single and isinstance(limits := merged.get("limits", {}), dict):
            merged["limits"] = limits | {
                key.removesuffix("_limit"): overrides[key] for key in single
            }
            merged["reference"] = None
        return merged

    def _common(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {
            "objectives": self.objectives,
            "target": self.target,
            "limits": self.limits,
            "laws": {name: law.built(f"laws, {name}") for name, law in self.laws.items()},
            "structure": read_structure(self.structure, names),
            "time_limit": self.time_limit,
        }


class _Part(Schema):
    model_config = ConfigDict(extra="allow")

    subsystem: Name
    name: str | None = None
    reliability: float | None = None
    failure_rate: float | None = None
    shape: int | None = None


class _Rules(Schema):
    name: Name
    required: int | None = None
    min_units: int | None = None
    max_units: int | None = None
    strategy: str | None = None


def _each(model: Model, rows: list[Any], key: str) -> list[Any]:
    """Return each row's value, or the model's where the row has none."""
    values = (getattr(row, key, None) for row in rows)
    return [getattr(model, key) if value is None else value for value in values]


class RedundancyModel(_Limited):
    KIND = "redundancy"

    mixing: bool = True
    required: int = 1
    min_units: int = 1
    max_units: int = 8
    strategy: str = "active"
    switch_reliability: float = 1.0
    mission_time: float | None = None
    multiplied: Names = Field(default_factory=list)
    subsystems: list[_Rules] = Field(default_factory=list)
    parts: Rows[_Part]

    def problem(self) -> RedundancyAllocation:
        options: dict[str, list[dict[str, Any]]] = {}
        for part in self.parts:
            option = part.model_dump(exclude={"subsystem"}, exclude_none=True)
            options.setdefault(part.subsystem, []).append(option)
        spelling: dict[str, str] = {}
        for name in options:
            if (first := spelling.setdefault(name.casefold(), name)) != name:
                raise InputError(
                    f"parts: the subsystems {first!r} and {name!r} differ only in case"
                )
        with at("subsystems"):
            unique((row.name for row in self.subsystems), "subsystem")
            own = {choice("subsystem", row.name, options): row for row in self.subsystems}
        names = tuple(own if len(own) == len(options) else options)
        rows = [own.get(name) for name in names]
        return RedundancyAllocation(
            options=[options[name] for name in names],
            mixing=self.mixing,
            required=_each(self, rows, "required"),
            min_units=_each(self, rows, "min_units"),
            max_units=_each(self, rows, "max_units"),
            strategy=_each(self, rows, "strategy"),
            switch_reliability=self.switch_reliability,
            mission_time=self.mission_time,
            multiplied=self.multiplied,
            names=names,
            **self._common(names),
        )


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


class _Continuous(SubsystemsModel):
    cost_law: _Law
    r_min: float = 0.5
    r_max: float = 0.999999

    def _parts(self) -> tuple[tuple[str, ...], dict[str, Any]]:
        """Return the names that the structure uses, and the arguments that both kinds share."""
        rows = list(self.subsystems)
        pairs = [(name, k) for k, row in enumerate(rows) for name in row.copies or [row.name]]
        return unique((name for name, _ in pairs), "part"), {
            "names": self.names,
            "cost_law": self.cost_law.built("cost_law"),
            "r_min": _each(self, rows, "r_min"),
            "r_max": _each(self, rows, "r_max"),
            "subsystem_of": [k for _, k in pairs],
        }


class ReliabilityRedundancyModel(_Continuous, _Limited):
    KIND = "reliability-redundancy"

    min_units: int = 1
    max_units: int = 10
    subsystems: Rows[_CountedUnit]

    def problem(self) -> ReliabilityRedundancy:
        extras = [{"cost": row.cost, **(row.model_extra or {})} for row in self.subsystems]
        for name, amounts in zip(self.names, extras, strict=True):
            with at(f"subsystem {name!r}"):
                for key in amounts:
                    choice("key", key, [*extras[0], *_CountedUnit.known_keys()])
                for key in sorted(extras[0].keys() - amounts.keys()):
                    raise InputError(f"the resource {key!r} is missing")
        parts, arguments = self._parts()
        return ReliabilityRedundancy(
            amounts={key: [row[key] for row in extras] for key in extras[0]},
            min_units=_each(self, self.subsystems, "min_units"),
            max_units=_each(self, self.subsystems, "max_units"),
            **arguments,
            **self._common(parts),
        )


class ContinuousModel(_Continuous):
    KIND = "continuous"

    objectives: Names = Field(default_factory=lambda: ["cost"])
    target: float | None = None
    budget: float | None = None
    structure: dict[str, Any] | None = None
    subsystems: Rows[_Unit]

    def problem(self) -> ContinuousAllocation:
        parts, arguments = self._parts()
        return ContinuousAllocation(
            cost=[row.cost for row in self.subsystems],
            target=self.target,
            budget=self.budget,
            objectives=self.objectives,
            structure=read_structure(self.structure, parts),
            **arguments,
        )
