"""The shape of a file's tables, and one clear message when it is wrong.

Schemas check keys and types. Ranges are checked by the functions that use the values, so that
files and Python callers get the same answer.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from relmoo.common import shown, unknown
from relmoo.errors import InputError

T = TypeVar("T")


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else list(value) if isinstance(value, tuple) else value


def tidy(name: Any) -> Any:
    """Drop the spaces around a name, and make one space of each run within it."""
    return " ".join(name.split()) if isinstance(name, str) else name


Name = Annotated[str, Field(min_length=1), BeforeValidator(tidy)]
Names = Annotated[list[Name], BeforeValidator(_listed)]
Rows = Annotated[list[T], Field(min_length=1)]

#: Other spellings of keys, as engineers write them and as `relmoo allocate` has them.
_SPELLINGS = {
    "target_reliability": "target",
    "min_reliability": "r_min",
    "max_reliability": "r_max",
    "time": "mission_time",
    "qty": "quantity",
}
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

    @classmethod
    def respelt(cls, content: Mapping[str, Any]) -> dict[str, Any]:
        """Return the content with each key in its usual spelling."""
        found, known = dict(content), cls.known_keys()
        for other, usual in _SPELLINGS.items():
            if other in found and usual in known and other not in known:
                if usual in found:
                    raise InputError(f"{other} and {usual} mean the same; give only one")
                found[usual] = found.pop(other)
        return found

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, content: Any) -> Any:
        if isinstance(content, dict) and cls.model_config.get("extra") != "allow":
            content, known = cls.respelt(content), cls.known_keys()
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
        elif kind in ("too_short", "string_too_short") and not tidy(error["input"]):
            cause = "must not be empty"
        else:
            expected = _EXPECTED.get(kind, error["msg"].replace("Input should", "must"))
            cause = f"{expected}, not {shown(error['input'])}"
        stray = re.match(r"unknown key '(\w+)'", cause)
        if steps and stray and stray[1] in cls.known_keys():
            cause = f"{stray[1]!r} belongs above the first [table] of the file"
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
