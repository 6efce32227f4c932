"""What uncertain failure rates add to the reports of `allocate` and `analyse`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from relmoo.allocating import Allocation, Analysis
from relmoo.reports._charts import COLOURS, label
from relmoo.reports._document import Chart, Section, TextTable
from relmoo.reports._text import column, heading
from relmoo.reports._units import Units, converted
from relmoo.reports._wording import amount, stated, target_words
from relmoo.systems.internal import Target

Percentiles = Mapping[str, float | None]
_SHOWN = ("5", "50", "95")
#: A chart shows the side of a probability that a logarithmic axis can spread out.
_SMALL_SIDE = {"reliability": "unreliability", "availability": "unavailability"}
_HEADING = "Uncertain failure rates"


def _chance(share: float) -> str:
    if share < 0.001:
        return "under 0.1%"
    return "over 99.9%" if share > 0.999 else f"{share:.1%}"


def _chart(
    caption: str, key: str, curves: Mapping[str, Percentiles], units: Units, limit: float | None
) -> Chart:
    """Draw the chance that the true figure is at least as good as each value."""
    shown = _SMALL_SIDE.get(key, key)
    more_is_better = key in ("mtbf", *_SMALL_SIDE)

    def on_axis(value: float | None) -> float:
        if value is None:
            return np.nan
        return float(converted(shown, 1 - value if key in _SMALL_SIDE else value, units))

    def draw(axes: Any) -> None:
        for name, percentiles in curves.items():
            percents = np.array(list(percentiles), dtype=float)
            values = list(map(on_axis, percentiles.values()))
            axes.plot(values, 100 - percents if more_is_better else percents, ".-", label=name)
        if limit is not None:
            axes.axvline(on_axis(limit), color=COLOURS[-2], linestyle="--", label="Target")
        least, most = axes.dataLim.intervalx
        axes.set(xscale="log" if 0 < 10 * least < most else "linear", ylim=(0, 100))
        axes.set(xlabel=label(heading(shown, units), 60), ylabel="Chance of being as good (%)")

    return Chart(caption, draw)


def _main_key(analysis: Analysis) -> str:
    return next(
        key for key in ("unreliability", "unavailability", "mtbf") if key in analysis.percentiles
    )


def percentile_sentence(analysis: Analysis, units: Units, life: str) -> Iterator[str]:
    """``life`` is the measure, an MTBF or a failure rate, that the verdict has just stated."""
    if analysis.percentiles:
        key = _main_key(analysis)
        if key == "mtbf" and life in analysis.percentiles:
            key = life
        low, high = (analysis.percentiles[key][end] for end in ("5", "95"))
        if low is not None and high is not None:
            yield (
                f"Its rates are uncertain: with a probability of 90%, it truly has "
                f"{stated(key, {key: low}, units)} to {amount(key, high, units)}."
            )


def percentile_table(analysis: Analysis, units: Units) -> Iterator[TextTable]:
    rows = [
        [heading(key, units), *column(key, [own[level] for level in _SHOWN], False, units)]
        for key, own in analysis.percentiles.items()
    ]
    if rows:
        yield TextTable(
            "Percentiles of the true figures", ["Figure", "5th", "Median", "95th"], rows
        )


def percentile_section(analysis: Analysis, units: Units) -> Iterator[Section]:
    if analysis.percentiles:
        key, caption = (
            _main_key(analysis),
            "How good the system truly is, given the uncertain rates.",
        )
        yield Section(
            _HEADING, [_chart(caption, key, {"Today": analysis.percentiles[key]}, units, None)]
        )


def confidence_opening(one: Allocation, target: Target, units: Units) -> str:
    assert one.confidence is not None
    level, today = one.confidence["level"], one.confidence["present_achieved"]
    asked = f"{target_words(target, units)}, with a confidence of {level:.4g}"
    if today is None:
        return f"The target is {asked}. The table does not tell whether the system meets it today."
    verb = "meets" if today >= level else "misses"
    chance = f"today its chance of meeting it is {_chance(today)}"
    return f"The system {verb} its target of {asked}: {chance}."


def price_sentence(one: Allocation) -> Iterator[str]:
    """Say what the confidence costs against the plain allocation."""
    if one.confidence is None:
        return
    figures, factor = one.confidence, one.confidence["factor"]
    chance = _chance(figures["plain_achieved"])
    sentence = f"The plain allocation would meet the target with a chance of {chance}"
    if factor and abs(factor - 1) > 1e-3:
        change = f"{1 - 1 / factor:.1%} lower" if factor > 1 else f"{1 / factor - 1:.1%} higher"
        sentence += f"; for the confidence, the system's stated failures or downtime are {change}"
    for key in ("cost", "effort"):
        if key in figures:
            sentence += (
                f", and the {key} goes from {figures[f'plain_{key}']:.5g} to {figures[key]:.5g}"
            )
    yield f"{sentence}."


def confidence_section(one: Allocation, target: Target, units: Units) -> Iterator[Section]:
    if one.confidence is not None:
        curves = {
            f"With a confidence of {one.confidence['level']:.4g}": one.confidence["percentiles"],
            "Plain allocation": one.confidence["plain_percentiles"],
        }
        caption = (
            f"How good the system truly is at the requirements ({one.method}). A curve meets the "
            "target at its confidence."
        )
        chart = _chart(caption, target.measure, curves, units, target.value)
        yield Section(_HEADING, [*price_sentence(one), chart])
