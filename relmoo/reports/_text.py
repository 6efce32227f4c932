"""Numbers and names as text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import Any

from relmoo.reports._columns import aligned, percent, signed
from relmoo.reports._document import MAX_ROWS, TextTable
from relmoo.reports._units import HOURS, Units, converted, unit_of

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
_NOUNS = {
    "mtbf": "MTBF",
    "mttf": "MTTF",
    "mttr": "MTTR",
    "weibull_shape": "Weibull shape",
    "weibull_scale": "Weibull scale",
    "b10_life": "B10 life",
}
#: The columns that hold a signed margin, and those that hold a share of a whole.
MARGIN, _SHARES = "present_margin", ("share", "present_share", "share_of_risk")
#: The most that a share can be, with its rounding.
_WHOLE = 1 + 1e-9
#: Figures that keep their digits however small they are, beside rates and times.
_RATIOS = ("unreliability", "unavailability", "birnbaum", "fussell_vesely", "share_kept")


def noun_of(key: str) -> str:
    for ending, words in _NOUNS.items():
        if key.endswith(ending):
            key = key.removesuffix(ending) + words
    return key.replace("_", " ")


def heading(key: str, units: Units = HOURS) -> str:
    words, unit = noun_of(key), unit_of(key, units)
    return words[:1].upper() + words[1:] + (f" ({unit.name})" if unit else "")


def _is_reliability(key: str) -> bool:
    return key.split("_")[-1] in ("reliability", "availability")


def cell(key: str, value: Any, required: bool = False, decimals: int = 0) -> str:
    rounding = _SAFE_SIDE.get(key, ROUND_HALF_EVEN) if required else ROUND_HALF_EVEN
    if _is_reliability(key) and isinstance(value, float):
        return reliability(value, rounding, decimals)
    return figure(value, 5, rounding)


def column(
    key: str,
    values: Sequence[Any],
    required: bool = False,
    units: Units = HOURS,
    has_total: bool = False,
) -> list[str]:
    """Write a column's values in its unit, and all its numbers in one format.

    With ``has_total``, the last is the system's, which is a result and no requirement to round.
    """
    if key == MARGIN:
        return [own if isinstance(own, str) else signed(own) for own in values]
    # A user's resource may have such a name too.
    if key in _SHARES and all(own <= _WHOLE for own in values if isinstance(own, int | float)):
        return [own if isinstance(own, str) else percent(own) for own in values]
    values = [converted(key, value, units) for value in values]
    numbers = {
        k: own for k, own in enumerate(values) if isinstance(own, float) and math.isfinite(own)
    }
    rounding = _SAFE_SIDE.get(key, ROUND_HALF_EVEN) if required else ROUND_HALF_EVEN
    total = len(values) - 1 if has_total else None
    pairs = [(own, ROUND_HALF_EVEN if k == total else rounding) for k, own in numbers.items()]
    if _is_reliability(key):
        decimals = max(map(_decimals, numbers.values()), default=0)
        texts = [
            f"{own:.{decimals}f}" if own in (0, 1) else reliability(own, way, decimals)
            for own, way in pairs
        ]
    else:
        texts = aligned(pairs, is_amount=unit_of(key, units) is None and not key.endswith(_RATIOS))
    written = dict(zip(numbers, texts, strict=True))
    return [written[k] if k in written else figure(own) for k, own in enumerate(values)]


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
    units: Units = HOURS,
    headings: Mapping[str, str] | None = None,
) -> TextTable:
    """Lay out records that share their keys, of which the first is the name.

    Beside a reliability, its unreliability is shown only if that is too near 1 to be read, or if
    the user stated unreliabilities (``failure_side``). If both hold, it stands alone. Only the
    first ``MAX_ROWS`` are laid out. ``headings`` replace the usual ones of some keys.
    """
    length, rows = len(rows), rows[:MAX_ROWS]
    needless = _needless([*rows, total or {}], failure_side)
    keys = [key for key in rows[0] if key not in needless]
    words = [all(isinstance(row[key], str) for row in rows) for key in keys]
    labels = words.index(False) if False in words else len(keys)
    columns = []
    for key in keys:
        values = [row[key] for row in rows]
        if total is not None:
            values.append("System" if key == keys[0] else total.get(key, ""))
        columns.append(column(key, values, required, units, has_total=total is not None))
    lines = [list(line) for line in zip(*columns, strict=True)]
    short = frozenset(
        (k, keys.index(MARGIN))
        for k, line in enumerate(lines)
        if MARGIN in keys and line[keys.index(MARGIN)].startswith("-")
    )
    header = [first, *((headings or {}).get(key) or heading(key, units) for key in keys[1:])]
    footer = lines.pop() if total is not None else []
    return TextTable(caption, header, lines, max(labels, 1), footer, length, flagged=short)
