"""An allocation in an engineer's terms."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from relmoo._checks import Array
from relmoo.allocating._methods import mettas_model
from relmoo.allocating._setting import Setting
from relmoo.errors import InputError
from relmoo.exact._common import hazard, nudge
from relmoo.exact._effort import within

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Allocation:
    """What is required of the system, of one unit of each part, and of one of each assembly.

    Each has whichever of ``failure_rate`` (per hour), ``mtbf`` and ``reliability`` the inputs
    define. Where the table has it, ``present_`` precedes the same keys, and ``improvement`` is the
    share by which the failure rate must fall. ``notes`` says how the table was read.
    """

    method: str
    system: dict[str, Any]
    subsystems: list[dict[str, Any]] = field(repr=False)
    assemblies: list[dict[str, Any]] = field(repr=False)
    notes: list[str] = field(repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each part."""
        import pandas as pd

        return pd.DataFrame(self.subsystems)


@dataclass(frozen=True)
class Comparison:
    """The allocations by every method that the table allows, and why the others are left out."""

    allocations: list[Allocation]
    left_out: dict[str, str]
    notes: list[str] = field(repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each method and part."""
        import pandas as pd

        rows = ({"method": one.method, **row} for one in self.allocations for row in one.subsystems)
        return pd.DataFrame(rows)


def _figures(setting: Setting, hazards: Array, hours: Array, prefix: str = "") -> dict[str, Array]:
    rates = hazards / hours
    columns = {"failure_rate": rates, "mtbf": 1 / np.where(rates > 0, rates, np.nan)}
    columns["reliability"] = np.nan * hazards if setting.hourly else np.exp(-hazards)
    return {prefix + key: values for key, values in columns.items()}


def _rows(columns: dict[str, Any], chosen: Array) -> list[dict[str, Any]]:
    lists = {}
    for key, values in columns.items():
        own = np.asarray(values, dtype=object if isinstance(values, list) else None)[chosen]
        if own.dtype != float:
            lists[key] = own.tolist()
        elif not np.isnan(own).all():
            lists[key] = [None if value != value else value for value in own.tolist()]
    return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]


def _cut(present: Array, required: Array) -> Array:
    return np.asarray((np.maximum(present - required, 0) / np.maximum(present, 1e-300)).round(14))


def _present(setting: Setting) -> tuple[tuple[Array, Array], Array]:
    """A method that needs the present state has read it by now; the others only show it."""
    try:
        return setting.given, setting.present
    except InputError as error:
        setting.parts.notes[f"The present state is not shown: {error}."] = None
        unknown = np.full(len(setting.free), np.nan)
        return (unknown, unknown), unknown


def described(method: str, setting: Setting, hazards: Array) -> Allocation:
    parts, structure = setting.parts, setting.request.structure
    leaves, weights = parts.is_part, setting.copies * setting.importance
    loads = (hazards * weights)[leaves]
    if structure is None and setting.free.any():
        hazards[leaves] *= within(loads, setting.budget, setting.free[leaves]) / np.maximum(
            loads, 1e-300
        )

    def whole(own: Array) -> Array:
        if structure is None or np.isnan(own[leaves]).any():
            return np.array([(own * weights)[leaves].sum()])
        return hazard(
            *structure._circuit.run(np.exp(-own[None, leaves]), -np.expm1(-own[None, leaves]))[:2]
        )

    def summed(own: Array) -> Array:
        return np.where(leaves, own, parts.up(np.where(leaves, own * setting.importance, np.nan)))

    (rate, reliability), now = _present(setting)
    present, required = summed(now), summed(hazards)
    if (parts.is_assembly & (np.abs(now - present) > 0.02 * present)).any():
        parts.notes["Some assemblies' rates are not the sum of their parts; the sum counts."] = None
    columns: dict[str, Any] = {"name": parts.names}
    if parts.is_assembly.any():
        columns["parent"] = [parts.names[k] if k >= 0 else "" for k in parts.parent.tolist()]
    if "quantity" in parts.table:
        columns["quantity"] = parts.quantity.astype(int)
    if parts.fixed.any():
        columns["fixed"] = parts.fixed
    columns |= _figures(setting, present, setting.hours, "present_") | _figures(
        setting, required, setting.hours
    )
    for key, given in (
        ("failure_rate", rate),
        ("mtbf", 1 / np.where(rate > 0, rate, np.nan)),
        ("reliability", reliability),
    ):
        columns[f"present_{key}"] = np.where(
            np.isnan(columns[f"present_{key}"]) & leaves, given, columns[f"present_{key}"]
        )
    columns["improvement"] = _cut(present, required)
    total, span = whole(hazards), np.array([setting.span])
    if structure is None:
        columns["share"] = required * weights / max(total[0], 1e-300)
    system = _figures(setting, whole(now), span, "present_") | _figures(setting, total, span)
    system["improvement"] = _cut(whole(now), total)
    if not setting.hourly:
        _meet_in_floats(setting, columns["reliability"], system["reliability"])
    if method == "mettas":
        columns["cost"] = np.full(len(leaves), np.nan)
        columns["cost"][leaves] = mettas_model(setting).development_cost(
            columns["reliability"][leaves]
        )
        system["cost"] = np.array([(columns["cost"] * setting.copies)[leaves].sum()])
    (overall,) = _rows(system, np.array([True]))
    return Allocation(
        method, overall, _rows(columns, leaves), _rows(columns, parts.is_assembly), []
    )


def _meet_in_floats(setting: Setting, parts: Array, system: Array) -> None:
    """Raise the last digits, in place, until the product of the floats meets the target too."""
    target, leaves = setting.request.reliability or 0, setting.parts.is_part
    structure, powers = setting.request.structure, (setting.copies * setting.importance)[leaves]

    def product(R: Array) -> float:
        return float((R**powers).prod() if structure is None else structure.reliability(R))

    top = np.where(setting.free[leaves], 1, parts[leaves])
    if product(top) >= target:
        parts[leaves] = nudge(parts[leaves], top, lambda R: product(R) >= target)
        system[:] = np.maximum(system, min(product(parts[leaves]), target))
