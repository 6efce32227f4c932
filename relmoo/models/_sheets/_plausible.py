"""Warns of a unit that was assumed, where it gives rates that no part has."""

import contextlib
import re

import numpy as np

from relmoo.common import Array, shown
from relmoo.errors import InputError
from relmoo.models._sheets._columns import rate_field
from relmoo.systems.internal import Mission, System, Target, Tree
from relmoo.tables import Table, split_header

#: With no unit given, a part or a system that fails more often an hour than these is in doubt.
_PLAUSIBLE_PART, _PLAUSIBLE_SYSTEM = 0.01, 0.1
#: Below this, a rate that a title calls FIT or FPMH is more likely per hour.
_PLAUSIBLE_LEAST = 1e-11
_PLAUSIBLE_SHORTFALL = 100
#: The handbook's symbols, whose rates are per million hours.
_HANDBOOK = re.compile(r"(λ|lambda)[ _]?[pgb]\b")


def far_from_target(table: Table, system: System, target: Target) -> list[str]:
    """Warn of a system that seems to miss its target a hundredfold, where no unit was given."""
    field = rate_field(table)
    if field not in table.without_unit or not system.lives or system.structure is not None:
        return []
    if target.counts_repairs:
        return []
    with contextlib.suppress(InputError):
        factor = system.hazard(Mission(system, target).present) / target.hazard
        if factor > _PLAUSIBLE_SHORTFALL and not any(
            "--unit" in text for text in table.messages.warnings
        ):
            return [
                f"No unit is given for {table.title(table.column(field))}, and with hours the "
                f"system fails {factor:,.0f} times as often as its target allows. Give the unit "
                f"with --unit {field}=UNIT"
            ]
    return []


def warn_of_unit(table: Table, field: str, tree: Tree, rates: Array) -> None:
    parts = np.nan_to_num(rates[tree.is_part])
    total = float((parts * tree.copies[tree.is_part]).sum())
    is_high = parts.max() > _PLAUSIBLE_PART or total > _PLAUSIBLE_SYSTEM
    title = table.title(table.column(field))
    is_handbook = total and _HANDBOOK.search(table.headers[table.column(field)].lower())
    if (is_high or is_handbook) and field in table.without_unit:
        assumed, usual = ("hours", "years") if field == "mtbf" else ("per hour", "FIT")
        table.messages.warn(
            f"No unit is given for {title}, so it is read as {assumed}, which makes the system's "
            f"MTBF {1 / total:.3g} h. Give the unit, as in --unit {field}={usual} or --unit "
            f"{field}={'h' if field == 'mtbf' else '1/h'}"
        )
    is_from_title = (
        field not in table.options.units and not split_header(table.headers[table.column(field)])[1]
    )
    if 0 < parts.max() < _PLAUSIBLE_LEAST and is_from_title and table.unit(field):
        table.messages.warn(
            f"The unit {shown(table.unit(field))} is taken from outside {title}, and makes every "
            f"rate very small. Settle it with --unit {field}=UNIT"
        )
