"""How signed margins are explained and charted."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from relmoo.reports._charts import COLOURS, label
from relmoo.reports._columns import signed
from relmoo.reports._document import Chart

MARGIN_HEADING = "Margin today"
_MOST_BARS = 20
#: No margin is below -100%, and a bar stops at as much above 0.
_LONGEST_BAR = 1.0


def margin_meaning(counts_repairs: bool) -> str:
    noun = "downtime" if counts_repairs else "failures"
    return (
        f"A margin is the allowed {noun} over the actual {noun}, less 1. At -40%, a part or a "
        f"system must lose 40% of its {noun}; at +25%, it could have 25% more."
    )


def margin_chart(names: Sequence[str], margins: Sequence[float | None]) -> Iterator[Chart]:
    known = [(name, own) for name, own in zip(names, margins, strict=True) if own is not None]
    lowest = sorted(known, key=lambda pair: round(pair[1], 9))[:_MOST_BARS]
    if not any(margin for _, margin in lowest):
        return

    def draw(axes: Any) -> None:
        lengths = 100 * np.minimum([margin for _, margin in lowest], _LONGEST_BAR)
        colours = [COLOURS[1] if length < 0 else COLOURS[2] for length in lengths]
        bars = axes.barh(range(len(lowest)), lengths, 0.7, color=colours)
        texts = [signed(margin) if margin < 10 else ">+999%" for _, margin in lowest]
        axes.bar_label(bars, texts, padding=3, fontsize=9)
        axes.set_yticks(range(len(lowest)), [label(name) for name, _ in lowest])
        axes.axvline(0, color="black", lw=0.8)
        low, high = min(lengths.min(), 0), max(lengths.max(), 0)
        room = 0.32 * (high - low)
        axes.set(xlim=(low - (room if low else 0), high + room), ylim=(len(lowest) - 0.4, -0.6))
        axes.set_xlabel(f"{MARGIN_HEADING} (%)")
        axes.grid(False, axis="y")

    which = "The parts' margins" if len(known) <= _MOST_BARS else f"The {_MOST_BARS} lowest margins"
    yield Chart(f"{which} against the requirements.", draw, 1.1 + 0.28 * len(lowest))
