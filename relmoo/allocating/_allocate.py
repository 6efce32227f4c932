"""From a system and a target to requirements, by one method or by all."""

from dataclasses import replace

from relmoo.allocating._figures import tabulated
from relmoo.allocating._method import Method, MethodOptions
from relmoo.allocating._methods import ALL, METHODS
from relmoo.allocating._requirements import requirements
from relmoo.allocating._result import Allocation, Comparison
from relmoo.common import Messages
from relmoo.errors import InputError, RelmooError
from relmoo.systems.internal import Mission, System, Target


def allocate_system(
    system: System, target: Target, method: str, options: MethodOptions
) -> Allocation | Comparison:
    """``method`` is a listed name, or ``ALL``. The notes and warnings are the methods' own."""
    mission = Mission(system, target)
    if method == ALL:
        return _compared(mission, options)
    if system.structure is not None and not METHODS[method].takes_structure:
        raise InputError(f"only mettas takes a structure; {method} assumes parts in series")
    if missing := METHODS[method].missing(system.data):
        raise InputError(f"{method} needs {', and '.join(missing)}")
    return _allocated(METHODS[method], mission, options)


def _allocated(method: Method, mission: Mission, options: MethodOptions) -> Allocation:
    messages = Messages(warnings=mission.warnings)
    required = requirements(method, mission, options, messages)
    if fault := mission.system.life_fault:
        messages.note(f"The present state is not shown: {fault}.")
    result = Allocation(
        method.name, *tabulated(mission, required), messages.notes, messages.warnings
    )
    if solution := required.solution:
        result = replace(result, status=solution.status, gap=solution.gap, problem=solution.problem)
    return result


def _compared(mission: Mission, options: MethodOptions) -> Comparison:
    system = mission.system
    # Most methods need the present state, so a fault in it is not one method's affair.
    if system.life_fault:
        raise InputError(system.life_fault)
    allocations, left_out, errors = [], {}, []
    for name, method in METHODS.items():
        if missing := method.missing(system.data):
            left_out[name] = f"it needs a column for {', and for '.join(missing)}"
        elif system.structure is not None and not method.takes_structure:
            left_out[name] = "it takes no structure"
        else:
            try:
                allocations.append(_allocated(method, mission, options))
            except RelmooError as error:
                left_out[name] = str(error)
                errors.append(error)
    if errors and not allocations:
        raise errors[0]
    if not allocations:
        raise InputError(f"only mettas takes a structure, and {left_out['mettas']}")
    notes = dict.fromkeys(note for one in allocations for note in one.notes)
    return Comparison(allocations, left_out, list(notes), mission.warnings)
