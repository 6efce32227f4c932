"""What a column's header means: its field, and its unit."""

import re
from functools import lru_cache

from relmoo.tables._synonyms import SYNONYMS, WEAKER_SYNONYMS
from relmoo.tables._units import (
    LONGEST_LABEL,
    RATE_WORDS,
    SECONDARY_TIMES,
    folded,
    hours_in,
    per_hour,
)

_KNOWN = {name for names in (*SYNONYMS.values(), *WEAKER_SYNONYMS.values()) for name in names}
#: In a table of part types, a column with the header of one of these fields may be a resource.
_RESOURCE_FIELDS = (*SECONDARY_TIMES, "weibull_shape", "common_cause", "max_availability")
#: Names after which a bare percent sign is the unit.
_PERCENTAGES = {*SYNONYMS["common_cause"], *SYNONYMS["duty_cycle"]}
PROBABILITIES = ("reliability", "unreliability")
#: The fields that say how reliable a part is now. The first that a table has is read first.
MEASURES = ("failure_rate", "mtbf", *PROBABILITIES)
_MEASURE_NAMES = {name for field in MEASURES for name in SYNONYMS[field]}
#: These are a measure's name only by themselves: a "line rate" is no failure rate.
_VAGUE_NAMES = ("rate", "r", "fr")
_AFTER_LAMBDA = r"(?:(?<=λ)|(?<=lambda))"
_PER = r"(?:\bper |/ ?)"
#: A role is what a header says about its measure: what it applies to, or where it comes from.
#: The role "line" means the total of a row's whole quantity, and "unit" means one piece.
_ROLES = {
    role: re.compile(pattern)
    for role, pattern in {
        "required": r"\b(allocated|allocation|apportioned|required|requirement|target|goal|budget"
        r"|allowed|allowable)\b",
        "line": rf"({_PER})?\b(line|totals?|subtotal|extended|ext|sum|combined)\b|gesamt|σ ?(?=λ"
        rf"|fit)"
        r"|[x×*·] ?π ?[a-z]\b|^(n|qty|quantity) ?([x×*·] ?|(?=λ))|[x×*·] ?(n|qty|quantity)\b",
        "unit": rf"^unit\b|{_PER}(unit|piece|part|item|device)\b|\b(each|single)\b|(?<=\()unit\b",
        "mode": rf"({_PER})?\b(failure mode|mode|modal)\b|{_AFTER_LAMBDA} ?m\b",
        "part": rf"({_PER})?\b(part|item|component|element|device|block)\b|{_AFTER_LAMBDA} ?p\b",
        "base": rf"\b(base|basic|generic|reference)\b|{_AFTER_LAMBDA} ?(g|b|ref)\b",
        "predicted": r"\b(predicted|prediction|calculated|estimated|present|current|initial"
        r"|operating)\b",
        "observed": r"\b(field|observed|actual|demonstrated|measured)\b",
    }.items()
}
_QUALIFIER = re.compile(
    r"^(?:present|current|predicted|estimated|observed|field|initial|actual|unit|part|base) (?=\S)"
)

_BRACKETED = re.compile(r"[(\[][^)\]]*[)\]]?")
#: No field's name has more words than this.
_MOST_WORDS = 8


def _split_camel_case(text: str) -> str:
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:LONGEST_LABEL])


def words(text: str) -> str:
    """Reduce a name to its words, in lower case and without punctuation."""
    found = re.findall(r"[^\W_]+", folded(_split_camel_case(text)))
    return " ".join(found).replace("sub system", "subsystem")


def _plain(header: str) -> str:
    """Like ``words``, but keep the punctuation, which a unit needs."""
    return folded(_split_camel_case(header)).replace("_", " ")


def roles_of(header: str) -> set[str]:
    """Return what a measure's header says of it, such as "line" for "Total FIT"."""
    return {role for role, pattern in _ROLES.items() if pattern.search(_plain(header))}


def without_roles(header: str) -> str:
    """Remove the words that state a role, and any brackets that this leaves empty."""
    text = _plain(header)
    for pattern in _ROLES.values():
        text = pattern.sub(" ", text)
    text = re.sub(r"(?<=[(\[])[ ,;]+|[ ,;]+(?=[)\]])", "", text)
    return " ".join(re.sub(r"\(\)|\[\]", " ", text).split()).strip(" ,;:.-")


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str]:
    """Return a header's words, and the text that may be its unit."""
    if roles := roles_of(header):
        name, unit = _split(without_roles(header))
        if name in _MEASURE_NAMES and (unit or name not in _VAGUE_NAMES):
            return (f"required {name}" if "required" in roles else name), unit
    return _split(_plain(header))


def _split(text: str) -> tuple[str, str]:
    """Take the longest known name that is followed by a unit or by nothing."""
    in_brackets = re.findall(r"[(\[]([^)\]]*)", text)
    text = _BRACKETED.sub(" ", text).strip()
    tokens = re.split(r"(?<=[ ,])|(?=[/%])", text)
    for cut in range(min(len(tokens), _MOST_WORDS), 0, -1):
        name, rest = words("".join(tokens[:cut])), "".join(tokens[cut:])
        name = name if name in _KNOWN else _QUALIFIER.sub("", name)
        unit = re.sub("^(in|at|over) ", "", rest).strip()
        if not rest and text.endswith("%") and name in _PERCENTAGES:
            unit = "%"
        is_unit = unit == "%" or hours_in(unit) or per_hour(unit) or unit.startswith(("per ", "/"))
        if name in _KNOWN and (not rest or is_unit):
            units = [piece for piece in [unit, *in_brackets] if words(piece) not in ("λ", "lambda")]
            return name, " ".join(units).strip() or " ".join(RATE_WORDS.findall(name))
    if per_hour(text) and (RATE_WORDS.search(text) or text.startswith("failures")):
        return "failure rate", text
    if not text and len(in_brackets) == 1 and RATE_WORDS.fullmatch(in_brackets[0]):
        return "failure rate", in_brackets[0]
    return words(text), " ".join(in_brackets or RATE_WORDS.findall(text))


def is_known(header: object, field: str | None = None) -> bool:
    """Tell whether a header names this field or, if none is given, any field."""
    known = _KNOWN if field is None else SYNONYMS[field]
    return isinstance(header, str) and split_header(header)[0] in known


def measure_of(header: str) -> str | None:
    """Return the one of ``MEASURES`` that a header names, if any."""
    return next((field for field in MEASURES if is_known(header, field)), None)


def names_of(field: str) -> list[str]:
    """Return the names of a field's column, in order of preference."""
    return SYNONYMS.get(field) or [words(field)]


def resource_name(header: str) -> str:
    """Return the name of the resource in a column. One such as "MTTR h" keeps its last word."""
    name = split_header(header)[0]
    if any(name in SYNONYMS[field] for field in _RESOURCE_FIELDS):
        return words(_BRACKETED.sub(" ", _plain(header)))
    return name
