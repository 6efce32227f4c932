"""The sheet Calculation: the figure that the target limits, and the verdict on it."""

from dataclasses import replace
from typing import NamedTuple

from relmoo.systems.internal import (
    Criterion,
    FailureFrequency,
    FirstFailure,
    mean_over_scale,
)
from relmoo.workbooks import _layout as layout
from relmoo.workbooks._expressions import (
    Expression,
    exp,
    failure_probability,
    if_,
    if_error,
    if_number,
    joined,
    literal,
    log_of_one_plus,
)
from relmoo.workbooks._grid import Grid
from relmoo.workbooks._mean_life import SETTLED, mean_life
from relmoo.workbooks._model_sheet import UNLIMITED, ModelSheet, signed_margin
from relmoo.workbooks._specification import Specification
from relmoo.workbooks._steps import Carrier, Flow, NoFormulaError, Steps

MEETS, MISSES, NO_VERDICT = "The system meets", "The system misses", "No verdict"
LACKS_RESERVE = "The system lacks"
_ASK_RELMOO = "Run relmoo analyse on this file."


class SystemCells(NamedTuple):
    """The ``figure`` is in the target's measure and unit. ``why_not`` it has no formula."""

    verdict: Expression
    figure: Expression
    margin: Expression
    grids: list[Grid]
    why_not: str = ""


def allowed_figure(criterion: Criterion) -> float:
    """Return the most that the criterion's figure may be, before any reserve."""
    target = replace(criterion.mission.target, margin=0.0)
    is_mean = isinstance(criterion, FirstFailure | FailureFrequency)
    return (replace(target, time=None) if is_mean else target).hazard


class _Formulas:
    def __init__(self, own: Specification, criterion: Criterion, model: ModelSheet) -> None:
        self._own, self._criterion, self._parts = own, criterion, model.parts
        self._means = mean_over_scale(own.system.shapes)
        self.grids = [Grid(layout.CALCULATION)]
        self.grids[0].put(0, 0, "From the parts to the system, step by step", "title")
        self.grids[0].put_row(1, ["Step", "Value"], "header")
        self.steps = Steps(self.grids[0], 2)

    def _hourly(self, node: int) -> Expression:
        """Return a unit's failures in an hour of the system."""
        cells = self._parts[node]
        return cells.rate * cells.hours / self._own.target.hours

    def _over_mission(self, node: int) -> Flow:
        cells, power = self._parts[node], float(self._own.powers[node])
        mean = 1 if power == 1 else float(self._means[node])
        return Flow(cells.weight * (cells.rate * cells.hours * mean) ** power)

    def _ratio(self, node: int, rate: Expression) -> Expression:
        label = f"{self._own.system.tree.labels[node]}: MTTR / MTBF"
        return self.steps.add(label, rate * self._parts[node].mttr)

    def _downtime(self, node: int) -> Flow:
        ratio = self._ratio(node, self._hourly(node))
        return Flow(self._parts[node].weight * log_of_one_plus(ratio))

    def _outages(self, node: int) -> Flow:
        rate = self._parts[node].weight ** float(1 / self._own.powers[node]) * self._hourly(node)
        return Flow(log_of_one_plus(self._ratio(node, rate)), rate)

    def _mean_repair_time(self) -> Expression:
        tree, rates, times = self._own.system.tree, [], []
        for node, cells in self._parts.items():
            name, copies = tree.labels[node], float(tree.copies[node])
            down = self._hourly(node) * cells.mttr
            if isinstance(cells.weight, Expression):
                hazard = self.steps.add(f"{name}: hazard", self._downtime(node).hazard)
                down = failure_probability(hazard) * exp(hazard)
            rates.append((f"{name}, all units: failures an hour", copies * self._hourly(node)))
            times.append((f"{name}, all units: hours of repair an hour", copies * down))
        repairs = self.steps.summed("The system: hours of repair an hour", times)
        failures = self.steps.summed("The system: failures an hour", rates)
        return if_(failures.equals(0), 0, repairs / failures)

    def _first_failure(self) -> Expression:
        self.grids.append(Grid(layout.LIFE))
        self.grids[-1].put(0, 0, "The system's reliability over time, and its integral", "title")
        life = mean_life(
            self._own.system,
            self.steps,
            self.grids[-1],
            1 / allowed_figure(self._criterion),
            lambda node: (self._hourly(node) * float(self._means[node]), self._parts[node].weight),
        )
        return if_(life.doubt < SETTLED, 1 / life.hours, "")

    def figure(self) -> Expression:
        """Return what ``Criterion.of`` does, or no number where the formulas cannot tell it."""
        system, measure = self._own.system, self._own.target.measure
        if measure == "mttr":
            return self._mean_repair_time()
        if measure == "availability":
            return Carrier(system, self.steps, self._downtime, True).whole().hazard
        if isinstance(self._criterion, FirstFailure):
            return self._first_failure()
        if isinstance(self._criterion, FailureFrequency):
            failures = Carrier(system, self.steps, self._outages, True).whole().failures
            assert failures is not None
            return failures
        return Carrier(system, self.steps, self._over_mission).whole().hazard

    def in_own_terms(self, figure: Expression) -> Expression:
        target = self._own.target
        size = layout.unit_of(target.measure, self._own.spelling.units).size
        is_mean = isinstance(self._criterion, FirstFailure | FailureFrequency)
        hours = 1 if is_mean else target.hours
        if target.measure == "unreliability":
            return failure_probability(figure)
        if target.measure == "mtbf":
            return if_(figure.equals(0), UNLIMITED, hours / size / figure)
        if target.measure in ("failure_rate", "mttr"):
            return figure / (size if target.measure == "mttr" else size * hours)
        return exp(-figure)


