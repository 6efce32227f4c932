"""Model files with resources and limits: redundancy, with or without a choice of reliability."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field

from relmoo.common import at, choice, issue_warnings, unique
from relmoo.errors import InputError
from relmoo.formats import Name, Names, Rows, Schema, read_structure, tidy
from relmoo.models._fields import Hours, Rate
from relmoo.models._model import Model, SubsystemsModel, Sweep
from relmoo.models._system_model import Member, SystemModel
from relmoo.problems import ContinuousAllocation, Law, RedundancyAllocation, ReliabilityRedundancy
from relmoo.solving import Solution, sensitivity
from relmoo.systems import Structure
from relmoo.systems.internal import Life, RecordData, Target, optional_target

#: A sweep multiplies a limit by these, and gives the solver so many seconds for each.
_SWEEP_FACTORS = (0.7, 0.8, 0.9, 0.95, 1.05, 1.1, 1.2, 1.3)
_SWEEP_SECONDS = 1.0
#: A target's hazard moves by this power of the factor, as cost follows it only slowly. With many
#: nines it follows more slowly still, and the power is twice their number.
_TARGET_POWER = 4
_MOST_UNITS = 200_000


def _trade_off(solution: Solution) -> Sweep | None:
    """Move the tightest limit, or the target if a resource is minimised, to either side."""
    problem = solution.problem
    if problem.n_obj > 1:
        return None
    if problem.objective_names not in (["unreliability"], ["unavailability"]):
        if not problem.target:
            return None
        nines = -math.log10(problem.target_unreliability)
        setting, powers = "target", np.power(_SWEEP_FACTORS, max(_TARGET_POWER, 2 * nines)).tolist()
        values = [problem.target**power for power in powers]
        if problem.target_unreliability < 0.5:
            setting, log_r = "target_unreliability", math.log1p(-problem.target_unreliability)
            values = [-math.expm1(log_r * power) for power in powers]
        values = [value for value in values if 0 < value < 1]
    elif problem.limits:
        used = problem.describe(solution.recommended).system
        setting = max(problem.limits, key=lambda name: used[name] / problem.limits[name])
        values = [problem.limits[setting] * factor for factor in _SWEEP_FACTORS]
    else:
        return None
    return Sweep.of(setting, sensitivity(problem, setting, values, time_limit=_SWEEP_SECONDS))


class _Law(Schema):
    law: str
    exponent: float | list[float] | None = None
    rate: float | list[float] | None = None
    time: float | list[float] | None = None

    def built(self, place: str) -> Law:
        with at(place):
            return Law(self.law, **self.model_dump(exclude={"law"}, exclude_none=True))


class _Limited(Model):
    REPORT = "redundancy"

    objectives: Names = Field(default_factory=lambda: ["unreliability"])
    target: float | None = None
    target_unreliability: float | None = None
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

    def sweep(self, solution: Solution) -> Sweep | None:
        return _trade_off(solution)

    def _common(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {
            "objectives": self.objectives,
            "target": self.target,
            "target_unreliability": self.target_unreliability,
            "limits": self.limits,
            "laws": {name: law.built(f"laws, {name}") for name, law in self.laws.items()},
            "structure": read_structure(self.structure, names),
            "time_limit": self.time_limit,
        }


class _Part(Schema):
    model_config = ConfigDict(extra="allow")

    subsystem: Name
    name: Annotated[str, BeforeValidator(tidy)] | None = None
    reliability: float | None = None
    unreliability: float | None = None
    failure_rate: Rate | None = None
    shape: int | None = None


class _WeibullPart(_Part):
    weibull_shape: float | None = None
    weibull_scale: Hours | None = None


class _RepairablePart(Schema):
    model_config = ConfigDict(extra="allow")

    subsystem: Name
    name: Annotated[str, BeforeValidator(tidy)] | None = None
    failure_rate: Rate | None = None
    mtbf: Hours | None = None
    mttr: Hours


class _Rules(Schema):
    name: Name
    required: int | None = None
    min_units: int | None = None
    max_units: int | None = None
    strategy: str | None = None
    common_cause: float | None = None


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
    mission_time: Hours | None = None
    multiplied: Names = Field(default_factory=list)
    subsystems: list[_Rules] = Field(default_factory=list)
    life: str = "mission"
    common_cause: float = 0.0
    switch: str = "bound"
    parts: Rows[_Part]

    @classmethod
    def suited_to(cls, content: Mapping[str, Any]) -> type[Model]:
        """The life decides which keys of a part are no resources."""
        models: dict[str, type[Model]] = {"weibull": _WeibullModel, "repairable": _RepairableModel}
        return models.get(str(content.get("life")), cls)

    def problem(self) -> RedundancyAllocation:
        options: dict[str, list[dict[str, Any]]] = {}
        spaced: dict[str, str] = {}

        def one_name(name: str) -> str:
            usual = spaced.setdefault(name.replace(" ", ""), name)
            if usual != name:
                issue_warnings(
                    [
                        f"{usual!r} and {name!r} differ only in spaces, and are read as one "
                        "subsystem."
                    ]
                )
            return usual

        for part in self.parts:
            option = part.model_dump(exclude={"subsystem"}, exclude_none=True)
            options.setdefault(one_name(part.subsystem), []).append(option)
        spelling: dict[str, str] = {}
        for name in options:
            if (usual := spelling.setdefault(name.casefold().replace(" ", ""), name)) != name:
                raise InputError(
                    f"parts: the subsystems {usual!r} and {name!r} differ only in case"
                )
        with at("subsystems"):
            unique((one_name(row.name) for row in self.subsystems), "subsystem")
            own = {choice("subsystem", one_name(row.name), options): row for row in self.subsystems}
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
            life=self.life,
            common_cause=_each(self, rows, "common_cause"),
            switch=self.switch,
            names=names,
            **self._common(names),
        )


class _WeibullModel(RedundancyModel):
    parts: Rows[_WeibullPart]  # type: ignore[assignment]


class _RepairableModel(RedundancyModel):
    parts: Rows[_RepairablePart]  # type: ignore[assignment]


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
        pairs = [(name, k) for k, row in enumerate(rows) for name in row.copies or [self.names[k]]]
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
                if missing := extras[0].keys() - amounts.keys():
                    raise InputError(f"the resource {min(missing)!r} is missing")
        parts, arguments = self._parts()
        return ReliabilityRedundancy(
            amounts={key: [row[key] for row in extras] for key in extras[0]},
            min_units=_each(self, self.subsystems, "min_units"),
            max_units=_each(self, self.subsystems, "max_units"),
            **arguments,
            **self._common(parts),
        )


class _ContinuousUnit(Member, _Unit):
    pass


class ContinuousModel(_Continuous, SystemModel):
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
        copies = system.tree.copies[:size]
        if (copies != 1).any() and (self.structure or any(row.copies for row in self.subsystems)):
            raise InputError(
                "with a structure or copies, each unit needs a name of its own, and no quantity"
            )
        if copies.sum() > _MOST_UNITS:
            raise InputError(f"the quantities sum to more than the limit of {_MOST_UNITS:,} units")
        if (copies != 1).any():
            arguments["subsystem_of"] = np.arange(size).repeat(copies.astype(int))
        r_max = np.where(system.fixed[:size], arguments["r_min"], arguments["r_max"])
        return arguments | {"r_max": r_max}

    def sweep(self, solution: Solution) -> Sweep | None:
        return _trade_off(solution)

    def problem(self) -> ContinuousAllocation:
        parts, arguments = self._parts()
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
