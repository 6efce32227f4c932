"""What a user says to settle a table that is ambiguous."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from relmoo.common import choice, number, shown
from relmoo.errors import InputError
from relmoo.tables._probabilities import PERCENT, SMALL_FRACTIONS, hours_covered
from relmoo.tables._synonyms import RATING_FIELDS
from relmoo.tables._units import UNITS

_CHOICES = {
    "decimal": (".", ","),
    "hidden_rows": ("include", "skip"),
    "levels": ("column", "numbers", "indent", "outline", "sums", "none"),
    "rate_per": ("unit", "line", "system"),
    "rate_of": ("part", "mode"),
    "merged_rates": ("shared", "each"),
}


@dataclass(frozen=True)
class TableOptions:
    """``relmoo.allocate`` describes each. None leaves the choice to the reader."""

    sheet: str | None = None
    header_row: int | None = None
    last_row: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    ratings: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    hidden_rows: str | None = None
    levels: str | None = None
    rate_per: str | None = None
    rate_of: str | None = None
    merged_rates: str | None = None
    skip_unrated: bool = False

    def __post_init__(self) -> None:
        for option, valid in _CHOICES.items():
            if (given := getattr(self, option)) is not None:
                choice(f"value of {option}", given, valid)
        for name in self.units:
            choice("field with a unit", name, [*UNITS, *SMALL_FRACTIONS])
        if unit := self.units.get("common_cause"):
            choice("unit of common_cause", unit, ("fraction", *PERCENT))
        if (unit := self.units.get("unreliability")) and not hours_covered(str(unit)):
            choice("unit of unreliability", unit, ("fraction", *PERCENT))
        for name, scale in self.ratings.items():
            choice("rated field", name, RATING_FIELDS)
            if not isinstance(scale, Mapping):
                raise InputError(
                    f"ratings: {name} needs a number for each word, not {shown(scale)}"
                )
            for word, value in scale.items():
                number(f"ratings: {name}, {word}", value)
