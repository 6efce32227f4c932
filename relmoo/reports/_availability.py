"""Report sections for models of the kind "availability"."""

from collections.abc import Iterator

from relmoo.allocating.internal import state_assumptions
from relmoo.common import Messages
from relmoo.models.internal import AvailabilityModel
from relmoo.reports._charts import by_name
from relmoo.reports._common import front_section
from relmoo.reports._designs import DesignView
from relmoo.reports._document import Block, Section


def notes(model: AvailabilityModel, view: DesignView) -> Iterator[str]:
    messages = Messages()
    state_assumptions(model.system, with_repair=True, messages=messages)
    yield from messages.notes


def sections(model: AvailabilityModel, view: DesignView) -> Iterator[Section]:
    solved = view.solved
    problem, design = solved.solution.problem, solved.solution.recommended
    size = len(problem.names)
    factors = {
        "MTBF rises": design[:size] / problem.xl[:size],
        "MTTR falls": problem.xu[size:] / design[size:],
    }
    costs = {"Cost": [row["cost"] for row in solved.design.subsystems]}
    blocks: list[Block] = [
        by_name("How much each part must improve.", problem.names, factors, "Factor", noun="Parts"),
        by_name("Where the cost goes.", problem.names, costs, "Cost", noun="Parts"),
    ]
    yield Section("The design", blocks)
    yield from front_section(view)
