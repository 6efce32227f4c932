"""Model files of the kind "redundancy", which choose parts and their numbers."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field

from relmoo.common import at, choice, issue_warnings, unique
from relmoo.errors import InputError
from relmoo.formats import Name, Names, Rows, Schema, tidy
from relmoo.models._fields import Hours, Rate
from relmoo.models._model import Model
from relmoo.models._resources import LimitedModel, per_row
from relmoo.problems import RedundancyAllocation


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


class _SubsystemRules(Schema):
    name: Name
    required: int | None = None
    min_units: int | None = None
    max_units: int | None = None
    strategy: str | None = None
    common_cause: float | None = None


def _first_spelling(name: str, spellings: dict[str, str]) -> str:
    """Return the first name in ``spellings`` that differs only in spaces, or add this one."""
    first = spellings.setdefault(name.replace(" ", ""), name)
    if first != name:
        issue_warnings(
            [f"{first!r} and {name!r} differ only in spaces, and are read as one subsystem."]
        )
    return first


class RedundancyModel(LimitedModel):
    KIND = "redundancy"

    mixing: bool = True
    required: int = 1
    min_units: int = 1
    max_units: int = 8
    strategy: str = "active"
    switch_reliability: float = 1.0
    mission_time: Hours | None = None
    multiplied: Names = Field(default_factory=list)
    subsystems: list[_SubsystemRules] = Field(default_factory=list)
    life: str = "mission"
    common_cause: float = 0.0
    switch: str = "bound"
    parts: Rows[_Part]

    @classmethod
    def suited_to(cls, content: Mapping[str, Any]) -> type[Model]:
        """Choose by ``life``: it decides which keys describe a part, and which are resources."""
        models: dict[str, type[Model]] = {"weibull": _WeibullModel, "repairable": _RepairableModel}
        return models.get(str(content.get("life")), cls)

    def _options(self, spellings: dict[str, str]) -> dict[str, list[dict[str, Any]]]:
        """Return the parts that each subsystem may use."""
        options: dict[str, list[dict[str, Any]]] = {}
        for part in self.parts:
            option = part.model_dump(exclude={"subsystem"}, exclude_none=True)
            options.setdefault(_first_spelling(part.subsystem, spellings), []).append(option)
        by_folded_name: dict[str, str] = {}
        for name in options:
            earlier = by_folded_name.setdefault(name.casefold().replace(" ", ""), name)
            if earlier != name:
                raise InputError(
                    f"parts: the subsystems {earlier!r} and {name!r} differ only in case"
                )
        return options

    def problem(self) -> RedundancyAllocation:
        spellings: dict[str, str] = {}
        options = self._options(spellings)
        with at("subsystems"):
            unique((_first_spelling(row.name, spellings) for row in self.subsystems), "subsystem")
            rules = {
                choice("subsystem", _first_spelling(row.name, spellings), options): row
                for row in self.subsystems
            }
        # The list of subsystems sets their order only if it has all of them.
        names = tuple(rules if len(rules) == len(options) else options)
        rows = [rules.get(name) for name in names]
        return RedundancyAllocation(
            options=[options[name] for name in names],
            mixing=self.mixing,
            required=per_row(self, rows, "required"),
            min_units=per_row(self, rows, "min_units"),
            max_units=per_row(self, rows, "max_units"),
            strategy=per_row(self, rows, "strategy"),
            switch_reliability=self.switch_reliability,
            mission_time=self.mission_time,
            multiplied=self.multiplied,
            life=self.life,
            common_cause=per_row(self, rows, "common_cause"),
            switch=self.switch,
            names=names,
            **self._shared_arguments(names),
        )


class _WeibullModel(RedundancyModel):
    parts: Rows[_WeibullPart]  # type: ignore[assignment]


class _RepairableModel(RedundancyModel):
    parts: Rows[_RepairablePart]  # type: ignore[assignment]
