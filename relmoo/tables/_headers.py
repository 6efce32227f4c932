"""What a column's header means: its field, and its unit."""

import re
from functools import lru_cache

from relmoo.tables._units import LESSER_TIMES, RATE_WORDS, folded, hours_in, per_hour

#: Each field's other names, the most telling first.
SYNONYMS = {
    key: [key.replace("_", " "), *filter(None, names.split(", "))]
    for key, names in {
        "name": "part name, component name, item name, product name, component, part, product, "
        "item, equipment, device, element, lru, subsystem, subsystem name, module, block, unit, "
        "assembly, item function, description, part number, id, problem, "
        "designator, reference designator, ref des, refdes, reference, ref, tag, "
        "part description, part type, component type, part category, bauteil, komponente, "
        "benennung, bezeichnung",
        "parent": "parent assembly, parent item, parent name, next higher assembly, nha, "
        "assembly, subsystem, group",
        "subsystem": "subsystem name, unit, item, component, part",
        "quantity": "qty, count, number of units, no of units, units, pcs, quantity per assembly",
        "failure_rate": "lambda, λ, failure rate λ, failure rate lambda, fr, rate, hazard rate, "
        "failure rates, fit rate, ausfallrate",
        "mtbf": "mttf, mean time between failures, mean time to failure",
        "reliability": "r, r min, rmin, min reliability",
        "unreliability": "un reliability, probability of failure, failure probability, "
        "prob of failure, failure prob, chance of failure, mission failure probability, pof, "
        "unzuverlässigkeit, ausfallwahrscheinlichkeit",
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
        "failure_mode": "mode, potential failure mode, failure modes, ausfallart, fehlerart",
        "mode_share": "mode ratio, failure mode ratio, failure mode share, mode distribution, "
        "failure mode distribution, failure distribution, distribution, fmd, alpha, α, share, "
        "ratio, mode fraction, mode percent, mode probability, percent, percentage, anteil",
        "level": "indenture level, indenture, bom level, indent level, indent, outline level, "
        "assembly level, hierarchy level, structure level, explosion level, "
        "lvl, lev, depth, tier, ebene, stufe",
        "reference": "reference designator, reference designators, ref des, refdes, designator, "
        "designators, ref designator, circuit reference, tag, tag no, tag number, references, "
        "ref, refs, ref no",
        "redundancy": "redundancy type, redundancy scheme, redundancy configuration, redundant, "
        "voting, voting logic, koon, moon, k of n, k out of n, m of n, m out of n, k n, redundanz",
        "mttr": "mean time to repair, mean time to restore, mean time to restoration, repair time, "
        "mean repair time, time to repair, mean down time, mean downtime, mdt, mct, mrt, mttres, "
        "repair hours, time to restore, downtime per failure, reparaturzeit",
        "error_factor": "ef, lognormal error factor, rate error factor, uncertainty factor, "
        "fehlerfaktor",
        "event": "basic event, event name, basic event name, event id, basic event id",
        "min_unreliability": "minimum unreliability, min probability, minimum probability, "
        "lowest probability, min failure probability, q min, qmin, floor",
        "max_mtbf": "maximum mtbf",
        "min_mttr": "minimum mttr",
        "max_availability": "maximum availability, availability ceiling",
        "weibull_shape": "weibull beta, weibull β, weibull slope, weibull shape parameter, "
        "weibull shape β, weibull shape beta, shape parameter, shape β, shape beta, formparameter",
        "weibull_scale": "weibull eta, weibull η, weibull scale parameter, weibull scale η, "
        "weibull scale eta, scale parameter, scale η, scale eta, characteristic life, "
        "characteristic life η, charakteristische lebensdauer",
        "common_cause": "common cause factor, common cause beta, common cause β, beta factor, "
        "β factor, common cause failure, common cause fraction, ccf, ccf factor, ccf beta, ccf β, "
        "ccf beta factor, common cause beta factor",
        "r_min": "rmin, min reliability, minimum reliability",
        "r_max": "rmax, max reliability, maximum reliability, ceiling",
    }.items()
}
RATED = (
    "severity",
    "occurrence",
    "difficulty",
    "intricacy",
    "environment",
    "state_of_the_art",
    "performance_time",
)
_SCORES = ("score", "rating", "rank", "ranking", "index", "level", "class", "category", "value")
#: Names that count only where a table has none of the above.
WEAKER_SYNONYMS = {
    field: [f"{name} {word}" for name in SYNONYMS[field] for word in _SCORES if len(name) > 1]
    for field in RATED
}
WEAKER_SYNONYMS["quantity"] = [
    "qty per",
    "qty per assembly",
    "qty per parent",
    "qty per unit",
    "quantity per",
    "quantity per unit",
    "qty used",
    "quantity used",
    "qty fitted",
    "no off",
    "number off",
    "qpa",
    "qnty",
    "anzahl",
    "menge",
    "stückzahl",
]
#: Headers of quantities that already include those of the assemblies.
EXTENDED_QUANTITIES = (
    "total qty",
    "total quantity",
    "extended qty",
    "extended quantity",
    "ext qty",
)
WEAKER_SYNONYMS["quantity"] += ["stück", "stk", "population", *EXTENDED_QUANTITIES]
WEAKER_SYNONYMS["level"] = ["type", "item type"]
#: Names of the Weibull parameters that count only where a table has both.
WEIBULL_NAMES = {"weibull_shape": ("shape",), "weibull_scale": ("scale", "eta", "η")}
_KNOWN = {name for own in (SYNONYMS, WEAKER_SYNONYMS) for names in own.values() for name in names}
#: Fields of a parts list that in a table of part types may be resources.
_RESOURCE_FIELDS = (*LESSER_TIMES, "weibull_shape", "common_cause", "max_availability")
#: Names after which a bare percent sign is the unit.
_PERCENTAGES = {*SYNONYMS["common_cause"], *SYNONYMS["duty_cycle"]}
PROBABILITIES = ("reliability", "unreliability")
MEASURES = ("failure_rate", "mtbf", *PROBABILITIES)
_MEASURE_NAMES = {name for field in MEASURES for name in SYNONYMS[field]}
#: These are a measure's name only by themselves: a "line rate" is no failure rate.
_VAGUE_NAMES = ("rate", "r", "fr")
_LAMBDA = r"(?:(?<=λ)|(?<=lambda))"
_EACH = r"(?:\bper |/ ?)"
#: The words of a header that say what a measure is of, or where it is from.
_ROLES = {
    role: re.compile(pattern)
    for role, pattern in {
        "required": r"\b(allocated|allocation|apportioned|required|requirement|target|goal|budget"
        r"|allowed|allowable)\b",
        "line": rf"({_EACH})?\b(line|totals?|subtotal|extended|ext|sum|combined)\b|gesamt|σ ?(?=λ"
        rf"|fit)"
        r"|[x×*·] ?π ?[a-z]\b|^(n|qty|quantity) ?([x×*·] ?|(?=λ))|[x×*·] ?(n|qty|quantity)\b",
        "unit": rf"^unit\b|{_EACH}(unit|piece|part|item|device)\b|\b(each|single)\b|(?<=\()unit\b",
        "mode": rf"({_EACH})?\b(failure mode|mode|modal)\b|{_LAMBDA} ?m\b",
        "part": rf"({_EACH})?\b(part|item|component|element|device|block)\b|{_LAMBDA} ?p\b",
        "base": rf"\b(base|basic|generic|reference)\b|{_LAMBDA} ?(g|b|ref)\b",
        "predicted": r"\b(predicted|prediction|calculated|estimated|present|current|initial"
        r"|operating)\b",
        "observed": r"\b(field|observed|actual|demonstrated|measured)\b",
    }.items()
}
_QUALIFIER = re.compile(
    r"^(?:present|current|predicted|estimated|observed|field|initial|actual|unit|part|base) (?=\S)"
)


