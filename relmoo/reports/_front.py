"""Charts of a front, with reliability shown as engineers read it."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.reports._charts import COLOURS, label, mark
from relmoo.reports._document import Chart
from relmoo.reports._text import heading

_MAX_DRAWN = 1500
#: Below this unreliability, an axis of reliabilities has too many nines to be read.
_READABLE = 1e-6


def _is_unreadable(unreliability: Array) -> bool:
    return len(unreliability) > 0 and bool(
        0 < unreliability.min() <= np.median(unreliability) < _READABLE
    )


def axis(
    name: str, values: Array, unit: str = "", beside: Array | None = None
) -> tuple[str, Array]:
    """Return an objective's axis title and the values to draw, on an axis that suits ``beside``."""
    if name == "unreliability":
        if _is_unreadable(values if beside is None else beside):
            return "System unreliability", values
        return "System reliability", 1 - values
    return label(heading(name) + (f" ({unit})" if unit else ""), 40), values


def front_charts(
    names: Sequence[str],
    reference: Array,
    found: Array | None,
    chosen: Array | None,
    *,
    reference_name: str = "Exact front",
    units: Mapping[str, str] | None = None,
    others: Mapping[str, Array] | None = None,
) -> list[Chart]:
    """Draw the front for each pair of objectives, with the recommended design starred."""
    units = units or {}

    def chart(i: int, j: int) -> Chart:
        if names[i] in ("unreliability", "unavailability"):
            i, j = j, i

        def points(F: Array) -> tuple[Array, Array]:
            F = np.atleast_2d(F)
            F = F[np.unique(np.linspace(0, len(F) - 1, _MAX_DRAWN).astype(int))]
            return axis(names[i], F[:, i])[1], axis(names[j], F[:, j], beside=reference[:, j])[1]

        def draw(axes: Any) -> None:
            axes.plot(*points(reference), ".", ms=4, color=COLOURS[0], label=reference_name)
            if found is not None:
                axes.plot(*points(found), "o", mfc="none", color=COLOURS[2], label="Found front")
            for name, F in (others or {}).items():
                axes.plot(*points(F), "D", ms=5, color=COLOURS[3], label=name)
            if chosen is not None:
                mark(axes, *points(chosen), "Recommended")
            axes.set(xlabel=titles[0], ylabel=titles[1])
            if names[j] == "unreliability":
                scale_unreliability(axes, reference[:, j])
            elif names[j] == "unavailability" and reference[:, j].min() > 0:
                axes.set_yscale("log")

        titles = [axis(names[k], reference[:, k], units.get(names[k], ""))[0] for k in (i, j)]
        words = [heading(names[k]) for k in (j, i)]
        if titles[1] == "System reliability":
            words[0] = "Reliability"
        return Chart(f"{words[0]} against {words[1].lower()}.", draw)

    return [chart(i, j) for i, j in combinations(range(len(names)), 2)][:6]


def scale_unreliability(axes: Any, unreliability: Array) -> None:
    """Give each further nine equal room on the upright axis, where there are many or several."""
    least, most = unreliability.min(), unreliability.max()
    if _is_unreadable(unreliability):
        axes.set_yscale("log")
    elif least > 1e-15 and most / least > 100:
        powers = np.arange(np.ceil(-np.log10(most)), np.floor(-np.log10(least)) + 1).astype(int)
        powers = powers[powers > 0]
        axes.set_yscale(
            "function",
            functions=(lambda r: -np.log10(np.maximum(1 - r, 1e-17)), lambda z: 1 - 10.0**-z),
        )
        axes.set_yticks(1 - 10.0**-powers, ["0." + "9" * power for power in powers])
        axes.set_ylim(1 - most * 1.5, 1 - least / 1.5)
