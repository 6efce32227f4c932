"""The report of `relmoo list`."""

from typing import Any

from relmoo.reports._document import Report, TextTable
from relmoo.reports._text import cell, figure


def _optimum(entry: dict[str, Any]) -> str:
    if entry["optimum"] is None:
        return f"front of {entry['points']:,}" if entry["points"] else "front"
    if letter := {"reliability": "R", "availability": "A"}.get(entry["quantity"]):
        return f"{letter} " + cell("reliability", entry["optimum"], decimals=7)
    return f"{entry['quantity']} {figure(entry['optimum'], 7)}"


def catalogue_report(entries: list[dict[str, Any]], others: list[str]) -> Report:
    """``others`` names the cases for prediction."""
    rows = [
        [
            entry["name"],
            entry["kind"],
            f"{entry['variables']} × {len(entry['objectives'])}",
            _optimum(entry) + ("" if entry["proven"] else "*"),
        ]
        for entry in entries
    ]
    summary: list[str | TextTable] = [
        TextTable("Problems", ["Name", "Kind", "Size", "Optimum"], rows, 4),
        "Size is variables × objectives. A star marks the best known value, which is not proven.",
        "Run one with: relmoo solve NAME. Copy one to edit with: relmoo init NAME.",
    ]
    summary.append(f"For relmoo predict: {', '.join(others)}.")
    return Report("Catalogue", summary, {"cases": entries, "prediction_cases": others})