def words(text: str) -> str:
    """Reduce a name to its words, in one case."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200])
    return " ".join(re.findall(r"[^\W_]+", folded(spaced))).replace("sub system", "subsystem")


def _plain(header: str) -> str:
    return folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header[:200])).replace("_", " ")


def roles_of(header: str) -> set[str]:
    """Return what a measure's header says of it, such as "line" for "Total FIT"."""
    return {role for role, pattern in _ROLES.items() if pattern.search(_plain(header))}


def without_roles(header: str) -> str:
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
    notes = re.findall(r"[(\[]([^)\]]*)", text)
    text = re.sub(r"[(\[][^)\]]*[)\]]?", " ", text).strip()
    tokens = re.split(r"(?<=[ ,])|(?=[/%])", text)
    cuts = (("".join(tokens[:k]), "".join(tokens[k:])) for k in range(min(len(tokens), 8), 0, -1))
    for name, rest in cuts:
        name = words(name)
        name = name if name in _KNOWN else _QUALIFIER.sub("", name)
        unit = re.sub("^(in|at|over) ", "", rest).strip()
        if not rest and text.endswith("%") and name in _PERCENTAGES:
            unit = "%"
        measured = unit == "%" or hours_in(unit) or per_hour(unit) or unit.startswith(("per ", "/"))
        if name in _KNOWN and (not rest or measured):
            units = [note for note in [unit, *notes] if words(note) not in ("λ", "lambda")]
            return name, " ".join(units).strip() or " ".join(RATE_WORDS.findall(name))
    if per_hour(text) and (RATE_WORDS.search(text) or text.startswith("failures")):
        return "failure rate", text
    if not text and len(notes) == 1 and RATE_WORDS.fullmatch(notes[0]):
        return "failure rate", notes[0]
    return words(text), " ".join(notes or RATE_WORDS.findall(text))


def is_known(header: object, field: str | None = None) -> bool:
    known = _KNOWN if field is None else SYNONYMS[field]
    return isinstance(header, str) and split_header(header)[0] in known


def measure_of(header: str) -> str | None:
    """Return the one of ``MEASURES`` that a header names, if any."""
    return next((field for field in MEASURES if is_known(header, field)), None)


def names_of(field: str) -> list[str]:
    """Return the names of a field's column, the most telling first."""
    return SYNONYMS.get(field) or [words(field)]


def resource_name(header: str) -> str:
    """Return a header's words. A resource such as "MTTR h" keeps them all, as it has no unit."""
    name = split_header(header)[0]
    if any(name in SYNONYMS[field] for field in _RESOURCE_FIELDS):
        return words(re.sub(r"[(\[][^)\]]*[)\]]?", " ", _plain(header)))
    return name
