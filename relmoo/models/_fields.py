"""The kinds of value that model files hold: scores, opinions and judgements."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainValidator

from relmoo.common import choice, shown
from relmoo.errors import InputError
from relmoo.tables import with_unit
from relmoo.uncertainty import Interval, Triangular


def _opinions(value: object) -> list[Any]:
    """Take a single value as the opinion of one expert."""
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

    def stored_form(self) -> list[Any]:
        """Return what the key of a stored run covers. The words belong to the store's format."""
        return ["Judgements", {"rows": self.rows, "names": self.names}]

    def ordered(self, names: Sequence[str]) -> list[list[Any]]:
        """Return the rows and columns in the order of the names."""
        if self.names is None:
            return self.rows
        known = {name.casefold(): name for name in names}
        headers = [known.get(name.casefold()) or choice("name", name, names) for name in self.names]
        for name in names:
            if headers.count(name) != 1:
                raise InputError(f"the table needs exactly one row and column for {name!r}")
        order = [headers.index(name) for name in names]
        return [[self.rows[i][j] for j in order] for i in order]


Score = Annotated[Interval, PlainValidator(Interval.of)]
Fuzzy = Annotated[Triangular, PlainValidator(Triangular.of)]
Hours = Annotated[float, BeforeValidator(lambda given: with_unit("the time", given))]
Rate = Annotated[float, BeforeValidator(lambda given: with_unit("the failure_rate", given))]
Opinions = Annotated[list[Any], BeforeValidator(_opinions), Field(min_length=1)]
Matrix = Annotated[Judgements, PlainValidator(Judgements.of)]


def all_or_none(rows: Sequence[Any], key: str, noun: str = "subsystem") -> list[Any] | None:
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
