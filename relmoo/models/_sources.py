"""A system and a target from a file or a frame, whichever kind it is."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from relmoo.common import Messages, at, collected_warnings, complement, number, one_of
from relmoo.errors import InputError
from relmoo.models._catalogue import read_model
from relmoo.models._sheets._read import SheetSystem
from relmoo.models._sheets._spelling import sheet_spelling
from relmoo.models._system_model import SystemModel
from relmoo.systems.internal import System, Target
from relmoo.tables import Spelling, Table, TableOptions, with_unit

#: A reliability whose float is off by this share of its unreliability has lost its digits.
_LOST_DIGITS = 1e-6


@dataclass(frozen=True)
class Source:
    """``messages`` says how it was read. Ask after computing, when it is known what was used."""

    system: System
    messages: Callable[[Target | None], Messages]
    target: Target | None = None
    #: Further files that were read.
    inputs: list[Path] = field(default_factory=list)
    #: Gives the sheet's units and part numbers. Like ``messages``, ask after computing.
    spelling: Callable[[], Spelling] = Spelling


def read_target(stated: Mapping[str, Any], time: object = None, margin: float = 0.0) -> Target:
    """Return the one target among the stated measures. Each may be text with a unit."""
    with at("the target"):
        measure, value = one_of(**stated)
    if measure == "reliability" and (fails := _beyond_floats(value)):
        measure, value = "unreliability", fails
    hours = None if time is None else number("time", with_unit("time", time))
    return Target(
        measure, number(measure, with_unit(measure, value)), hours, number("margin", margin)
    )


def _beyond_floats(reliability: object) -> float | None:
    """Return the unreliability, if a reliability is written with more nines than floats hold."""
    if not isinstance(reliability, str) or not re.fullmatch(r"0?\.9[0-9]*", reliability.strip()):
        return None
    written, rounded = float(1 - Decimal(reliability)), complement(float(reliability))
    if math.isclose(written, rounded, rel_tol=_LOST_DIGITS):
        return None
    return min(written, rounded or written)


def read_sheet_source(table: Table) -> Source:
    sheet = SheetSystem(table)
    return Source(sheet.system, sheet.messages, spelling=partial(sheet_spelling, table, sheet.rows))


def read_model_source(path: Path, reading: TableOptions) -> Source:
    if reading != TableOptions():
        raise InputError("the options that read a table belong in the model file, beside its name")
    with collected_warnings() as warned:
        model = read_model(path, {})
        if not isinstance(model, SystemModel):
            raise InputError(
                f"a {model.KIND} model has no parts with a present state to allocate from"
            )
        system = model.system
    return Source(
        system, lambda target: Messages(warned, model.notes), model.system_target, model.inputs
    )
