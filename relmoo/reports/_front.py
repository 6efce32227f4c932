"""Charts of a front, with reliability shown as engineers read it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, cycle
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.reports._charts import COLOURS, label, mark
from relmoo.reports._document import Chart
from relmoo.reports._text import heading, noun_of

_MAX_DRAWN = 1500
_MOST_CHARTS = 6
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


@dataclass(frozen=True)
class _Designs:
    """The objectives of the designs that a chart shows, as ``front_charts`` takes them."""

    reference: Array
    reference_name: str
    found: Array | None
    chosen: Array | None
    picks: Array | None
    others: Mapping[str, Array]
    named: Mapping[str, Array]


@dataclass(frozen=True)
class _Plane:
    """The chart of two objectives, whose positions in ``names`` are ``across`` and ``upright``."""

    names: Sequence[str]
    across: int
    upright: int
    designs: _Designs
    units: Mapping[str, str]
    bounds: Mapping[str, tuple[str, float]]

    def points(self, F: Array) -> tuple[Array, Array]:
        F = np.atleast_2d(F)
        F = F[np.unique(np.linspace(0, len(F) - 1, _MAX_DRAWN).astype(int))]
        x, y = (self._on_axis(k, F[:, k]) for k in (self.across, self.upright))
        return x, y

    def caption(self) -> str:
        upright = heading(self.names[self.upright])
        if self._title(self.upright) == "System reliability":
            upright = "Reliability"
        caption = f"{upright} against {heading(self.names[self.across]).lower()}."
        for objective in (self.across, self.upright):
            name = self.names[objective]
            if name in self.bounds and not self._shows_bound(objective):
                is_target = self.bounds[name][0] == "Target"
                which = "target" if is_target else f"limit on {noun_of(name)}"
                caption += f" The {which} lies far beyond the front."
        return caption

    def draw(self, axes: Any) -> None:
        self._draw_designs(axes)
        self._draw_bound(self.across, axes.axvline, ":")
        self._draw_bound(self.upright, axes.axhline, "--")
        if self.designs.chosen is not None:
            mark(axes, *self.points(self.designs.chosen), "Recommended")
        axes.set(xlabel=self._title(self.across), ylabel=self._title(self.upright))
        name, values = self.names[self.upright], self.designs.reference[:, self.upright]
        if name == "unreliability":
            target = self.bounds[name][1] if self._shows_bound(self.upright) else 0
            scale_unreliability(axes, values, target)
        elif name == "unavailability" and values.min() > 0:
            axes.set_yscale("log")

    def _on_axis(self, objective: int, values: Array) -> Array:
        return axis(self.names[objective], values, beside=self.designs.reference[:, objective])[1]

    def _title(self, objective: int) -> str:
        name = self.names[objective]
        return axis(name, self.designs.reference[:, objective], self.units.get(name, ""))[0]

    def _shows_bound(self, objective: int) -> bool:
        """A bound far beyond the front would squeeze it into a corner."""
        if self.names[objective] not in self.bounds:
            return False
        limit = self.bounds[self.names[objective]][1]
        return bool(limit <= _FARTHEST_BOUND * self.designs.reference[:, objective].max())

    def _draw_designs(self, axes: Any) -> None:
        designs, points = self.designs, self.points
        dots = {"ms": 4, "color": COLOURS[0]}
        axes.plot(*points(designs.reference), ".", label=designs.reference_name, **dots)
        if designs.found is not None:
            rings = {"mfc": "none", "color": COLOURS[2]}
            axes.plot(*points(designs.found), "o", label="Found front", **rings)
        elif designs.picks is not None and len(designs.picks) < len(designs.reference):
            # Only the designs that can be picked keep their full colour.
            axes.lines[-1].set_alpha(0.25)
            axes.plot(*points(designs.picks), ".", **dots)
        for (name, F), marker in zip(designs.others.items(), cycle("Dx"), strict=False):
            axes.plot(*points(F), marker, ms=5, color=COLOURS[3], label=name)
        for (name, F), marker in zip(designs.named.items(), cycle("sv^<>"), strict=False):
            style = {"ms": 7, "color": COLOURS[7], "mfc": "white", "zorder": 4}
            axes.plot(*points(F), marker, label=label(name, 32), **style)

    def _draw_bound(self, objective: int, line: Any, line_style: str) -> None:
        if not self._shows_bound(objective):
            return
        word, limit = self.bounds[self.names[objective]]
        if word == "Target":
            colour, words = COLOURS[2], word
        else:
            colour, words = COLOURS[6], f"{word} on {noun_of(self.names[objective])}"
        position = self._on_axis(objective, np.array([limit]))[0]
        line(position, color=colour, ls=line_style, lw=1.3, label=label(words))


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
    designs = _Designs(reference, reference_name, found, chosen, picks, others or {}, named or {})
    charts = []
    for across, upright in list(combinations(range(len(names)), 2))[:_MOST_CHARTS]:
        if names[across] in ("unreliability", "unavailability"):
            across, upright = upright, across
        plane = _Plane(names, across, upright, designs, units or {}, bounds or {})
        points = None if picks is None else np.c_[plane.points(picks)]
        charts.append(Chart(plane.caption(), plane.draw, points=points))
    return charts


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
