"""From a system and a target to requirements, by one method or by all."""

import contextlib
from dataclasses import replace

import numpy as np

from relmoo.allocating._assumptions import state_meaning
from relmoo.allocating._confidence import percentile_of, with_confidence
from relmoo.allocating._exact_figures import exact_figures
from relmoo.allocating._figures import Records, tabulated
from relmoo.allocating._method import AllocationInputs, Method, MethodOptions, Shares
from relmoo.allocating._methods import ALL, METHODS
from relmoo.allocating._requirements import requirements
from relmoo.allocating._result import Allocation, Comparison
from relmoo.allocating._scaled import scaled_shares
from relmoo.common import Array, Messages, complements, listed, shown, with_allowance
from relmoo.errors import InfeasibleError, InputError, RelmooError
from relmoo.systems.internal import Mission, Percentile, System, Target, criterion_of


def allocate_system(
    system: System, target: Target, method: str, options: MethodOptions
) -> Allocation | Comparison:
    """``method`` is a listed name, or ``ALL``. The notes and warnings are the methods' own."""
    is_implied = (target.measure, options.improve) == ("mttr", "mttr")
    if options.improve and target.measure != "availability" and not is_implied:
        raise InputError("--improve is for an availability as the target")
    mission = Mission(system, target)
    percentile = None
    if options.confidence is not None:
        percentile = percentile_of(
            criterion_of(mission, options.improve or "mtbf"), options.confidence
        )
    elif "error_factor" in system.defaults:
        raise InputError("--error-factor changes an allocation only with --confidence")
    if method == ALL:
        return _compared(mission, options, percentile)
    if missing := METHODS[method].missing(system):
        raise InputError(f"{method} needs {', and '.join(missing)}")
    return _allocated(METHODS[method], mission, options, percentile)


def importances_of(method: str, system: System) -> Array:
    """Return each node's chance that its failure fails the system, as the method takes it."""
    if not METHODS[method].uses_importance or system.is_fault_tree:
        return np.ones(len(system.tree))
    return np.asarray(np.nan_to_num(system.needed("importance", system.free), nan=1))


def _warn_of_ceilings(method: Method, system: System, rows: Records, messages: Messages) -> None:
    """Only some methods keep to the ceilings, but any user who gave them wants to know."""
    if "max_reliability" in method.optional or "max_reliability" not in system.data:
        return
    with contextlib.suppress(InputError):
        floors = complements(system.values("max_reliability"))[system.tree.is_part]
        asked = np.array([row.get("unreliability") for row in rows], dtype=float)
        is_beyond = system.free[system.tree.is_part] & (with_allowance(asked) < floors)
        if is_beyond.any():
            names = (shown(system.part_labels[part]) for part in np.flatnonzero(is_beyond))
            messages.warn(
                f"{method.name} does not keep to ceilings, and asks more of {listed(names)} than "
                "theirs allow. Use mettas, or mark such parts as fixed."
            )


def _allocated(
    method: Method, mission: Mission, options: MethodOptions, percentile: Percentile | None
) -> Allocation:
    messages = Messages(warnings=mission.warnings)
    criterion = criterion_of(mission, options.improve or "mtbf")
    importance = importances_of(method.name, mission.system)
    inputs = AllocationInputs(criterion, options, importance, np.nan, messages)
    try:
        if inputs.adds_up or (inputs.is_without_groups and method.takes_structure):
            required = requirements(method, inputs)
            hazards = required.hazards
            shares = Shares(hazards[inputs.free], required.solution)
            figures = tabulated(mission, required)
        else:
            hazards, shares = scaled_shares(method, inputs)
            figures = exact_figures(inputs, hazards, shares)
    except InfeasibleError as error:
        if percentile is None:
            raise
        # A percentile may lie below the stated figure, so this proves nothing about it.
        raise InfeasibleError(
            f"--confidence starts from the stated rates, and at those {error}", proven=False
        ) from None
    confidence = None
    if percentile is not None:
        hazards, shares, confidence = with_confidence(method, inputs, percentile, hazards, shares)
        figures = exact_figures(inputs, hazards, shares)
    elif "error_factor" in mission.system.data:
        messages.note("The error factors are not used; --confidence allows for them.")
    is_plain = inputs.adds_up and mission.system.has_constant_rate
    if not is_plain and not mission.system.is_fault_tree:
        state_meaning(criterion, messages)
    _warn_of_ceilings(method, mission.system, figures[1], messages)
    if fault := mission.system.life_fault:
        messages.note(f"The present state is not shown: {fault}.")
    result = Allocation(
        method.name, *figures, messages.notes, messages.warnings, confidence=confidence
    )
    if solution := shares.solution:
        result = replace(result, status=solution.status, gap=solution.gap, problem=solution.problem)
    return result


def _compared(
    mission: Mission, options: MethodOptions, percentile: Percentile | None
) -> Comparison:
    system = mission.system
    # Most methods need the present state, so a fault in it is not one method's affair.
    if system.life_fault:
        raise InputError(system.life_fault)
    allocations, left_out, errors = [], {}, []
    for name, method in METHODS.items():
        if missing := method.missing(system):
            left_out[name] = f"it needs a column for {', and for '.join(missing)}"
        else:
            try:
                allocations.append(_allocated(method, mission, options, percentile))
            except RelmooError as error:
                left_out[name] = str(error)
                errors.append(error)
    if errors and not allocations:
        raise errors[0]
    notes = dict.fromkeys(note for one in allocations for note in one.notes)
    warnings = dict.fromkeys(
        mission.warnings + [own for one in allocations for own in one.warnings]
    )
    return Comparison(allocations, left_out, list(notes), list(warnings))
