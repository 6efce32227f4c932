"""A parts list's system, as the entries that a model file would have for it."""

import contextlib
from typing import Any

import numpy as np

from relmoo.common import Array, Messages
from relmoo.errors import InputError
from relmoo.models._sheets._data import STRUCTURE_FIELDS
from relmoo.systems.internal import TOP, Mission, System, Target, mtbf_of
from relmoo.tables import MEASURES

REDUNDANCY_KEYS = ("redundancy", "common_cause")
_WEIBULL_KEYS = ("weibull_shape", "weibull_scale")
#: A faulty column of these is left out with a note, as the model's own problem may not need it.
_OPTIONAL_KEYS = ("mttr", "feasibility", "error_factor")
#: The keys of an entry that the reader of parts lists gives.
SYSTEM_KEYS = (
    *STRUCTURE_FIELDS,
    *MEASURES,
    *REDUNDANCY_KEYS,
    *_WEIBULL_KEYS,
    *_OPTIONAL_KEYS,
    *("duty_cycle", "cost_weight", "severity", "mode_share"),
)


def member_records(system: System, with_rates: bool, messages: Messages) -> list[dict[str, Any]]:
    """Return an entry for each node of the system, with only what differs from the defaults."""
    tree = system.tree
    columns = _figures(system, messages) if with_rates else {}
    redundancies = system.groups.wording(tree.quantity)
    records = []
    for node, name in enumerate(tree.labels):
        record: dict[str, Any] = {"name": name}
        for key, values in columns.items():
            if not np.isnan(values[node]):
                record[key] = float(values[node])
        if tree.parent[node] != TOP:
            record["parent"] = tree.labels[tree.parent[node]]
        if tree.quantity[node] != 1:
            record["quantity"] = int(tree.quantity[node])
        if redundancies[node]:
            record["redundancy"] = redundancies[node]
        if system.fixed[node]:
            record["fixed"] = True
        records.append(record)
    return records


def _figures(system: System, messages: Messages) -> dict[str, Array]:
    """Return the nodes' figures by key, with NaN where an entry leaves the key out."""
    if system.lives or system.life_fault:
        # This refuses a missing or wrong life as `relmoo allocate` does. Any target will do.
        Mission(system, Target("mtbf", 1)).present_of(system.tree.is_part)
    rates = np.where(system.tree.is_part, system.stated("failure_rate"), np.nan)
    columns = {key: system.values(key) for key in ("duty_cycle", "cost_weight")}
    constant_rates = _rates_or_mtbfs(system, rates)
    wears_out = ~np.isnan(system.stated("weibull_scale"))
    columns |= {key: np.where(wears_out, np.nan, values) for key, values in constant_rates.items()}
    columns |= {key: system.stated(key) for key in _WEIBULL_KEYS}
    common_cause = system.groups.common_cause
    columns["common_cause"] = np.where(common_cause > 0, common_cause, np.nan)
    for key in _OPTIONAL_KEYS:
        try:
            columns[key] = system.values(key)
        except InputError as error:
            messages.note(f"{key} is not read: {error}.")
    return columns


def _rates_or_mtbfs(system: System, rates: Array) -> dict[str, Array]:
    """Keep a part's MTBF as the sheet has it, where that gives exactly its failure rate."""
    if "failure_rate" in system.data or "mtbf" not in system.data:
        return {"failure_rate": rates}
    mtbfs = mtbf_of(rates)
    with contextlib.suppress(InputError):
        mtbfs = system.values("mtbf")
    is_exact = 1 / mtbfs == rates
    return {
        "failure_rate": np.where(is_exact, np.nan, rates),
        "mtbf": np.where(is_exact, mtbfs, np.nan),
    }
