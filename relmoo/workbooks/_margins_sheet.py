"""The sheet Margins, in which predictions are typed.

A row refers to other sheets only through its own number, so rows may be sorted and filtered.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any, NamedTuple

import numpy as np

from relmoo.common import Array
from relmoo.systems.internal import TOP
from relmoo.tables import letter
from relmoo.workbooks import _layout as layout
from relmoo.workbooks._expressions import (
    Expression,
    call,
    column_range,
    if_,
    if_error,
    if_number,
    is_number,
    literal,
    span,
)
from relmoo.workbooks._grid import Grid, plain
from relmoo.workbooks._model_sheet import CHECK_ROW, UNLIMITED, ModelSheet, Typed
from relmoo.workbooks._specification import Specification
from relmoo.workbooks._system_formulas import SystemCells

VERDICT_ROW, METHOD_ROW, HEADER_ROW, VALUE_COLUMN = 1, 6, 7, 2
MARGIN, MEETS = "Margin", "Meets"
PERCENT = "+0.0%;-0.0%;0.0%"
#: The significant digits of a column's smallest figure, and the most decimals without an exponent.
_DIGITS, _MOST_DECIMALS = 5, 9
#: The decimals that a spreadsheet holds of a number next to 1.
_DECIMALS_HELD = 15
_AT_LEAST = ("mtbf", "weibull_scale", "reliability")
_WIDTHS = {layout.QUANTITY: 7, layout.REDUNDANCY: 15, MARGIN: 11, MEETS: 15}
_HINTS = (
    "Type a supplier's or a predicted value into a yellow cell. A blank keeps the present value.",
    "A margin is what is allowed over what is predicted, less 1, in failures or in downtime.",
    "Whole rows may be sorted and filtered. relmoo analyse reads this file back.",
)


class Notation(NamedTuple):
    """One number format for a column: so many decimals, or with None an exponent."""

    decimals: int | None

    @classmethod
    def of(cls, measure: str, values: Array, trim: bool = True) -> "Notation":
        """With ``trim``, decimals that are 0 all down the column are left out."""
        is_near_one = measure in ("reliability", "availability")
        telling = 1 - values if is_near_one else values
        least = float(telling[telling > 0].min(initial=math.inf))
        decimals = 0 if least == math.inf else _DIGITS - 1 - math.floor(math.log10(least) + 1e-6)
        if is_near_one:
            return cls(min(max(decimals - 1, _DIGITS), _DECIMALS_HELD))
        is_long = decimals > _MOST_DECIMALS or values[values > 0].max(initial=0) >= 1e12
        if is_long:
            return cls(None)
        known = values[np.isfinite(values)]
        while (
            trim
            and decimals > 0
            and np.allclose(known, known.round(decimals - 1), rtol=1e-13, atol=0)
        ):
            decimals -= 1
        return cls(max(decimals, 0))

    @property
    def style(self) -> str:
        if self.decimals is None:
            return f"0.{'0' * (_DIGITS - 1)}E+00"
        return f"#,##0.{'0' * self.decimals}".rstrip(".")

    def safe(self, measure: str, value: float) -> float:
        """Round a requirement to the digits that are shown, toward its safe side."""
        if not math.isfinite(value):
            return math.nan
        # Fifteen digits first, so that 1 / (1 / 49) is not rounded up to 50.
        exact = Decimal(f"{value:.{15 if measure == 'reliability' else 13}e}")
        power = exact.adjusted() + 1 - _DIGITS if self.decimals is None else -self.decimals
        side = ROUND_CEILING if measure in _AT_LEAST else ROUND_FLOOR
        return float(exact.quantize(Decimal(1).scaleb(power), side))


def descriptions(own: Specification) -> dict[str, Sequence[Any]]:
    """Return the columns that tell which part a row is, with an entry for each node."""
    tree = own.system.tree
    columns: dict[str, Sequence[Any]] = {
        layout.NUMBER: range(1, len(tree) + 1),
        layout.PART: tree.names,
    }
    taken = (*columns, layout.ASSEMBLY, layout.QUANTITY, layout.REDUNDANCY, MARGIN, MEETS)
    for header, texts in own.spelling.identifiers.items():
        columns[f"{header} in the list" if header in taken else header] = texts
    if tree.is_assembly.any():
        votes, labels = own.system.groups.wording(tree.quantity), list(tree.labels)
        for node in np.flatnonzero(tree.is_assembly & (tree.quantity != 1)).tolist():
            labels[node] += f" ({votes[node] or f'× {tree.quantity[node]:,.0f}'})"
        columns[layout.ASSEMBLY] = ["" if k == TOP else labels[k] for k in tree.parent.tolist()]
    columns[layout.QUANTITY] = tree.quantity.tolist()
    if own.system.groups.spares[own.parts].any():
        columns[layout.REDUNDANCY] = own.system.groups.wording(tree.quantity)
    return columns


def shown_figures(
    own: Specification, measure: str
) -> tuple[Notation, Array, dict[str, list[float]]]:
    """Return a measure's notation, present values and requirements by method, in its unit."""
    size = layout.unit_of(measure, own.spelling.units).size
    present = own.in_measure(measure, own.present) / size
    exact = {key: own.in_measure(measure, one) / size for key, one in own.required.items()}
    if measure == "weibull_scale":
        exact = {key: np.where(own.system.shapes != 1, one, np.nan) for key, one in exact.items()}
    notation = Notation.of(measure, np.concatenate([present, *exact.values()]))
    rounded = {
        method: [notation.safe(measure, value) for value in values.tolist()]
        for method, values in exact.items()
    }
    return notation, present, rounded