def _is_approximate(own: Specification, criterion: Criterion) -> bool:
    """Under repair, relmoo takes a unit in standby or with a common cause as a constant rate."""
    system = own.system
    is_coupled = system.groups.is_cold | (system.groups.common_cause > 0)
    is_steady = own.target.measure == "availability" or isinstance(criterion, FailureFrequency)
    return is_steady and bool((is_coupled & (system.tree.is_assembly | (system.shapes != 1))).any())


def system_cells(own: Specification, criterion: Criterion, model: ModelSheet) -> SystemCells:
    formulas = _Formulas(own, criterion, model)
    try:
        computed = formulas.figure()
    except NoFormulaError as error:
        words = f"{NO_VERDICT}: no formula here gives this system's figure. {_ASK_RELMOO}"
        return SystemCells(literal(words), literal(""), literal(""), [], str(error))
    steps = Steps(formulas.grids[0], formulas.steps.row, is_limited=False)
    open_parts = sum(bool(cells.problem.value) for cells in model.parts.values())
    problems = model.column("Problem")
    lacking = Expression(f"SUMPRODUCT(--(LEN({problems.text})>0))", open_parts)
    lacking = steps.add("Parts without a usable prediction", lacking)
    figure = steps.add(
        "The figure that the target limits", if_(lacking.equals(0), if_error(computed, ""), "")
    )
    allowed = steps.add("The most that the target allows", allowed_figure(criterion))
    margin = steps.add("The margin", if_number(figure, signed_margin(figure, allowed), ""))
    shown = steps.add("In the target's terms", if_number(figure, formulas.in_own_terms(figure), ""))
    most = allowed * (1 + literal(layout.TOLERANCE))
    met: Expression | str = f"{MEETS} its target."
    if own.target.margin:
        met = if_(
            figure <= most * (1 - literal(own.target.margin)),
            f"{MEETS} its target, with the reserve.",
            f"{LACKS_RESERVE} the reserve in its target, and meets it only without.",
        )
    judged = if_(figure <= most, met, f"{MISSES} its target.")
    if own.confidence is not None:
        judged = literal(
            f"{NO_VERDICT}: a confidence of {100 * own.confidence:g}% takes sampling, and the "
            f"figures below are at the stated rates. {_ASK_RELMOO}"
        )
    elif _is_approximate(own, criterion):
        judged = joined(
            judged, f" Its groups under repair are approximated; see {layout.ASSUMPTIONS}."
        )
    beyond = f"{NO_VERDICT}: these values are beyond what the formulas can tell. {_ASK_RELMOO}"
    waiting = joined(
        f"{NO_VERDICT}: ", lacking, " part(s) lack a usable value. See the column Meets."
    )
    verdict = if_(lacking.equals(0), if_number(figure, judged, beyond), waiting)
    return SystemCells(steps.add("The verdict", verdict), shown, margin, formulas.grids)
