"""The shape of a file's tables, and one clear message when it is wrong.

Schemas check keys and types. Ranges are checked by the functions that use the values, so that
files and Python callers get the same answer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    model_validator,
)

from relmoo._checks import choice, shown, unknown
from relmoo.errors import InputError
from relmoo.uncertainty import Interval, Triangular

T = TypeVar("T")


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else list(value) if isinstance(value, tuple) else value


def _opinions(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


@dataclass(frozen=True)
class Judgements:
    """Rows of pairwise judgements; a table's headers also name them."""

    rows: list[list[Any]]
    names: Sequence[str] | None = None

    @classmethod
    def of(cls, value: object) -> "Judgements":
        if isinstance(value, Judgements):
            return value
        if not isinstance(value, list) or not all(isinstance(row, list) for row in value):
            raise InputError(f"must be a list of rows, not {shown(value)}")
        return cls(value)

    def ordered(self, names: Sequence[str]) -> list[list[Any]]:
        """Return the rows and columns in the order of the names."""
        if self.names is None:
            return self.rows
        known = {name.casefold(): name for name in names}
        own = [known.get(name.casefold()) or choice("name", name, names) for name in self.names]
        for name in names:
            if own.count(name) != 1:
                raise InputError(f"the table needs exactly one row and column for {name!r}")
        order = [own.index(name) for name in names]
        return [[self.rows[i][j] for j in order] for i in order]


Name = Annotated[str, Field(min_length=1)]
Names = Annotated[list[Name], BeforeValidator(_listed)]
Score = Annotated[Interval, PlainValidator(Interval.of)]
Fuzzy = Annotated[Triangular, PlainValidator(Triangular.of)]
Opinions = Annotated[list[Any], BeforeValidator(_opinions), Field(min_length=1)]
Matrix = Annotated[Judgements, PlainValidator(Judgements.of)]
Rows = Annotated[list[T], Field(min_length=1)]

_EXPECTED = {
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text in quotes",
    "list_type": "must be a list",
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "finite_number": "must be a finite number",
}


class Schema(BaseModel):
    """A table of a file. Unknown keys are errors, and nothing is converted silently."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, defer_build=True, frozen=True)

    @classmethod
    def known_keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, content: Any) -> Any:
        if isinstance(content, dict) and cls.model_config.get("extra") != "allow":
            known = cls.known_keys()
            for key in content:
                if key not in known:
                    raise InputError(unknown("key", key, known))
        return content

    @classmethod
    def parse(cls, content: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(content)
        except ValidationError as errors:
            error = errors.errors()[0]
        steps, kind = error["loc"], error["type"]
        if kind == "missing":
            steps, cause = steps[:-1], f"the key {steps[-1]!r} is missing"
        elif kind == "value_error":
            cause = str(error["ctx"]["error"])
        elif kind in ("too_short", "string_too_short") and not error["input"]:
            cause = "must not be empty"
        else:
            expected = _EXPECTED.get(kind, error["msg"].replace("Input should", "must"))
            cause = f"{expected}, not {shown(error['input'])}"
        place = _place(content, steps)
        raise InputError(f"{place}: {cause}" if place else cause)


def _place(content: Any, steps: Sequence[int | str]) -> str:
    """Word a path into the content, with entries of lists by name where they have one."""
    words: list[str] = []
    for step in steps:
        if isinstance(step, int) and isinstance(content, list) and step < len(content):
            content = content[step]
            name = content.get("name") if isinstance(content, dict) else None
            words[-1] += (
                f" {shown(name)}" if name and isinstance(name, str) else f" entry {step + 1}"
            )
        elif isinstance(content, dict) and step in content:
            content = content[step]
            words.append(str(step))
    return ", ".join(words)


def gathered(rows: Sequence[Any], key: str, noun: str = "subsystem") -> list[Any] | None:
    """Return an optional key's values, which all the rows must give or none."""
    values = [getattr(row, key) for row in rows]
    if all(value is None for value in values):
        return None
    for row, value in zip(rows, values, strict=True):
        if value is None:
            raise InputError(
                f"{noun} {row.name!r}: the key {key!r} is missing; give it for every {noun} or none"
            )
    return values


def one_of(**alternatives: Any) -> tuple[str, Any]:
    """Return the one key that is given, and its value."""
    given = [(key, value) for key, value in alternatives.items() if value is not None]
    if len(given) != 1:
        raise InputError(f"give {' or '.join(alternatives)}{', but only one' if given else ''}")
    return given[0]
