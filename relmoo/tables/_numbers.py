"""Numbers as they are written in different countries."""

import re
from functools import lru_cache
from typing import NamedTuple

from relmoo.tables._grid import text_of

_NUMBER = re.compile(
    r"([+-]?[\d.,' ]{0,40}\d\.?)(?: ?(?:e|[x×*·] ?10\^)([+-]?\d{1,3}))? ?(\D.{0,30})?"
)
_FORMS = {
    ".": re.compile(
        r"[+-]?(?:\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"
    ),
    ",": re.compile(r"[+-]?(?:\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\1\d{3})*)(?:,\d+)?"),
}
_PLAIN = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "−": "-", "’": "'"})
_PLAIN |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}


class Written(NamedTuple):
    """The value under each decimal mark that the text allows, and what follows the number."""

    values: dict[str, float]
    unit: str


@lru_cache(maxsize=2**16)
def written(text: str) -> Written | None:
    match = _NUMBER.fullmatch(text.translate(_PLAIN).strip().lower().removeprefix("'"))
    if match is None or not match[1].isascii():
        return None
    digits, power, unit = match.groups("")
    if unit == "%":
        power, unit = str(int(power or 0) - 2), "%"
    values = {}
    for mark, form in _FORMS.items():
        # Nobody groups thousands in front of an exponent.
        grouped = bool(power) and re.search(rf"[^\d+\-{mark}]", digits)
        if form.fullmatch(digits) and not grouped:
            plain = re.sub(rf"[^\d+\-{mark}]", "", digits).replace(mark, ".")
            values[mark] = float(f"{plain}e{power or 0}")
    return Written(values, unit.strip()) if values else None


def half_digit(cell: object) -> float:
    """Return half a unit of a number's last digit, as a share of the number."""
    match = re.search(r"[1-9][\d.,]*", text_of(cell))
    return 0.5 / int(re.sub(r"\D", "", match[0])[:30]) if match else 0.0


def rounding_of(cell: object) -> float:
    """Return the share by which a value may have been rounded.

    A whole number, or a single digit, is taken to be what its author meant.
    """
    has_decimals = re.search(r"\d[.,]\d", text_of(cell)) and re.search(
        r"[1-9][.,]?\d", text_of(cell)
    )
    return half_digit(cell) if has_decimals else 0.0


def is_number(text: str) -> bool:
    found = written(text)
    return found is not None and found.unit in ("", "%")
