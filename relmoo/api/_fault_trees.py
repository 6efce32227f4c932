"""Analyses a fault tree, and allocates on one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from relmoo.allocating import Allocation, Analysis, Comparison
from relmoo.allocating.internal import (
    ALL,
    METHODS,
    MethodOptions,
    Origin,
    allocate_system,
    analyse_system,
)
from relmoo.api._reading import SystemOptions, files_of, naming, sheets_of
from relmoo.common import Messages, at, input_files
from relmoo.errors import InputError
from relmoo.formats import FaultTreeModel
from relmoo.models.internal import EventTable, FaultTree
from relmoo.systems.internal import Target
from relmoo.tables import TableOptions

#: Without a table, every event is taken to be as hard to improve as any other.
_EQUAL_COST = 1.0


def _read(
    paths: Sequence[Path], time: float | None, given: SystemOptions, reading: TableOptions
) -> FaultTree:
    if given.structure is not None:
        raise InputError(f"{paths[0]}: a fault tree is its own structure, so leave --structure out")
    if given.parts is None and reading != TableOptions():
        raise InputError(f"{paths[0]}: the options that read a table have no use for a fault tree")
    return FaultTree(FaultTreeModel(paths, given.top), time)


def analyse_fault_tree(
    paths: Sequence[Path], time: float | None, given: SystemOptions, reading: TableOptions
) -> tuple[Analysis, Origin]:
    tree = _read(paths, time, given, reading)
    with at(paths[0], unless_named=paths):
        system = replace(tree.to_analyse(), defaults=given.defaults)
        result = analyse_system(system, None)
    result = replace(
        result,
        subsystems=tree.labelled(result.subsystems),
        time=tree.time,
        importance_of="the top event",
        notes=tree.messages.notes + result.notes,
        warnings=tree.messages.warnings + result.warnings,
    )
    inputs = input_files(tree.model.paths)
    return result, Origin(paths[0].name, system, inputs=inputs, fault_tree=tree)


def _refuse_missing_columns(method: str, missing: Sequence[str]) -> None:
    if missing:
        default = ", or as one value for all with --feasibility" if method == "mettas" else ""
        raise InputError(
            f"{method} needs each event's {', and its '.join(missing)}. Give that in a table with "
            f"--parts{default}"
        )


def _by_member(result: Allocation, tree: FaultTree) -> Allocation:
    warnings = result.warnings + tree.rate_warnings(result.subsystems)
    return replace(result, subsystems=tree.member_rows(result.subsystems), warnings=warnings)


def allocate_fault_tree(
    paths: Sequence[Path],
    method: str,
    target: Target,
    options: MethodOptions,
    given: SystemOptions,
    reading: TableOptions,
) -> tuple[Allocation | Comparison, Messages, Origin]:
    """Return the result, how the files were read, and what it was made from."""
    if not target.is_probability:
        raise InputError(
            f"{paths[0]}: a fault tree gives the probability of its top event, so its target is "
            "--unreliability or --reliability"
        )
    tree, table, files = _read(paths, target.time, given, reading), None, files_of(given.parts)
    if given.parts is not None:
        with naming(given.parts):
            table = EventTable(sheets_of(given.parts, reading), reading, tree.model)
    # The events' own laws have made use of the time, and their probabilities are all that counts.
    target = replace(target, time=None)
    with at(paths[0], unless_named=[*paths, *files]):
        system = tree.to_allocate(table, str(files[0]) if files else "the table of parts")
        system = replace(system, defaults={"cost_weight": _EQUAL_COST, **given.defaults})
        if method != ALL:
            _refuse_missing_columns(method, METHODS[method].missing(system))
        result = allocate_system(system, target, method, options)
    if isinstance(result, Comparison):
        each = [_by_member(one, tree) for one in result.allocations]
        warnings = dict.fromkeys(result.warnings + [text for one in each for text in one.warnings])
        result = replace(result, allocations=each, warnings=list(warnings))
    else:
        result = _by_member(result, tree)
    told = tree.messages
    if method in (ALL, "min-effort"):
        told.note(f"For min-effort, an event with no cost weight has one of {_EQUAL_COST:g}.")
    if table is not None:
        own = table.messages()
        told = Messages(told.warnings + own.warnings, told.notes + own.notes)
    inputs = input_files([*tree.model.paths, *files])
    shown = tree.by_member(system)
    return result, told, Origin(paths[0].name, shown, target, inputs=inputs, fault_tree=tree)
