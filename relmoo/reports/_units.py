"""Rates and times in the units of the user's own file."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, TypeAlias

from relmoo.tables import Unit

#: The unit of each field that a file states. Any other is in hours.
Units: TypeAlias = Mapping[str, Unit]
HOURS: Units = MappingProxyType({})
PER_MILLION_HOURS: Units = MappingProxyType({"failure_rate": Unit("per million hours", 1e-6)})

#: By a key's ending, the fields whose unit it takes: the first that the file has.
_FIELDS = {
    "failure_rate": ("failure_rate",),
    "mtbf": ("mtbf", "weibull_scale"),
    "mttf": ("mtbf", "weibull_scale"),
    "mttr": ("mttr",),
    "repair_time": ("mttr",),
    "weibull_scale": ("weibull_scale", "mtbf"),
    "b10_life": ("weibull_scale", "mtbf"),
}


def unit_of(key: str, units: Units) -> Unit | None:
    """Return the unit in which a figure is shown, if it has one."""
    for ending, fields in _FIELDS.items():
        if key.endswith(ending):
            usual = Unit("1/h" if ending == "failure_rate" else "h", 1.0)
            return next((units[field] for field in fields if field in units), usual)
    return None


def converted(key: str, value: Any, units: Units) -> Any:
    """Turn hours, or failures an hour, into the unit that is shown."""
    unit = unit_of(key, units)
    if unit is None or unit.size == 1 or value is None or isinstance(value, str):
        return value
    return value / unit.size


def after_number(unit: Unit | None) -> str:
    """Word a unit so that it can follow a number in a sentence."""
    if unit is None:
        return ""
    if unit.name.startswith(("1/", "/")):
        span = unit.name.split("/", 1)[1].strip()
        return f" per {'hour' if span == 'h' else span}"
    return f" × {unit.name}" if unit.name[0].isdigit() else f" {unit.name}"
