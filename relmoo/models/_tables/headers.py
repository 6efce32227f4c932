"""What a column's header means: its field, and its unit."""

import re
import unicodedata
from functools import lru_cache

#: Each field's other names, the most telling first.
SYNONYMS = {
    key: [key.replace("_", " "), *filter(None, names.split(", "))]
    for key, names in {
        "name": "part name, component name, item name, product name, component, part, product, "
        "item, equipment, device, element, lru, subsystem, subsystem name, module, block, unit, "
        "assembly, item function, description, part number, id, problem",
        "parent": "parent assembly, parent item, parent name, next higher assembly, nha, "
        "assembly, subsystem, group",
        "subsystem": "subsystem name, unit, item, component, part",
        "quantity": "qty, count, number of units, no of units, units, pcs, quantity per assembly",
        "failure_rate": "lambda, λ, failure rate λ, failure rate lambda, fr, rate, hazard rate, "
        "failure rates, fit rate",
        "mtbf": "mttf, mean time between failures, mean time to failure",
        "reliability": "r, r min, rmin, min reliability",
        "max_reliability": "r max, rmax, maximum reliability, ceiling, reliability ceiling, "
        "max achievable reliability, maximum achievable reliability",
        "weight": "weighting, weighting factor, weight factor, allocation weight, share, w",
        "modules": "number of modules, no of modules, module count, complexity, "
        "part count, parts, n",
        "importance": "importance factor, importance index",
        "operating_time": "operating hours, hours, time, op time, op hours, run time, "
        "operation time",
        "duty_cycle": "duty",
        "fixed": "bought, bought in, purchased, cots, locked, frozen, is fixed",
        "intricacy": "system intricacy, complexity",
        "state_of_the_art": "state of art, sota, technology, maturity",
        "performance_time": "performance, operating time rating, time rating",
        "environment": "environmental conditions, env",
        "cost_weight": "cost, unit cost, relative cost, cost factor",
        "feasibility": "feasibility index, f",
        "severity": "sev, s, severity rating",
        "occurrence": "occ, o, occurrence rating, occurence, occur, probability, likelihood, "
        "likeliness",
        "difficulty": "difficulty of improvement, improvement difficulty",
        "failure_mode": "mode, potential failure mode, failure modes",
    }.items()
}
_KNOWN = {name for names in SYNONYMS.values() for name in names}
_QUALIFIER = re.compile(
    r"^(?:present|current|predicted|estimated|observed|field|initial|actual|unit|part|base) (?=\S)"
)
_SPANS = {
    **dict.fromkeys(("h", "hr", "hour", "operating hour", "op h", "fh", "flight hour"), 1.0),
    **dict.fromkeys(("y", "yr", "year", "annum"), 8760.0),
    **dict.fromkeys(("d", "day"), 24.0),
    **{"kh": 1e3, "khr": 1e3, "week": 168.0, "month": 730.0, "min": 1 / 60, "minute": 1 / 60},
}
_AMOUNTS = {"": 1.0, "thousand": 1e3, "k": 1e3, "million": 1e6, "mio": 1e6, "billion": 1e9}
_RATE_WORDS = re.compile(r"\b(?:fits?|fpmh|fpbh|f ?/ ?m(?:h|hrs?))\b")


def _folded(text: str) -> str:
    raised = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text[:200])
    return " ".join(unicodedata.normalize("NFKC", raised).casefold().replace("−", "-").split())


def words(text: str) -> str:
    """Reduce a name to its words, in one case."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200])
    return " ".join(re.findall(r"[^\W_]+", _folded(spaced))).replace("sub system", "subsystem")


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str]:
    """Return a header's words, and the text that may be its unit."""
    text = _folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header[:200])).replace("_", " ")
    notes = re.findall(r"[(\[]([^)\]]*)", text)
    text = re.sub(r"[(\[][^)\]]*[)\]]?", " ", text).strip()
    tokens = re.split(r"(?<=[ ,])|(?=[/%])", text)
    cuts = (("".join(tokens[:k]), "".join(tokens[k:])) for k in range(min(len(tokens), 8), 0, -1))
    for name, rest in cuts:
        name = words(name)
        name = name if name in _KNOWN else _QUALIFIER.sub("", name)
        unit = re.sub("^(in|at|over) ", "", rest).strip()
        measured = unit == "%" or hours_in(unit) or per_hour(unit) or unit.startswith(("per ", "/"))
        if name in _KNOWN and (not rest or measured):
            return name, " ".join(
                n for n in [unit, *notes] if words(n) not in ("λ", "lambda")
            ).strip()
    if per_hour(text) and (_RATE_WORDS.search(text) or text.startswith("failures")):
        return "failure rate", text
    return words(text), " ".join(notes or _RATE_WORDS.findall(text))


def is_known(header: object, field: str | None = None) -> bool:
    known = _KNOWN if field is None else SYNONYMS[field]
    return isinstance(header, str) and split_header(header)[0] in known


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
    text = re.sub("^(at|over|@|t ?=) ?", "", _folded(unit)).rstrip(".")
    for name in sorted(_SPANS, key=len, reverse=True):
        for spelling in (name + "s", name):
            if text.endswith(spelling) and (amount := _amount(text.removesuffix(spelling))):
                return amount * _SPANS[name]
    return None


def per_hour(unit: str) -> float | None:
    """Return the failures an hour in one of a unit such as "FIT", "%/1000 h" or "1e-6/h"."""
    text = _folded(unit)
    if named := _RATE_WORDS.fullmatch(text):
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
