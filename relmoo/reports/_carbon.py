"""Report sections for a low-carbon model."""

from collections.abc import Iterator

import numpy as np

from relmoo.common import Array, complements
from relmoo.models.internal import LowCarbonModel
from relmoo.problems.internal import records
from relmoo.reports._charts import by_name
from relmoo.reports._common import front_section
from relmoo.reports._designs import DesignView
from relmoo.reports._document import Chart, Section, TextTable
from relmoo.reports._small_probabilities import unreliability_chart
from relmoo.reports._text import column, figure, heading, is_near_one, table_of

_FRONT = (
    "The paper has no optimisation model; this one is relmoo's extension. With h = -ln R, carbon "
    "sums h / carbon weight, lost function sums h × grey weight, and effort sums ln(1 / h). The "
    "schemes need not lie on its front."
)
_DIRECTION = {
    False: "As published, the weights let strongly correlated subsystems fail more, which is the "
    "opposite of the paper's stated aim. Set inverse_correlation = true to follow the aim.",
    True: "The correlation is inverted: strongly correlated subsystems must fail less.",
}


def _side(model: LowCarbonModel) -> tuple[str, dict[str, Array]]:
    """Return the side of the probability that the reader needs, and each scheme on that side."""
    works = {_named(caution): problem.scheme for caution, problem in model.schemes.items()}
    fails = {name: complements(scheme) for name, scheme in works.items()}
    smallest = [{"unreliability": float(scheme.min())} for scheme in fails.values()]
    if model.target_unreliability is not None or is_near_one(smallest):
        return "unreliability", fails
    return "reliability", works


def summary(model: LowCarbonModel, view: DesignView) -> Iterator[TextTable]:
    key, schemes = _side(model)
    columns = (column(key, scheme.tolist(), required=True) for scheme in schemes.values())
    rows = [list(row) for row in zip(model.names, *columns, strict=True)]
    yield TextTable(f"{heading(key)} in each scheme", ["Subsystem", *schemes], rows)
    if model.scores:
        rows = [
            [
                heading(way),
                *map(figure, scores.tolist()),
                _named(list(model.rated)[scores.argmax()]),
            ]
            for way, scores in model.scores.items()
        ]
        yield TextTable(
            "The schemes' scores", ["Operator", *map(_named, model.rated), "Best"], rows
        )


def notes(model: LowCarbonModel, view: DesignView) -> Iterator[str]:
    yield _DIRECTION[model.inverse_correlation]


def _named(caution: float) -> str:
    return f"Caution {caution:g}"


def schemes_chart(model: LowCarbonModel) -> Chart:
    caption, (key, schemes) = "The scheme at each caution.", _side(model)
    if key == "unreliability":
        return unreliability_chart(caption, model.names, schemes)
    return by_name(caption, model.names, schemes, "Reliability", dots=True)


def sections(model: LowCarbonModel, view: DesignView) -> Iterator[Section]:
    problem, caution = view.problem, model.choice[0]
    yield Section("The schemes", [schemes_chart(model)])
    rows = records(
        model.names,
        carbon_score=[str(score) for score in model.carbon_scores],
        carbon_weight=problem.carbon_weight,
        correlation_degree=model.grey(caution).degrees,
        grey_weight=problem.grey_weight,
        weight=problem.weights,
    )
    text = (
        "The carbon score sums severity × occurrence over the failure modes, times the processing "
        "score. Each reliability is the target reliability to the power of the last column."
    )
    table = table_of(f"Weights at caution {caution:g}", rows)
    yield Section("Weights and where they came from", [text, table])
    designs = np.array([other.scheme for other in model.schemes.values()])
    others = {"Schemes": problem.evaluate(designs, return_values_of=["F"])}
    yield from front_section(view, _FRONT, others=others)
