"""The headers under which each field is found, in lower case and without punctuation."""

#: The headers of each field. Of two columns of text, the one that comes earlier here is chosen.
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
#: The fields that hold a rating on a scale, which the option ``ratings`` may give in words.
RATING_FIELDS = (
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
    for field in RATING_FIELDS
}
#: Headers of quantities that already include those of the assemblies.
EXTENDED_QUANTITIES = (
    "total qty",
    "total quantity",
    "extended qty",
    "extended quantity",
    "ext qty",
)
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
    "stück",
    "stk",
    "population",
    *EXTENDED_QUANTITIES,
]
WEAKER_SYNONYMS["level"] = ["type", "item type"]
#: Names of the Weibull parameters that count only where a table has both.
WEIBULL_NAMES = {"weibull_shape": ("shape",), "weibull_scale": ("scale", "eta", "η")}
