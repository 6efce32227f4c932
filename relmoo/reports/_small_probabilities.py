"""The chart of unreliabilities, which may lie many powers of ten apart."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.reports._charts import MAX_NAMED, by_name
from relmoo.reports._document import Chart

#: The axis reaches this factor beyond the outermost values.
_SPACE = 2.0


def unreliability_chart(
    caption: str,
    names: Sequence[str],
    series: Mapping[str, Array],
    noun: str = "Subsystems",
    quantity: str = "Unreliability",
) -> Chart:
    """Compare unreliabilities by name, on a logarithmic axis."""
    values = np.concatenate(list(series.values()))
    positive = values[values > 0]
    chart = by_name(caption, names, series, quantity, dots=True, noun=noun)
    if not len(positive):
        return chart
    axis = "x" if len(names) <= MAX_NAMED else "y"
    limits = positive.min() / _SPACE, positive.max() * _SPACE

    def draw(axes: Any) -> None:
        chart.draw(axes)
        axes.set(**{f"{axis}lim": limits})
        axes.set(**{f"{axis}scale": "log"})

    if (values == 0).any():
        caption += f" An {quantity.lower()} of 0 has no mark."
    return replace(chart, caption=caption, draw=draw)
