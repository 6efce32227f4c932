"""Units of time and of failure rate, as people write them."""

import contextlib
import re
import unicodedata

from relmoo.common import shown
from relmoo.errors import InputError
from relmoo.tables._numbers import written

_SPANS = {
    **dict.fromkeys(("h", "hr", "hour", "operating hour", "op h", "fh", "flight hour"), 1.0),
    **dict.fromkeys(("y", "yr", "year", "annum", "jahr", "jahre"), 8760.0),
    **dict.fromkeys(("d", "day"), 24.0),
    **{"kh": 1e3, "khr": 1e3, "week": 168.0, "month": 730.0, "min": 1 / 60, "minute": 1 / 60},
}
_AMOUNTS = {"": 1.0, "thousand": 1e3, "k": 1e3, "million": 1e6, "mio": 1e6, "billion": 1e9}
#: Only this many characters of a header or a unit are read, so that no pattern takes long.
LONGEST_LABEL = 200
RATE_WORDS = re.compile(r"\b(?:fits?|fpmh|fpbh|f ?/ ?m(?:h|hrs?))\b")


def folded(text: str) -> str:
    raised = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text[:LONGEST_LABEL])
    return " ".join(unicodedata.normalize("NFKC", raised).casefold().replace("−", "-").split())


def _amount(text: str) -> float | None:
    text = re.sub(r"[ ,']", "", text).lstrip("x×*·")
    if power := re.fullmatch(r"(?:10\^|10\*\*|1?e|10(?=-))([+-]?\d\d?)", text):
        return float(10.0 ** int(power[1]))
    return (
        float(text)
        if re.fullmatch(r"[1-9]\d{0,12}", text)
        else _AMOUNTS.get(text.removeprefix("1"))
    )


def hours_in(unit: str) -> float | None:
    """Return the hours in a span such as "yr" or "10^6 h"."""
    text = re.sub("^(at|over|@|t ?=) ?", "", folded(unit)).rstrip(".")
    for name in sorted(_SPANS, key=len, reverse=True):
        for spelling in (name + "s", name):
            if text.endswith(spelling) and (amount := _amount(text.removesuffix(spelling))):
                return amount * _SPANS[name]
    return None


def per_hour(unit: str) -> float | None:
    """Return the failures an hour in one of a unit such as "FIT", "%/1000 h" or "1e-6/h"."""
    text = folded(unit)
    if named := RATE_WORDS.fullmatch(text):
        return 1e-9 if named[0].startswith(("fit", "fpb")) else 1e-6
    text = re.sub(r"\b(?:failures?|fails|f)\b", "", text).strip()
    text = re.sub(r"\b(h|hr|yr|a) ?\^?-1$", r"/\1", text)
    text = re.sub(r"/ ?a$", "/yr", text)
    top, *bottom = re.split(r"/|\bper\b", text, maxsplit=1)
    amount = 0.01 if top.strip() == "%" else _amount(top)
    if not bottom:
        return amount if amount and amount < 1 and top != "%" else None
    span = hours_in(bottom[0]) or (_amount(bottom[0]) if bottom[0].strip() else None)
    return amount / span if amount and span else None


#: The fields that have a unit, each with what turns that into hours or failures an hour.
UNITS = {"failure_rate": per_hour, "mtbf": hours_in, "operating_time": hours_in}
#: The times that stand beside a table's main measure.
SECONDARY_TIMES = ("mttr", "weibull_scale", "max_mtbf", "min_mttr")
UNITS |= dict.fromkeys(SECONDARY_TIMES, hours_in)
_LONGEST_UNIT = 6
_SUBJECTS = {
    "failure_rate": re.compile(r"fail|rate|λ|lambda|unit"),
    "mtbf": re.compile(r"mt[bt]f"),
}
_ENDS_IN_NUMBER = re.compile(r"[\d.,]*\d( ?(h|hrs?|hours?|cycles?|days?))?$")


def units_named(field: str, text: str) -> dict[float, str]:
    """Find the units that a title or a note declares for a field, by their size."""
    spaced = re.sub(r"[()\[\]:;=]|[.,](?= |$)", " ", folded(text))
    tokens, found, start = spaced.split(), {}, 0
    has_subject = field in _SUBJECTS and _SUBJECTS[field].search(spaced)
    while start < len(tokens):
        before, end = " ".join(tokens[max(start - 2, 0) : start]), start + 1
        for stop in range(min(start + _LONGEST_UNIT, len(tokens)), start, -1):
            unit = " ".join(tokens[start:stop])
            if size := UNITS[field](unit):
                if _declares(field, unit, before, bool(has_subject), text):
                    found[size] = unit
                end = stop
                break
        start = end
    return found


def _declares(field: str, unit: str, before: str, has_subject: bool, text: str) -> bool:
    """A unit behind a number belongs to that number, as in "target: 100 FIT"."""
    if field != "failure_rate":
        is_amount = re.match(r"(?!10+ |10\^|1e)\d", unit)
        return has_subject and not is_amount and before.split()[-1:] in (["in"], ["mtbf"], ["mttf"])
    if _ENDS_IN_NUMBER.search(before) and before.split()[-1] != "1":
        return unit.startswith("failures ") or bool(
            re.search(rf"[(\[] ?{re.escape(unit)}", folded(text))
        )
    if unit in ("fit", "fits"):
        return "FIT" in text or before.endswith("in")
    if re.match(r"\d", unit) and not re.match(r"1 ?/|10\^|1e|10-", unit):
        return False
    return has_subject or bool(RATE_WORDS.fullmatch(unit)) or "million" in unit


def with_unit(name: str, given: object) -> object:
    """Turn text such as "100 FIT", "5 years" or "99%" into a number; leave anything else alone.

    The name tells the kind of quantity, and the result is in hours, per hour or a fraction.
    """
    if not isinstance(given, str):
        return given
    with contextlib.suppress(ValueError):
        return float(given)
    found = written(given)
    if found is None:
        raise InputError(f"{name} must be a number, not {shown(given)}")
    value = found.values.get(".", max(found.values.values()))
    if len(set(found.values.values())) > 1 and "," in given and ",000" not in given:
        raise InputError(
            f"{name} is {shown(given)}, whose comma could be a decimal mark; leave it out"
        )
    if name.endswith(("reliability", "availability")):
        size = 1.0 if found.unit in ("", "%") else None
        example = "0.5%" if name.endswith("unreliability") else "99.5%"
    elif name.endswith("failure_rate"):
        size, example = per_hour(found.unit) if found.unit else 1.0, "100 FIT"
    else:
        size, example = hours_in(found.unit) if found.unit else 1.0, "5 years"
    if size is None:
        raise InputError(
            f"{name} has the unknown unit {shown(found.unit)}; write it as in {example!r}"
        )
    # The product's last digit is noise: 100 FIT is 1e-07, and no more.
    return float(f"{value * size:.15g}")
