"""A small made-up table for each method, to be filled with one's own parts."""

from typing import Any

from relmoo.allocating._methods import ALL, METHODS

_PARTS = ["Power supply", "Controller", "Drive", "Sensor"]
_COLUMNS: dict[str, tuple[str, list[Any]]] = {
    "quantity": ("Qty", [1, 1, 2, 4]),
    "failure_rate": ("Failure rate (per million hours)", [45, 30, 80, 12]),
    "weight": ("Weight", [3, 2, 5, 1]),
    "modules": ("Modules", [40, 120, 25, 6]),
    "importance": ("Importance", [1, 1, 0.9, 0.5]),
    "operating_time": ("Operating time (h)", [100, 100, 60, 100]),
    "intricacy": ("Intricacy", [4, 9, 6, 2]),
    "state_of_the_art": ("State of the art", [2, 5, 4, 3]),
    "performance_time": ("Performance time", [10, 10, 6, 10]),
    "environment": ("Environment", [3, 2, 7, 8]),
    "cost_weight": ("Cost weight", [2, 5, 4, 1]),
    "feasibility": ("Feasibility", [0.8, 0.4, 0.6, 0.9]),
    "max_reliability": ("Max reliability", [0.9999, 0.9999, 0.9995, 0.9999]),
    "failure_mode": ("Failure mode", ["No output", "Hangs", "Stalls", "Drifts"]),
    "severity": ("Severity", [8, 7, 6, 3]),
    "occurrence": ("Occurrence", [3, 2, 5, 4]),
    "difficulty": ("Difficulty", [1, 3, 2, 1]),
    "redundancy": ("Redundancy", ["", "", "1 of 2 standby", "3 of 4"]),
    "common_cause": ("Common cause", ["", "", 0.05, 0.1]),
    "mttr": ("MTTR (h)", [2, 4, 12, 1]),
    "weibull_shape": ("Weibull shape", [1, 1, 2.5, 1.4]),
    "weibull_scale": ("Weibull scale (h)", [22000, 33000, 14000, 90000]),
}
#: Templates by what they show, each with its fields and the command that runs it.
OTHER_TEMPLATES = {
    "redundancy": (
        ("failure_rate", "redundancy", "common_cause"),
        "allocate {} --method arinc --reliability 0.95 --time 1000",
    ),
    "availability": (
        ("failure_rate", "feasibility", "redundancy", "mttr"),
        "allocate {} --method mettas --availability 0.9999",
    ),
    "wear-out": (("weibull_shape", "weibull_scale"), "analyse {} --time 5000"),
}


def _fields(name: str) -> set[str]:
    if name in OTHER_TEMPLATES:
        return set(OTHER_TEMPLATES[name][0])
    methods = list(METHODS.values()) if name == ALL else [METHODS[name]]
    needed = {need[0] for method in methods for need in method.needs}
    return needed | {field for method in methods for field in method.optional}


def template(name: str) -> tuple[list[str], list[list[Any]]]:
    """Return the header and the rows; ``all`` has every method's columns."""
    fields = {"quantity", *_fields(name)}
    columns = [("Item", _PARTS), *(own for field, own in _COLUMNS.items() if field in fields)]
    columns.append(("Notes", ["made-up example"] * len(_PARTS)))
    rows = zip(*(values for _, values in columns), strict=True)
    return [header for header, _ in columns], list(map(list, rows))
