"""The sheet Model: each node's data, which relmoo reads back, and each part's own formulas."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from relmoo.allocating.internal import METHODS
from relmoo.systems.internal import TOP, mean_over_scale
from relmoo.workbooks import _layout as layout
from relmoo.workbooks._expressions import (
    Expression,
    all_of,
    call,
    column_range,
    hazard_of,
    if_,
    if_error,
    if_number,
    larger,
    literal,
    magnitude,
    smaller,
    span,
)
from relmoo.workbooks._grid import Grid
from relmoo.workbooks._specification import Specification

HEADER_ROW = 1
NO_VALUE, CHECK_VALUE, CHECK_ROW = "no value", "check the value", "check the row"
#: The margin of a part that never fails, or is never down.
UNLIMITED = "unlimited"


class Typed(NamedTuple):
    """Ranges of the sheet Margins, from its header on, and the position of the chosen method.

    ``fixed`` has the columns that must stay as they were written, with each node's entry.
    """

    numbers: Expression
    fixed: Mapping[str, tuple[Expression, Sequence[Any]]]
    inputs: Mapping[str, Expression]
    method: Expression


class PartCells(NamedTuple):
    """A part's cells. While it has a ``problem``, its rate and its MTTR are 0."""

    problem: Expression
    hours: Expression
    rate: Expression
    mttr: Expression
    weight: Expression | float
    margin: Expression


def signed_margin(predicted: Expression, allowed: Expression) -> Expression:
    """Return allowed over predicted failures, less 1."""
    is_same = magnitude(allowed - predicted) <= layout.TOLERANCE * predicted
    return if_(is_same, 0, if_(predicted.equals(0), UNLIMITED, allowed / predicted - 1))


