"""States what the figures of a system with redundancy, repair or wear-out rest on."""

from relmoo.common import Messages, listed, shown
from relmoo.systems.internal import (
    Criterion,
    FailureFrequency,
    FirstFailure,
    Operation,
    System,
)

_IMPROVED = {
    "mtbf": "The availability is reached by longer MTBFs, and the repair times stay.",
    "mttr": "The target is reached by shorter repairs, and the MTBFs stay.",
    "both": "Each part's MTBF rises by the same factor as its MTTR falls.",
}


def state_assumptions(system: System, with_repair: bool, messages: Messages) -> None:
    """Note each assumption that the system makes use of."""
    groups = system.groups
    if system.is_redundant or system.structure is not None:
        messages.note(
            "Units fail independently, apart from any common cause, and there is no load sharing: "
            "a unit's failure rate does not change when another fails."
        )
    if groups.is_cold.any():
        messages.note("Standby is cold: a waiting unit does not age, and the switch is perfect.")
    if groups.common_cause.any():
        messages.note(
            "A common cause takes its share of a unit's failure rate, and fails them all."
        )
    if (system.shapes != 1).any():
        messages.note("Parts that wear out start new, and their MTBF is their mean life.")
    if not with_repair:
        return
    messages.note(
        "Repaired figures are those of the steady state, with independent repair: every failure "
        "is seen at once, every unit has its own crew and spares and is then as good as new, and "
        "the others go on running."
    )
    ageing = (groups.is_cold | (groups.common_cause > 0)) & (
        system.tree.is_assembly | (system.shapes != 1)
    )
    if ageing.any():
        names = listed(shown(system.tree.labels[node]) for node in ageing.nonzero()[0].tolist())
        messages.note(
            f"For standby and common cause with repair, a unit of {names} counts as one part with "
            "a constant failure rate. That is an approximation."
        )


def warn_of_repair_times(system: System, messages: Messages) -> None:
    if system.repair_fault:
        messages.warn(f"The system counts as not repaired, because of {system.repair_fault}.")


def state_meaning(criterion: Criterion, messages: Messages) -> None:
    """Say what the target means for this system, and what that assumes."""
    mission = criterion.mission
    is_operation = isinstance(mission, Operation)
    if mission.target.measure == "mttr":
        messages.note(
            "The system's MTTR is the mean of all units', weighted by their failure rates."
        )
    if isinstance(mission, Operation):
        messages.note(_IMPROVED[mission.improve])
    if isinstance(criterion, FailureFrequency):
        messages.note("The system's MTBF is its mean time up between two failures, with repair.")
    elif not is_operation and not mission.system.has_constant_rate:
        messages.note("The system's MTBF is its mean time to the first failure, without repair.")
    if isinstance(criterion, FirstFailure):
        warn_of_repair_times(mission.system, messages)
    if mission.target.has_mission and not mission.system.has_constant_rate:
        messages.note("A reliability is that of a mission in which nothing is repaired.")
    if mission.target.measure == "failure_rate" and mission.target.time:
        messages.note("The system's failure rate is its average over the mission.")
    state_assumptions(
        mission.system, is_operation or isinstance(criterion, FailureFrequency), messages
    )
