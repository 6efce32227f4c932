"""What the writer and the reader of a workbook agree on: its sheets, labels and headers."""

from collections.abc import Mapping

from relmoo.common import FRACTION, MAGNITUDE, Range
from relmoo.tables import Unit

FORMAT = 1
MARGINS, CHART, ASSUMPTIONS, MODEL = "Margins", "Chart", "Assumptions", "Model"
STRUCTURE, CALCULATION, LIFE = "Structure", "Calculation", "Life"
#: A sheet is known by its title, so that it may be renamed.
TITLES = {
    MARGINS: "Predicted values against the requirements",
    ASSUMPTIONS: "What the margins and the verdict rest on",
    MODEL: "The system, as relmoo reads it back",
    STRUCTURE: "How the parts combine, as relmoo reads it back",
}
#: Each row looks its prediction up among all the others, which slows a larger workbook.
MOST_NODES = 5_000
#: A margin this near to 0 is 0. It covers a spreadsheet's 15 digits and its distributions' error.
TOLERANCE = 1e-10

NUMBER, PART, ASSEMBLY, QUANTITY, REDUNDANCY = "No.", "Part", "Assembly", "Qty", "Redundancy"
METHOD = "Method"
SETTINGS = {
    "source": "Allocated from",
    "measure": "Measure of the target",
    "value": "Target, in hours or as a probability",
    "time": "Mission time (h)",
    "reserve": "Share held in reserve",
    "confidence": "Confidence",
    "inputs": "What can be predicted",
    "methods": "Methods",
    "structure": "Has a structure",
    "record": "Check sum of the first sheet",
    "format": "Workbook format",
}
#: The settings that name a field's unit, and give its size in hours or per hour.
UNIT_LABEL = "Unit of {}"
MODEL_HEADERS = {
    "number": NUMBER,
    "name": "Name",
    "parent": "Within No.",
    "quantity": QUANTITY,
    "spares": "Spares",
    "is_cold": "Cold standby",
    "common_cause": "Common cause",
    "fixed": "Fixed",
    "hours": "Operating hours",
    "shape": "Weibull shape",
    "importance": "Importance",
    "error_factor": "Error factor",
    "rate": "Present failure rate",
    "mttr": "Present MTTR (h)",
}
REQUIRED_RATE, REQUIRED_MTTR = "Required failure rate, by {}", "Required MTTR (h), by {}"
IDENTIFIER = "Identifier: "

#: What may be typed for each measure, in the unit of its column.
RANGES = {
    "mtbf": MAGNITUDE,
    "weibull_scale": MAGNITUDE,
    "failure_rate": Range(0, MAGNITUDE.high),
    "mttr": Range(0, MAGNITUDE.high),
    "reliability": Range(MAGNITUDE.low, FRACTION.high),
    "unreliability": Range(0, 1, open_high=True),
}
_NOUNS = {
    "mtbf": "MTBF",
    "mttr": "MTTR",
    "failure_rate": "failure rate",
    "weibull_scale": "Weibull scale",
}


def unit_of(measure: str, units: Mapping[str, Unit]) -> Unit:
    """Return the file's own unit for a measure. A probability has one with no name."""
    if measure not in _NOUNS:
        return Unit("", 1.0)
    if measure == "failure_rate":
        return units.get(measure, Unit("1/h", 1.0))
    fields = [measure] if measure == "mttr" else [measure, "mtbf", "weibull_scale"]
    return next((units[field] for field in fields if field in units), Unit("h", 1.0))


def header(word: str, measure: str, units: Mapping[str, Unit]) -> str:
    """Head a column, as in "Predicted MTBF (h)"."""
    unit = unit_of(measure, units).name
    return f"{word} {_NOUNS.get(measure, measure)}" + (f" ({unit})" if unit else "")