class ModelSheet:
    """A row for each node, in the order of the tree."""

    def __init__(self, specification: Specification, typed: Typed) -> None:
        self._own, self._typed = specification, typed
        self.grid, self._columns = Grid(layout.MODEL), dict[str, int]()
        self.grid.put(0, 0, layout.TITLES[layout.MODEL], "title")
        self._means = mean_over_scale(specification.system.shapes)
        self.data = self._data()
        self.parts = {
            node: self._part(node, position) for position, node in enumerate(specification.parts, 2)
        }

    def put(self, header: str, node: int, content: Any) -> Expression:
        column = self._columns.setdefault(header, len(self._columns))
        self.grid.put(HEADER_ROW, column, header, "header")
        return self.grid.put(HEADER_ROW + 1 + node, column, content)

    def column(self, header: str) -> Expression:
        """Return a whole column. Its value is not kept."""
        rows = (HEADER_ROW + 1, HEADER_ROW + len(self._own.hours))
        return column_range(layout.MODEL, self._columns[header], *rows)

    def _data(self) -> dict[str, list[Expression]]:
        own = self._own
        tree, groups = own.system.tree, own.system.groups
        values = {
            "number": np.arange(len(tree)) + 1,
            "name": tree.names,
            "parent": np.where(tree.parent == TOP, np.nan, tree.parent + 1),
            "quantity": tree.quantity,
            "spares": groups.spares,
            "is_cold": 1 * groups.is_cold,
            "common_cause": groups.common_cause,
            "fixed": 1 * own.system.fixed,
            "hours": own.hours,
            "shape": own.system.shapes,
            "importance": own.importance,
            "error_factor": own.error_factors,
            "rate": own.present.rates,
            "mttr": own.present.repair_times,
        }
        columns: dict[str, Any] = {layout.MODEL_HEADERS[key]: one for key, one in values.items()}
        for method, figures in own.required.items():
            columns[layout.REQUIRED_RATE.format(method)] = figures.rates
        for method, figures in own.required.items() if "mttr" in own.inputs else ():
            columns[layout.REQUIRED_MTTR.format(method)] = figures.repair_times
        columns |= {layout.IDENTIFIER + key: one for key, one in own.spelling.identifiers.items()}
        return {
            header: [self.put(header, node, value) for node, value in enumerate(column)]
            for header, column in columns.items()
        }

    def _cell(self, key: str, node: int) -> Expression:
        return self.data[layout.MODEL_HEADERS[key]][node]

    def _required(self, header: str, node: int) -> Expression:
        cells = [self.data[header.format(method)][node] for method in self._own.required]
        if len(cells) == 1:
            return cells[0]
        chosen = call("INDEX", lambda own, *_: own[0], span(cells), 1, self._typed.method)
        return self.put(header.format("the chosen method"), node, chosen)

    def _rate_from(self, measure: str, typed: Expression, node: int) -> Expression:
        value = typed * layout.unit_of(measure, self._own.spelling.units).size
        if measure == "failure_rate":
            return value
        if measure in ("mtbf", "weibull_scale"):
            return 1 / (value * (1 if measure == "mtbf" else float(self._means[node])))
        # As in ``complement``, 1 - 0.999999999 is that of the decimal number.
        rest = call("ROUND", lambda own, digits: round(own, int(digits)), 1 - typed, 15)
        hazard = hazard_of(rest, typed) if measure == "reliability" else hazard_of(typed, rest)
        exposure = self._cell("hours", node) * float(self._means[node])
        return hazard ** float(1 / self._own.powers[node]) / exposure

    def _problem(self, node: int, row: Expression, entered: Mapping[str, Expression]) -> Expression:
        """Say what keeps a part from having a prediction, or else nothing."""
        typed, number = self._typed, self._cell("number", node)
        checks = [call("COUNTIF", lambda *_: 1, typed.numbers, number).equals(1)]
        for header, (column, entries) in typed.fixed.items():
            written = self.put(f"{header}, as written", node, entries[node])
            checks.append(call("EXACT", lambda *_: True, _at(column, row), written))
        lives = [cell for measure, cell in entered.items() if measure != "mttr"]
        valid = [_is_valid(measure, cell) for measure, cell in entered.items()]
        if len(lives) > 1:
            valid.append(call("COUNT", lambda *_: 0, *lives) <= 1)
        sources = [[*lives, self._cell("rate", node)]]
        sources += [[entered["mttr"], self._cell("mttr", node)]] if "mttr" in entered else []
        known = (literal(0) < call("COUNT", _numbers_among, *cells) for cells in sources)
        values = if_error(
            if_(all_of(*valid), if_(all_of(*known), "", NO_VALUE), CHECK_VALUE), CHECK_VALUE
        )
        return if_error(if_(all_of(*checks), values, CHECK_ROW), CHECK_ROW)

    def _part(self, node: int, position: int) -> PartCells:
        typed, units = self._typed, self._own.spelling.units
        found = call("MATCH", lambda *_: position, self._cell("number", node), typed.numbers, 0)
        row = self.put(f"Position in {layout.MARGINS}", node, found)
        entered = {}
        for measure, column in typed.inputs.items():
            is_blank = call("TRIM", lambda _: "", _at(column, row)).equals("")
            formula = if_(is_blank, "", _at(column, row))
            entered[measure] = self.put(layout.header("Typed", measure, units), node, formula)
        problem = self.put("Problem", node, self._problem(node, row, entered))
        is_fine = problem.equals("")
        rate, mttr = self._cell("rate", node), literal(0)
        for measure, cell in entered.items():
            if measure == "mttr":
                hours = cell * layout.unit_of(measure, units).size
                mttr = if_(is_fine, if_number(cell, hours, self._cell("mttr", node)), 0)
                mttr = self.put("Predicted MTTR (h)", node, mttr)
            else:
                rate = if_number(cell, self._rate_from(measure, cell, node), rate)
        rate = self.put("Predicted failure rate", node, if_(is_fine, rate, 0))
        margin = if_(is_fine, if_error(self._margin(node, rate, mttr), CHECK_VALUE), "")
        hours = self._cell("hours", node)
        return PartCells(
            problem, hours, rate, mttr, self._weight(node), self.put("Margin", node, margin)
        )

    def _margin(self, node: int, rate: Expression, mttr: Expression) -> Expression:
        target, needed = self._own.target, self._required(layout.REQUIRED_RATE, node)
        power = float(self._own.powers[node])
        by_life = signed_margin(rate**power, needed**power)
        if power != 1:
            # A rate to the power of a large shape would vanish, so the ratio is taken first.
            ratio = signed_margin(literal(1), (needed / rate) ** power)
            by_life = if_(rate.equals(0), signed_margin(rate, needed), ratio)
        if "mttr" not in self._own.inputs:
            return by_life
        allowed = self._required(layout.REQUIRED_MTTR, node)
        if target.measure == "availability":
            return signed_margin(rate * mttr, needed * allowed)
        if target.measure == "mttr":
            return signed_margin(mttr, allowed)
        by_life, by_repair = self.put("Margin by failures", node, by_life), allowed / mttr - 1
        least = if_number(by_life, smaller(by_life, by_repair), by_repair)
        return if_(allowed * (1 + layout.TOLERANCE) < mttr, least, by_life)

    def _weight(self, node: int) -> Expression | float:
        if self._own.importance[node] == 1:
            return 1.0
        importance = self._cell("importance", node)
        weighing = [
            k for k, own in enumerate(self._own.required, 1) if METHODS[own].uses_importance
        ]
        weight = literal(1)
        for position in weighing:
            weight = if_(self._typed.method.equals(position), importance, weight)
        return self.put("Weight of its failures", node, weight)

    def chart_key(self, node: int, longest: float) -> Expression:
        """Return a number that orders the parts by margin, with no two the same."""
        margin = self.parts[node].margin
        clipped = if_number(margin, smaller(larger(margin, -1), longest), longest + 1)
        return self.put("Order in the chart", node, clipped + self._cell("number", node) * 1e-9)


def _at(column: Expression, row: Expression) -> Expression:
    """Return the cell of a column of the sheet Margins, in which nothing is typed yet."""
    return call("INDEX", lambda *_: "", column, row)


def _numbers_among(*values: Any) -> int:
    return sum(isinstance(value, float) for value in values)


def _is_valid(measure: str, cell: Expression) -> Expression:
    allowed = layout.RANGES[measure]
    below = cell < allowed.high if allowed.open_high else cell <= allowed.high
    return if_number(cell, all_of(literal(allowed.low) <= cell, below), cell.equals(""))
