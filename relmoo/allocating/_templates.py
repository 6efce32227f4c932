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
}


def template(method: str) -> tuple[list[str], list[list[Any]]]:
    """Return the header and the rows; ``all`` has every method's columns."""
    methods = list(METHODS) if method == ALL else [method]
    fields = {"quantity", *(need[0] for name in methods for need in METHODS[name].needs)}
    fields.update(field for name in methods for field in METHODS[name].optional)
    columns = [("Item", _PARTS), *(own for field, own in _COLUMNS.items() if field in fields)]
    columns.append(("Notes", ["made-up example"] * len(_PARTS)))
    rows = zip(*(values for _, values in columns), strict=True)
    return [header for header, _ in columns], list(map(list, rows))
