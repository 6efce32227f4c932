"""The one call behind `relmoo allocate`."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from relmoo._checks import (
    OPEN_UNIT,
    POSITIVE,
    RELIABILITY,
    Range,
    at,
    choice,
    number,
    shown,
    unique,
)
from relmoo.allocating._methods import METHODS, hazards_by
from relmoo.allocating._parts import FIELDS, Parts
from relmoo.allocating._result import Allocation, Comparison, described
from relmoo.allocating._setting import Request, Setting
from relmoo.errors import InputError, RelmooError
from relmoo.exact._effort import MAGNITUDE, rate_limit
from relmoo.models._schema import one_of
from relmoo.models._structures import read_structure
from relmoo.models._tables import Options, Table, find_table, read_sheets
from relmoo.models._tables.layout import UNITS
from relmoo.models._tables.sheets import frame_sheet
from relmoo.models._toml import read_toml
from relmoo.systems._structure import Structure, checked_structure

_PathLike = str | os.PathLike[str]


def allocate(
    table: Any,
    method: str,
    *,
    mtbf: float | None = None,
    failure_rate: float | None = None,
    reliability: float | None = None,
    time: float | None = None,
    margin: float = 0.0,
    keep_present: bool = False,
    structure: Structure | Mapping[str, Any] | _PathLike | None = None,
    max_reliability: float = 1.0,
    rating_scale: float = 10.0,
    sheet: str | None = None,
    header_row: int | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Allocation | Comparison:
    """Share a system's target among the parts of a table.

    Parameters
    ----------
    table
        A data frame, or the path of a CSV, TSV, XLSX or ODS file.
    method
        A method's name, or ``"all"`` for a ``Comparison`` of those that the columns allow.
    mtbf, failure_rate, reliability, time
        One target, in hours, per hour or as a probability. The mission time in hours is needed
        only to convert between reliabilities and rates.
    margin
        The share of the allowed failure rate that is held in reserve.
    keep_present
        Never ask less of a part than it already achieves.
    structure, max_reliability
        For ``mettas``: a structure of the parts, as an object, a model file's ``structure`` table
        or a TOML file that holds one; and the ceiling of parts that have none in the table.
    rating_scale
        The top of the severity scale, for ``kim`` and ``yadav``.
    sheet, header_row, columns, units, decimal, encoding
        Settle an ambiguous table. ``columns`` maps fields to headers, and ``units`` to units.

    Raises
    ------
    InfeasibleError
        If the fixed parts or the ceilings rule the target out.

    Examples
    --------
    >>> import pandas as pd
    >>> parts = pd.DataFrame({"Item": ["Pump", "Valve"], "MTBF (h)": [1000, 3000]})
    >>> [round(row["mtbf"]) for row in allocate(parts, "arinc", mtbf=1500).subsystems]
    [2000, 6000]
    """
    spelt = method.lower().replace("_", "-") if isinstance(method, str) else method
    method = choice("method", spelt, [*METHODS, "all"])
    key, value = one_of(mtbf=mtbf, failure_rate=failure_rate, reliability=reliability)
    for allowed in [OPEN_UNIT] if key == "reliability" else [POSITIVE, MAGNITUDE]:
        value = number(key, value, allowed)
    request = Request(
        rate={"mtbf": rate_limit(value), "failure_rate": value}.get(key),
        reliability=value if key == "reliability" else None,
        time=None if time is None else number("time", time, Range(0, 1e100, open_low=True)),
        margin=number("margin", margin, Range(0, 1, open_high=True)),
        keep_present=bool(keep_present),
        max_reliability=number("max_reliability", max_reliability, RELIABILITY),
        rating_scale=number("rating_scale", rating_scale, POSITIVE),
    )
    if structure is not None and method not in ("mettas", "all"):
        raise InputError(f"only mettas takes a structure; {method} assumes parts in series")
    for field in units or ():
        choice("field with a unit", field, UNITS)
    options = Options(sheet, header_row, columns or {}, units or {}, decimal, encoding)
    is_path = isinstance(table, str | os.PathLike)
    if not is_path and not hasattr(table, "notna"):
        raise InputError(f"table must be a data frame or a path, not {shown(table)}")
    with at(os.fspath(table)) if is_path else nullcontext():
        sheets = read_sheets(Path(table), options) if is_path else [frame_sheet(table)]
        found = find_table(sheets, FIELDS, options, lambda table: _suits(table, method))
        if _missing(found, "equal" if method == "all" else method):
            raise InputError(_lack(found, "equal" if method == "all" else method))
        parts = Parts(found)
        setting = Setting(parts, replace(request, structure=_structure(structure, parts)))
        if method == "all":
            return _compared(setting)
        return replace(_allocated(method, setting), notes=[*found.reading(), *parts.notes])


def _missing(table: Table, method: str) -> list[str]:
    needs = [("name",), *METHODS[method].needs]
    return [" or ".join(fields) for fields in needs if not any(field in table for field in fields)]


def _suits(table: Table, method: str) -> bool:
    """A sheet of names alone, such as a cover, is the table only if no other has more."""
    wanted = list(METHODS)[1:] if method in ("all", "equal") else [method]
    return any(not _missing(table, name) for name in wanted)


def _lack(table: Table, method: str) -> str:
    missing = _missing(table, method)
    working = [name for name in METHODS if not _missing(table, name)]
    headers = ", ".join(shown(header) for header in table.headers[:20] if header)
    return (
        f"{table.place(table.top)}: {method} needs a column for {', and for '.join(missing)}. The "
        f"headers are {headers}. If one of them holds it, say so, as in --column "
        f"{missing[0].split()[0]}=HEADER. Methods that would work: {', '.join(working) or 'none'}"
    )


def _structure(given: Any, parts: Parts) -> Structure | None:
    if given is None:
        return None
    names = [parts.names[node] for node in np.flatnonzero(parts.is_part).tolist()]
    if (parts.quantity != 1).any():
        raise InputError("with a structure, each unit needs a row of its own, and no quantity")
    if isinstance(given, str | os.PathLike):
        with at(os.fspath(given)):
            content = read_toml(Path(given))
            given = content.get("structure", content)
            given = read_structure(given, unique(names, "part"))
    elif isinstance(given, Mapping):
        given = read_structure(dict(given), unique(names, "part"))
    return checked_structure(given, len(names))


def _allocated(method: str, setting: Setting) -> Allocation:
    return described(method, setting, hazards_by(method, setting))


def _compared(setting: Setting) -> Comparison:
    table, allocations, left_out = setting.parts.table, [], {}
    errors: list[RelmooError] = []
    # Most methods need the present state, so a fault in it is not one method's affair.
    _ = setting.present
    for method in METHODS:
        if missing := _missing(table, method):
            left_out[method] = f"it needs a column for {', and for '.join(missing)}"
        elif setting.request.structure is not None and method != "mettas":
            left_out[method] = "it takes no structure"
        else:
            try:
                allocations.append(_allocated(method, setting))
            except RelmooError as error:
                left_out[method] = str(error)
                errors.append(error)
    if not allocations:
        raise errors[0] if errors else InputError(_lack(table, "mettas"))
    return Comparison(allocations, left_out, [*table.reading(), *setting.parts.notes])
