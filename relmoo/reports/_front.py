"""Charts of a front, with reliability shown as engineers read it."""

from collections.abc import Mapping, Sequence
from itertools import combinations, cycle
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.reports._charts import COLOURS, label, mark
from relmoo.reports._document import Chart
from relmoo.reports._text import heading, noun_of

_MAX_DRAWN = 1500
#: A target or a limit is drawn if it is at most this many times the front's worst value.
_FARTHEST_BOUND = 4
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
    named: Mapping[str, Array] | None = None,
    bounds: Mapping[str, tuple[str, float]] | None = None,
    picks: Array | None = None,
) -> list[Chart]:
    """Draw the front for each pair of objectives, with the recommended design starred.

    ``named`` designs get a mark each. ``bounds`` has, by objective, the word for the most that it
    may be, and that value. ``picks`` are the designs that a reader can pick.
    """
    units, bounds = units or {}, bounds or {}

    def chart(i: int, j: int) -> Chart:
        if names[i] in ("unreliability", "unavailability"):
            i, j = j, i

        def points(F: Array) -> tuple[Array, Array]:
            F = np.atleast_2d(F)
            F = F[np.unique(np.linspace(0, len(F) - 1, _MAX_DRAWN).astype(int))]
            x, y = (axis(names[k], F[:, k], beside=reference[:, k])[1] for k in (i, j))
            return x, y

        def is_near(k: int) -> bool:
            """A bound far beyond the front would squeeze it into a corner."""
            limit, most = bounds[names[k]][1], reference[:, k].max()
            return bool(limit <= _FARTHEST_BOUND * most)

        def draw(axes: Any) -> None:
            axes.plot(*points(reference), ".", ms=4, color=COLOURS[0], label=reference_name)
            if found is None and picks is not None and len(picks) < len(reference):
                # Only the designs that can be picked keep their full colour.
                axes.lines[-1].set_alpha(0.25)
                axes.plot(*points(picks), ".", ms=4, color=COLOURS[0])
            if found is not None:
                axes.plot(*points(found), "o", mfc="none", color=COLOURS[2], label="Found front")
            for (name, F), marker in zip((others or {}).items(), cycle("Dx"), strict=False):
                axes.plot(*points(F), marker, ms=5, color=COLOURS[3], label=name)
            for (name, F), marker in zip((named or {}).items(), cycle("sv^<>"), strict=False):
                style = {"ms": 7, "color": COLOURS[7], "mfc": "white", "zorder": 4}
                axes.plot(*points(F), marker, label=label(name, 32), **style)
            for k, line in ((i, axes.axvline), (j, axes.axhline)):
                if names[k] in bounds and is_near(k):
                    word, limit = bounds[names[k]]
                    drawn = axis(names[k], np.array([limit]), beside=reference[:, k])[1][0]
                    colour = COLOURS[2] if word == "Target" else COLOURS[6]
                    words = word if word == "Target" else f"{word} on {noun_of(names[k])}"
                    line(
                        drawn, color=colour, ls="--" if k == j else ":", lw=1.3, label=label(words)
                    )
            if chosen is not None:
                mark(axes, *points(chosen), "Recommended")
            axes.set(xlabel=titles[0], ylabel=titles[1])
            if names[j] == "unreliability":
                has_line = names[j] in bounds and is_near(j)
                scale_unreliability(axes, reference[:, j], bounds[names[j]][1] if has_line else 0)
            elif names[j] == "unavailability" and reference[:, j].min() > 0:
                axes.set_yscale("log")

        titles = [axis(names[k], reference[:, k], units.get(names[k], ""))[0] for k in (i, j)]
        words = [heading(names[k]) for k in (j, i)]
        if titles[1] == "System reliability":
            words[0] = "Reliability"
        caption = f"{words[0]} against {words[1].lower()}."
        for k in (k for k in (i, j) if names[k] in bounds and not is_near(k)):
            which = "target" if bounds[names[k]][0] == "Target" else f"limit on {noun_of(names[k])}"
            caption += f" The {which} lies far beyond the front."
        return Chart(caption, draw, points=None if picks is None else np.c_[points(picks)])

    return [chart(i, j) for i, j in combinations(range(len(names)), 2)][:6]


def scale_unreliability(axes: Any, unreliability: Array, target: float = 0) -> None:
    """Give each further nine equal room on the upright axis, where there are many or several."""
    least, most = unreliability.min(), max(unreliability.max(), target)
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