class MarginsSheet:
    """Its ``typed`` ranges are known first, and it is filled once the other sheets are."""

    def __init__(self, own: Specification) -> None:
        self._own, self.grid = own, Grid(layout.MARGINS)
        self._descriptions = descriptions(own)
        self._figures = {measure: shown_figures(own, measure) for measure in own.inputs}
        self.headers = [*self._descriptions, *self._figure_headers()]
        self.rows = range(HEADER_ROW + 1, HEADER_ROW + 1 + len(own.parts))
        self.inputs = {
            measure: self.headers.index(self._header("Predicted", measure))
            for measure in own.inputs
        }
        method = literal(1)
        if len(own.required) > 1:
            chosen = self.grid.put(METHOD_ROW, VALUE_COLUMN, next(iter(own.required)), "choice")
            names = ",".join(f'"{name}"' for name in own.required)
            method = Expression(f"MATCH({chosen.text},{{{names}}},0)", 1)
        self.typed = Typed(
            self._range(0),
            {
                header: (self._range(self.headers.index(header)), own)
                for header, own in self._fixed()
            },
            {measure: self._range(column) for measure, column in self.inputs.items()},
            method,
        )

    def _header(self, word: str, measure: str) -> str:
        return layout.header(word, measure, self._own.spelling.units)

    def _figure_headers(self) -> Iterator[str]:
        for position, measure in enumerate(self._own.inputs):
            is_known = not np.isnan(self._own.in_measure(measure, self._own.present)).all()
            is_first = not position or "mttr" in (measure, self._own.inputs[position - 1])
            if is_known and is_first:
                yield self._header("Present", measure)
            if self._own.is_required(measure):
                yield self._header("Required", measure)
            yield self._header("Predicted", measure)
            yield from () if position else (MARGIN, MEETS)

    def _range(self, column: int) -> Expression:
        """Moving a range's first or last cell would move the range, so neither is an input."""
        return column_range(layout.MARGINS, column, HEADER_ROW, self.rows[-1] + 1)

    def _fixed(self) -> Iterator[tuple[str, Sequence[Any]]]:
        """Yield the columns that someone might type over in the hope of another verdict."""
        for header in (layout.PART, layout.QUANTITY, layout.REDUNDANCY):
            if header in self._descriptions:
                yield header, self._descriptions[header]
        for measure, (_, present, required) in self._figures.items():
            columns = {"Present": present.tolist()}
            if len(required) == 1:
                (columns["Required"],) = required.values()
            for word, values in columns.items():
                if (header := self._header(word, measure)) in self.headers:
                    yield header, values

    def _put(self, header: str, contents: Sequence[Any], style: str) -> None:
        column = self.headers.index(header)
        for row, content in zip(self.rows, contents, strict=True):
            self.grid.put(row, column, content, style)

    def _looked_up(self, column: Expression, values: Sequence[Any]) -> list[Expression]:
        """A node's number is its position on the sheet Model."""
        return [
            Expression(f"INDEX({column.text},${letter(0)}{row + 1})", value)
            for row, value in zip(self.rows, values, strict=True)
        ]

    def _requirements(self, model: ModelSheet, measure: str, by_method: Any) -> list[Any]:
        parts = self._own.parts
        if len(by_method) == 1:
            return [values[node] for values in by_method.values() for node in parts]
        header, cells = self._header("Required", measure), dict[int, list[Expression]]()
        for method, values in by_method.items():
            for node in parts:
                value = values[node] if is_number(values[node]) else "–"
                cells.setdefault(node, []).append(
                    model.put(f"{header}, shown for {method}", node, value)
                )
        shown = []
        for node in parts:
            chosen = call("INDEX", lambda own, *_: own[0], span(cells[node]), 1, self.typed.method)
            shown.append(model.put(f"{header}, shown", node, chosen).value)
        return self._looked_up(model.column(f"{header}, shown"), shown)

    def fill(self, model: ModelSheet, system: SystemCells) -> None:
        own, parts = self._own, self._own.parts
        for column, header in enumerate(self.headers):
            style = "header" if header in self._descriptions else "figure header"
            self.grid.put(HEADER_ROW, column, header, style)
        for header, values in self._descriptions.items():
            self._put(header, [values[node] for node in parts], "text")
        for measure, (notation, present, required) in self._figures.items():
            if self._header("Present", measure) in self.headers:
                self._put(self._header("Present", measure), present[parts].tolist(), notation.style)
            if own.is_required(measure):
                requirements = self._requirements(model, measure, required)
                self._put(self._header("Required", measure), requirements, notation.style)
            self._put(self._header("Predicted", measure), [None] * len(parts), "input")
        meets = []
        for node, cells in model.parts.items():
            is_met = if_number(cells.margin, if_(cells.margin < 0, "no", "yes"), cells.margin)
            is_met = if_(cells.margin.equals(UNLIMITED), "yes", is_met)
            word = if_(cells.problem.equals(""), is_met, cells.problem)
            meets.append(model.put(MEETS, node, word).value)
        margins = [cells.margin.value for cells in model.parts.values()]
        self._put(MARGIN, self._looked_up(model.column(MARGIN), margins), PERCENT)
        words = self._looked_up(model.column(MEETS), meets)
        self._put(MEETS, [if_error(word, CHECK_ROW) for word in words], "word")
        short = call("COUNTIF", lambda *_: meets.count("no"), model.column(MEETS), "no")
        self._head(system, short)

    def _head(self, system: SystemCells, short: Expression) -> None:
        grid, target, units = self.grid, self._own.target, self._own.spelling.units
        value = target.value / layout.unit_of(target.measure, units).size
        # Any other value than the target needs the digits that a round target would do without.
        style = Notation.of(target.measure, np.array([value]), trim=False).style
        grid.put(0, 0, layout.TITLES[layout.MARGINS], "title")
        grid.put(VERDICT_ROW, 0, system.verdict, "verdict")
        lines = [
            (self._header("Target", target.measure), value, style),
            (self._header("System's", target.measure), system.figure, style),
            ("System's margin", system.margin, PERCENT),
            ("Parts that fall short", short, "#,##0"),
        ]
        for row, (label, content, style) in enumerate(lines, VERDICT_ROW + 1):
            grid.put(row, 0, label, "label")
            grid.put(row, VALUE_COLUMN, content, style)
        hints = list(_HINTS)
        if target.time:
            hints.append(f"The mission lasts {target.time:,.12g} h.")
        for row, hint in enumerate(hints, VERDICT_ROW + 1):
            grid.put(row, VALUE_COLUMN + 1, hint, "hint")
        if len(self._own.required) > 1:
            grid.put(METHOD_ROW, 0, layout.METHOD, "label")

    def widths(self) -> list[int]:
        """Fit the texts, and leave room for the labels above the table."""
        least = {0: 6, 1: 24, VALUE_COLUMN: 18}
        widths = []
        for column, header in enumerate(self.headers):
            texts = self._descriptions.get(header, ())
            longest = max(
                (len(plain(own) or "") for own in texts if isinstance(own, str)), default=0
            )
            is_reliability = header.endswith(" reliability")
            usual = 18 if is_reliability else _WIDTHS.get(header, 13)
            widths.append(max(least.get(column, usual), min(longest + 2, 45)))
        return widths
