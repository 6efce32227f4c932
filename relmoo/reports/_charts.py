"""Drawing: matplotlib is imported only when a chart is rendered."""

import io
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import printable
from relmoo.reports._document import Chart

# The Okabe-Ito colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#000000")
MAX_NAMED = 24
_WIDTH = 5.8
_SMALL, _LARGE, _HUGE = 1e-3, 1e4, 1e10
_STYLE: Any = {
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e5e5e5",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "relmoo",
    "pdf.fonttype": 42,
}


def label(text: object, limit: int = 26) -> str:
    """Make a user's text safe and short enough for a chart."""
    words = printable(text)
    if len(words) > limit:
        words = f"{words[: limit - 8]}…{words[-7:]}"
    # A dollar sign would start mathematics, and a leading underscore hides a legend entry.
    return re.sub("^_", " _", words).replace("$", r"\$")


def render(chart: Chart, kind: str = "svg") -> bytes:
    """Draw a chart as SVG, PDF or PNG, with the same bytes every time."""
    return render_with_places(chart, kind)[0]


def render_with_places(chart: Chart, kind: str) -> tuple[bytes, list[list[float]]]:
    """Also return where the chart's ``points`` lie, as shares of the picture from its top left."""
    from cycler import cycler
    from matplotlib import style
    from matplotlib.figure import Figure

    buffer = io.BytesIO()
    colours = {"axes.prop_cycle": cycler(color=COLOURS)}
    with style.context(["default", _STYLE | colours]), warnings.catch_warnings():
        # The browser draws the text, with fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(_WIDTH, chart.height), layout="constrained")
        axes = figure.add_subplot()
        chart.draw(axes)
        handles, names = axes.get_legend_handles_labels()
        if len(names) > 1:
            columns = max(1, min(len(names), 62 // (max(map(len, names)) + 7)))
            figure.set_figheight(chart.height + 0.22 * (-(-len(names) // columns) - 1))
            figure.legend(handles, names, loc="outside upper center", ncols=columns)
        _uncrowd(figure, axes)
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind, {})
        figure.savefig(buffer, format=kind, dpi=150, metadata=undated)
    if chart.points is None:
        return buffer.getvalue(), []
    x, y = (axes.transData + figure.transFigure.inverted()).transform(chart.points).T
    return buffer.getvalue(), np.nan_to_num(np.c_[x, 1 - y]).clip(0, 1).round(4).tolist()


def plot_chart(chart: Chart, axes: Any = None) -> Any:
    """Draw a chart on the given axes, or on those of a new pyplot figure, and return them."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=(_WIDTH, chart.height), layout="constrained").add_subplot()
    chart.draw(axes)
    if len(axes.get_legend_handles_labels()[1]) > 1:
        axes.legend()
    return axes


def _uncrowd(figure: Any, axes: Any) -> None:
    """Use fewer ticks where their labels are long, as those of high reliabilities are."""
    from matplotlib.ticker import AutoLocator, LogLocator, MaxNLocator, NullFormatter

    for own in (own for own in (axes.xaxis, axes.yaxis) if own.get_scale() == "log"):
        decades = abs(np.diff(np.log10(own.get_view_interval()))[0])
        steps = (1, 2, 5) if decades < 2 else (1,)
        own.set_major_locator(
            MaxNLocator(4) if decades < 0.8 else LogLocator(subs=steps, numticks=6)
        )
        own.set_major_formatter("{x:g}")
        own.set_minor_formatter(NullFormatter())
    if isinstance(axes.xaxis.get_major_locator(), AutoLocator):
        widest = max((len(text.get_text()) for text in axes.get_xticklabels()), default=0)
        margin = max((len(text.get_text()) for text in axes.get_yticklabels()), default=0)
        bins = min(8, max(2, (60 - margin) // (widest + 3)))
        axes.xaxis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10]))


def by_name(
    caption: str,
    names: Sequence[str],
    series: Mapping[str, ArrayLike],
    quantity: str,
    *,
    dots: bool = False,
    noun: str = "Subsystems",
) -> Chart:
    """Compare values by name: bars or dots for a few names, and a ranked plot for many."""
    columns = {name: np.asarray(values, dtype=float) for name, values in series.items()}
    rows = np.arange(len(names))
    # Otherwise matplotlib puts a power of ten in a corner, where it is overlooked.
    largest = max(np.abs(np.nan_to_num(values, posinf=0)).max() for values in columns.values())
    ticks = "{x:,.0f}" if _LARGE <= largest < _HUGE else "{x:g}"
    has_own_ticks = not _SMALL < largest < _LARGE

    def named(axes: Any) -> None:
        thickness = 0.8 / len(columns)
        for k, (name, values) in enumerate(columns.items()):
            if dots:
                marker = "o|xs^vD"[k % 7]
                axes.plot(values, rows, marker, markersize=8 - k % 7 * 0.5, label=label(name))
            else:
                axes.barh(rows - 0.4 + (k + 0.5) * thickness, values, thickness, label=label(name))
        axes.set_yticks(rows, [label(name) for name in names])
        axes.set(xlabel=quantity, ylim=(len(names) - 0.4, -0.6))
        axes.grid(dots, axis="y")
        if has_own_ticks:
            axes.xaxis.set_major_formatter(ticks)

    def ranked(axes: Any) -> None:
        order = next(iter(columns.values())).argsort(kind="stable")
        shown = np.unique(np.linspace(0, len(order) - 1, 500).astype(int))
        for k, (name, values) in enumerate(columns.items()):
            axes.plot(shown + 1, values[order[shown]], ".", ms=4, label=label(name), zorder=9 - k)
        axes.set(xlabel=f"{noun}, in order of “{label(next(iter(columns)))}”", ylabel=quantity)
        if has_own_ticks:
            axes.yaxis.set_major_formatter(ticks)

    if len(names) > MAX_NAMED:
        return Chart(caption, ranked)
    row_height = 0.28 if dots else max(0.28, 0.11 * len(columns) + 0.1)
    return Chart(caption, named, 1.1 + row_height * len(names))


def mark(axes: Any, x: ArrayLike, y: ArrayLike, name: str, colour: str = COLOURS[1]) -> None:
    """Star the chosen design."""
    axes.plot(x, y, "*", ms=15, color=colour, mec="white", mew=0.6, label=name, zorder=5)
