"""Numbers and names as text."""

import math
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import Any

from relmoo.reports._document import TextTable


def figure(value: Any, digits: int = 5, rounding: str = ROUND_HALF_EVEN) -> str:
    """Show a number to some significant digits, and anything else as it is."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if not isinstance(value, float):
        return str(value)
    if value == 0 or math.isinf(value):
        return "0" if value == 0 else "∞" if value > 0 else "-∞"
    # Fourteen digits first, so that 0.1 + 0.2 is not rounded up to 0.30001.
    exact = Decimal(f"{value:.13e}")
    size = exact.adjusted()
    if -4 <= size < 9:
        return f"{exact.quantize(Decimal(1).scaleb(min(size + 1 - digits, 0)), rounding):,f}"
    return f"{float(exact.quantize(Decimal(1).scaleb(size + 1 - digits), rounding)):.{digits - 1}e}"


def _decimals(value: Any) -> int:
    """Count the decimals that show four digits of a reliability's complement."""
    if not isinstance(value, float) or not 0 < value < 1:
        return 5
    return min(max(5, 3 - math.floor(math.log10(1 - value) + 1e-6)), 15)


def reliability(value: float | None, rounding: str = ROUND_HALF_EVEN, decimals: int = 0) -> str:
    if value is None or not 0.01 < value < 1:
        return "1" if value == 1 else figure(value, 5, rounding)
    decimals = max(decimals, _decimals(value))
    return f"{Decimal(f'{value:.15f}').quantize(Decimal(1).scaleb(-decimals), rounding):f}"


# A requirement is rounded to its safe side, so that the displayed ones still meet the target.
_SAFE_SIDE = {"reliability": ROUND_CEILING, "mtbf": ROUND_CEILING, "failure_rate": ROUND_FLOOR}
_HEADINGS = {"mtbf": "MTBF (h)", "failure_rate": "failure rate (1/h)"}


def heading(key: str) -> str:
    for ending, words in _HEADINGS.items():
        if key.endswith(ending):
            key = key.removesuffix(ending) + words
    words = key.replace("_", " ")
    return words[:1].upper() + words[1:]


def cell(key: str, value: Any, required: bool = False, decimals: int = 0) -> str:
    rounding = _SAFE_SIDE.get(key, ROUND_HALF_EVEN) if required else ROUND_HALF_EVEN
    if key.split("_")[-1] == "reliability" and isinstance(value, float):
        return reliability(value, rounding, decimals)
    return figure(value, 5, rounding)


def safe_side(key: str, value: Any) -> Any:
    """Round a requirement as it is displayed, and leave any other value alone."""
    return float(cell(key, value, True).replace(",", "")) if key in _SAFE_SIDE else value


def table_of(
    caption: str,
    rows: Sequence[Mapping[str, Any]],
    *,
    first: str = "Subsystem",
    total: Mapping[str, Any] | None = None,
    required: bool = False,
) -> TextTable:
    """Lay out records that share their keys, of which the first is the name."""
    keys = list(rows[0])
    words = [all(isinstance(row[key], str) for row in rows) for key in keys]
    labels = words.index(False) if False in words else len(keys)
    places = {key: max(_decimals(row[key]) for row in rows) for key in keys}
    footer = []
    if total is not None:
        footer = [
            "System",
            *(
                cell(key, total[key], False, places[key]) if key in total else ""
                for key in keys[1:]
            ),
        ]
    body = [[cell(key, row[key], required, places[key]) for key in keys] for row in rows]
    return TextTable(caption, [first, *map(heading, keys[1:])], body, max(labels, 1), footer)
