"""Numbers and names as text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import Any

from relmoo.reports._document import TextTable

#: A reliability with a smaller complement has more nines than a reader can count.
_READABLE = 1e-6
#: A float next to 1 has so many decimals, of which the last is noise unless it is needed.
_MOST_DECIMALS = 16
#: From so many decimals on, that last one is a real share of the complement.
_FINE_DECIMALS = 12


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
    return min(max(5, 3 - math.floor(math.log10(1 - value) + 1e-6)), _MOST_DECIMALS)


def reliability(value: float | None, rounding: str = ROUND_HALF_EVEN, decimals: int = 0) -> str:
    if value is None or not 0.01 < value < 1:
        return "1" if value == 1 else figure(value, 5, rounding)
    decimals = max(decimals, _decimals(value))
    is_fine = _decimals(value) >= _FINE_DECIMALS
    exact = Decimal(str(value) if is_fine else f"{value:.{_MOST_DECIMALS - 1}f}")
    return f"{exact.quantize(Decimal(1).scaleb(-decimals), rounding):f}"


# A requirement is rounded to its safe side, so that the displayed ones still meet the target.
_SAFE_SIDE = {
    "reliability": ROUND_CEILING,
    "availability": ROUND_CEILING,
    "mtbf": ROUND_CEILING,
    "weibull_scale": ROUND_CEILING,
    "b10_life": ROUND_CEILING,
    "mttr": ROUND_FLOOR,
    "unavailability": ROUND_FLOOR,
    "failure_rate": ROUND_FLOOR,
    "unreliability": ROUND_FLOOR,
}
_HEADINGS = {
    "mtbf": "MTBF (h)",
    "mttf": "MTTF (h)",
    "mttr": "MTTR (h)",
    "failure_rate": "failure rate (1/h)",
    "repair_time": "repair time (h)",
    "weibull_shape": "Weibull shape",
    "weibull_scale": "Weibull scale (h)",
    "b10_life": "B10 life (h)",
}


def heading(key: str) -> str:
    for ending, words in _HEADINGS.items():
        if key.endswith(ending):
            key = key.removesuffix(ending) + words
    words = key.replace("_", " ")
    return words[:1].upper() + words[1:]


def cell(key: str, value: Any, required: bool = False, decimals: int = 0) -> str:
    rounding = _SAFE_SIDE.get(key, ROUND_HALF_EVEN) if required else ROUND_HALF_EVEN
    if key.split("_")[-1] in ("reliability", "availability") and isinstance(value, float):
        return reliability(value, rounding, decimals)
    return figure(value, 5, rounding)


def safe_side(key: str, value: Any) -> Any:
    """Round a requirement as it is displayed, and leave any other value alone."""
    return float(cell(key, value, True).replace(",", "")) if key in _SAFE_SIDE else value


def part_names(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return the rows' names, behind their assemblies' if some are the same."""
    names = [row["name"] for row in rows]
    if len(set(names)) == len(names):
        return names
    return [f"{row['parent']}: {row['name']}" for row in rows]


def target_wording(settings: Mapping[str, float]) -> str:
    """Word a problem's target, given its settings, in the form in which it was stated."""
    if "target_unreliability" in settings:
        return f"an unreliability of {settings['target_unreliability']:.12g}"
    return repr(settings["target"])


def is_near_one(rows: Iterable[Mapping[str, Any]], ending: str = "unreliability") -> bool:
    """Tell whether some unreliability is too small to be read from its reliability."""
    values = (value for row in rows for key, value in row.items() if key.endswith(ending))
    return any(isinstance(value, float) and 0 < value < _READABLE for value in values)


def _needless(rows: Sequence[Mapping[str, Any]], failure_side: bool) -> set[str]:
    """Return the keys to leave out, of each reliability that has its unreliability beside it."""
    needless = set()
    for fails in (key for key in rows[0] if key.endswith("unreliability")):
        works = fails.removesuffix("unreliability") + "reliability"
        if works not in rows[0]:
            continue
        if not is_near_one(rows, fails):
            needless |= set() if failure_side else {fails}
        elif failure_side or any(row.get(works) == 1 and row.get(fails) for row in rows):
            needless.add(works)
    return needless


def table_of(
    caption: str,
    rows: Sequence[Mapping[str, Any]],
    *,
    first: str = "Subsystem",
    total: Mapping[str, Any] | None = None,
    required: bool = False,
    failure_side: bool = False,
) -> TextTable:
    """Lay out records that share their keys, of which the first is the name.

    Beside a reliability, its unreliability is shown only if that is too near 1 to be read, or if
    the user stated unreliabilities (``failure_side``). If both hold, it stands alone.
    """
    needless = _needless([*rows, total or {}], failure_side)
    keys = [key for key in rows[0] if key not in needless]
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
