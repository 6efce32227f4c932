"""The sheet Chart: the lowest margins, as a table and a bar chart that follow what is typed."""

from typing import Any

from relmoo.workbooks import _layout as layout
from relmoo.workbooks._expressions import Expression, call, if_, if_number, smaller
from relmoo.workbooks._grid import Grid
from relmoo.workbooks._margins_sheet import MARGIN, PERCENT
from relmoo.workbooks._model_sheet import ModelSheet

_MOST_BARS = 20
#: No margin is below -100%, and a bar stops at as much above 0.
_LONGEST_BAR = 1.0
_HEADERS = [layout.NUMBER, layout.PART, MARGIN, "Falls short", "Has to spare"]
_FIRST_ROW = 2
_COLOURS = {3: "#D55E00", 4: "#009E73"}
_LONGEST_NAME = 40


def chart_grid(model: ModelSheet, labels: list[str]) -> Grid:
    """``labels`` tell the nodes apart."""
    grid = Grid(layout.CHART)
    grid.put(0, 0, "The lowest margins", "title")
    grid.put_row(1, _HEADERS, "figure header")
    grid.put_row(1, _HEADERS[:2], "header")
    keys = {node: model.chart_key(node, _LONGEST_BAR).value for node in model.parts}
    names = {}
    for node in model.parts:
        name = labels[node]
        name = name if len(name) <= _LONGEST_NAME else f"{name[:22]}…{name[-17:]}"
        names[node] = model.put("Name in the chart", node, name).value or ""
    order = model.column("Order in the chart")
    for rank, node in enumerate(sorted(keys, key=keys.__getitem__)[:_MOST_BARS]):
        row = _FIRST_ROW + rank
        found = Expression(f"MATCH(SMALL({order.text},{rank + 1}),{order.text},0)", node + 1)
        number = grid.put(row, 0, found, "text")

        def entry(header: str, value: Any, number: Expression = number) -> Expression:
            return call("INDEX", lambda *_: value, model.column(header), number)

        grid.put(row, 1, entry("Name in the chart", names[node]), "text")
        margin = grid.put(row, 2, entry(MARGIN, model.parts[node].margin.value), PERCENT)
        grid.put(row, 3, if_number(margin, smaller(margin, 0), 0), PERCENT)
        spare = if_(margin < 0, 0, smaller(margin, _LONGEST_BAR))
        grid.put(row, 4, if_number(margin, spare, 0), PERCENT)
    return grid


def add_chart(book: Any, sheet: Any, grid: Grid) -> None:
    last = max(row for row, _ in grid.cells)
    chart = book.add_chart({"type": "bar"})
    for column, colour in _COLOURS.items():
        chart.add_series(
            {
                "name": [grid.name, 1, column],
                "categories": [grid.name, _FIRST_ROW, 1, last, 1],
                "values": [grid.name, _FIRST_ROW, column, last, column],
                "fill": {"color": colour},
                "overlap": 100,
                "gap": 50,
            }
        )
    chart.set_title({"name": "Margin against the requirement", "name_font": {"size": 12}})
    chart.set_y_axis({"reverse": True, "label_position": "low", "interval_unit": 1})
    chart.set_x_axis(
        {
            "name": f"Margin, up to +{_LONGEST_BAR:.0%}",
            "num_format": "0%",
            "label_position": "high",
            "major_gridlines": {"visible": True, "line": {"color": "#E5E5E5"}},
        }
    )
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 640, "height": 190 + 22 * last})
    sheet.insert_chart(1, len(_HEADERS) + 1, chart, {"description": "The parts' lowest margins"})
