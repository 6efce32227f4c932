"""What `relmoo solve --uncertainty` adds to a report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from decimal import ROUND_CEILING, ROUND_HALF_EVEN
from typing import Any

import numpy as np

from relmoo.common import listed
from relmoo.models import UncertaintyAnalysis
from relmoo.reports._charts import COLOURS, MAX_NAMED, label
from relmoo.reports._document import Block, Chart, Report, Section, TextTable
from relmoo.reports._sheets import records_file
from relmoo.reports._text import cell, figure, heading, reliability

Row = Mapping[str, Any]

_INDICES = {"requirements": "Requirements", "cost": "Cost", "scheme": "Choice of scheme"}
_JUDGEMENTS_SHOWN = 5
_RANKED_BY = {"requirement": "Subsystems, strictest first", "weight": "Subsystems, dearest first"}
_MOST_IN_ORDER = 12
#: If the most frequent ranking has a smaller share, a table of rankings tells nothing.
_RARE = 0.01
#: The levels in the terminal. The page and the files have them all.
_MAIN_LEVELS = (None, 0.0, 0.5, 1.0)
#: Values that span this ratio are drawn on a logarithmic axis.
_WIDE = 30
#: A smaller saving does not show in five digits.
_VISIBLE = 1e-4
_DESIGNS = {"recommended": "Recommended", "robust": "Robust", "plain": "Not robust"}
_BASES = {
    "exact": "An exact range is all that the evidence allows.",
    "sampled": "A sampled range was reached by draws and a search, so the true one may be wider.",
    "bound": "A bound has an exact best value, and a worst value that is never exceeded.",
}


def with_uncertainty(report: Report, found: UncertaintyAnalysis) -> Report:
    """Return the report of a solved model, with the analysis of its uncertainty."""
    bases = {row["basis"] for row in (*found.requirements, *found.costs)}
    meaning = " ".join(text for basis, text in _BASES.items() if basis in bases)
    rest: list[str | TextTable] = [meaning, *_wins(found), *_judgements(found)]
    verdict = [*report.verdict, *_verdict(found)]

    def details() -> Iterator[Section]:
        blocks: list[Block] = [range_chart(found), _requirements(found), _costs(found), *rest]
        yield Section("How firm is the answer?", blocks, leads=True)
        yield from report.details()

    def files() -> dict[str, str | bytes]:
        rankings = [row | {"order": " > ".join(row["order"])} for row in found.rankings]
        tables = {
            "requirements": found.requirements,
            "costs": found.costs,
            "rankings": rankings,
            "schemes": found.schemes,
            "judgements": found.judgements,
        }
        own = {
            f"uncertainty-{name}.csv": records_file(rows) for name, rows in tables.items() if rows
        }
        return report.files() | own

    return replace(
        report,
        verdict=verdict,
        brief=[
            *report.brief,
            _requirements(found, _MAIN_LEVELS),
            _costs(found, _MAIN_LEVELS),
            *rest,
        ],
        notes=[*report.notes, *found.notes],
        json=report.json | {"verdict": verdict, "uncertainty": asdict(found)},
        details=details,
        files=files,
    )


def _percent(share: float) -> str:
    """Never round to none or to all what is neither."""
    if 0 < share < 0.0005 or 0.9995 <= share < 1:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.1%}"


def _counted(found: UncertaintyAnalysis) -> str:
    if found.share_basis == "exact":
        return f"exact, all {found.samples:,} combinations"
    return f"sampled, {found.samples:,} draws with seed {found.seed}"


def _ends(row: Row) -> list[str]:
    rounding = ROUND_CEILING if row["basis"] == "bound" else ROUND_HALF_EVEN
    worst = "no limit" if row["worst"] is None else figure(row["worst"], 5, rounding)
    return [figure(row["best"]), worst]


def _verdict(found: UncertaintyAnalysis) -> Iterator[str]:
    widest = [row for row in found.costs if not row["level"]]
    ranges = (
        f"{heading(row['quantity']).lower()} runs from {' to '.join(_ends(row))} ({row['basis']}; "
        f"{figure(row['stated'])} as stated)"
        for row in widest
        if row["design"] == "recommended"
    )
    yield f"Within the experts' evidence, the recommended design's {', and its '.join(ranges)}."
    for row in widest:
        if row["design"] == "robust" and row["worst"] < widest[0]["worst"] * (1 - _VISIBLE):
            yield (
                "A robust design that is as reliable never costs more than "
                f"{figure(row['worst'], 5, ROUND_CEILING)}, and costs {figure(row['stated'])} as "
                "stated. Set robust = true to solve for such designs."
            )
    for row in found.schemes:
        if row["is_recommended"]:
            yield f"The recommended scheme wins {_percent(row['share'])} of the draws (sampled)."
    first = found.judgements[0]
    if first["requirements"]:
        yield f"The judgement that moves the requirements most is “{first['name']}” (sampled)."
    else:
        yield "No judgement moved any requirement in the draws."


def _at_levels(rows: Sequence[Row], levels: Sequence[float | None] | None) -> list[Row]:
    return [row for row in rows if levels is None or row["level"] in levels]


def _level(row: Row) -> list[str]:
    return [] if row["level"] is None else [f"{row['level']:g}"]


def _caption(text: str, rows: Sequence[Row], levels: Sequence[float | None] | None) -> str:
    if rows[0]["level"] is None:
        return text
    return f"{text}, {'by' if levels else 'at every'} membership level"


def _requirements(
    found: UncertaintyAnalysis, levels: Sequence[float | None] | None = None
) -> TextTable:
    key, rows = found.requirement, _at_levels(found.requirements, levels)
    decimals = max(len(reliability(row["high"]).partition(".")[2]) for row in rows)
    body = [
        [
            row["name"],
            *_level(row),
            cell(key, row["recommended"], True, decimals),
            *(cell(key, row[end], False, decimals) for end in ("low", "high")),
            row["basis"],
        ]
        for row in rows
    ]
    level = ["Level"] if _level(rows[0]) else []
    header = ["Subsystem", *level, "Recommended", "Lowest", "Highest", "Range is"]
    quantity = heading(key)[0].lower() + heading(key)[1:]
    return TextTable(_caption(f"Required {quantity} over the evidence", rows, levels), header, body)


def _costs(found: UncertaintyAnalysis, levels: Sequence[float | None] | None = None) -> TextTable:
    rows = _at_levels(found.costs, levels)
    body = [
        [
            _DESIGNS[row["design"]],
            heading(row["quantity"]),
            *_level(row),
            figure(row["stated"]),
            *_ends(row),
            row["basis"],
        ]
        for row in rows
    ]
    level = ["Level"] if _level(rows[0]) else []
    header = ["Design", "Figure", *level, "As stated", "Best", "Worst", "Range is"]
    return TextTable(_caption("Best and worst over the evidence", rows, levels), header, body, 2)


def _shares(caption: str, first: str, names: Sequence[str], rows: Sequence[Row]) -> TextTable:
    body = [
        [name + (" (recommended)" if row.get("is_recommended") else ""), _percent(row["share"])]
        for name, row in zip(names, rows, strict=True)
    ]
    return TextTable(caption, [first, "Share"], body)


def _wins(found: UncertaintyAnalysis) -> Iterator[str | TextTable]:
    if found.schemes:
        names = [f"Caution {row['caution']:g}" for row in found.schemes]
        yield _shares(
            f"How often each scheme wins ({_counted(found)})", "Scheme", names, found.schemes
        )
    for by, first in _RANKED_BY.items():
        rows = [row for row in found.rankings if row["by"] == by]
        if rows and rows[0]["share"] >= _RARE:
            join = ", ".join if len(rows[0]["order"]) <= _MOST_IN_ORDER else listed
            caption = f"How often each ranking by {by} wins ({_counted(found)})"
            yield _shares(caption, first, [join(row["order"]) for row in rows], rows)
        elif rows:
            yield f"No ranking by {by} wins {_RARE:.0%} of the time ({_counted(found)})."
    rows = sorted((row for row in found.strictest if row["share"]), key=lambda row: -row["share"])
    if rows:
        shares = listed(f"{row['name']} {_percent(row['share'])}" for row in rows)
        yield f"How often a subsystem has the strictest requirement: {shares}."


def _judgements(found: UncertaintyAnalysis) -> Iterator[str | TextTable]:
    groups = [group for group in _INDICES if found.judgements[0][group] is not None]
    if not groups:
        return
    places = set(range(_JUDGEMENTS_SHOWN))
    for group in groups[1:]:
        indices = np.array([row[group] for row in found.judgements])
        places |= set((-indices).argsort(kind="stable")[:2].tolist())
    body = [
        [row["name"], f"{row['low']:.3g} to {row['high']:.3g}", *(f"{row[g]:.3f}" for g in groups)]
        for place, row in enumerate(found.judgements)
        if place in places
    ]
    header = ["Judgement", "Range", *(_INDICES[group] for group in groups)]
    yield TextTable("What to ask the experts again (total Sobol indices, sampled)", header, body)
    yield (
        "An index is the share of the variance that would go, on average, if that judgement alone "
        "were known exactly, together with its interactions with the others."
    )


def range_chart(found: UncertaintyAnalysis) -> Chart:
    """Draw each subsystem's range, thicker for each higher level, and its recommended value."""
    levels = list(dict.fromkeys(row["level"] for row in found.requirements))
    names = [row["name"] for row in found.requirements[:: len(levels)]]
    values = np.array(
        [[row[key] for key in ("low", "high", "recommended")] for row in found.requirements]
    )
    low, high, stated = values.reshape(len(names), len(levels), 3).transpose(2, 1, 0)
    basis = "sampled" if any(row["basis"] == "sampled" for row in found.requirements) else "exact"
    is_named, quantity = len(names) <= MAX_NAMED, heading(found.requirement)
    is_wide = found.requirement != "reliability" and 0 < _WIDE * low.min() < high.max()
    # The top level is one value, and with many subsystems the other levels crowd each other.
    shown = [
        k for k, level in enumerate(levels) if level != 1 and (is_named or level in _MAIN_LEVELS)
    ]

    def draw(axes: Any) -> None:
        order = np.arange(len(names)) if is_named else stated[0].argsort(kind="stable")
        places = np.arange(1, len(names) + 1)
        for k in shown:
            level = levels[k] or 0
            name = f"Range ({basis})" if levels[k] is None else f"Level {level:g}"
            style = {"color": COLOURS[0], "alpha": 0.3 + 0.6 * level, "label": name}
            if is_named:
                axes.hlines(places, low[k], high[k], lw=9 + 8 * level, **style)
            else:
                axes.fill_between(places, low[k, order], high[k, order], lw=0, step="mid", **style)
        scale = "log" if is_wide else "linear"
        if is_named:
            axes.plot(stated[0], places, "D", color=COLOURS[1], mec="white", label="Recommended")
            axes.set_yticks(places, [label(name) for name in names])
            axes.set(xlabel=quantity, xscale=scale, ylim=(len(names) + 0.6, 0.4))
            axes.grid(False, axis="y")
        else:
            axes.plot(places, stated[0, order], color=COLOURS[1], label="Recommended")
            axes.set(
                xlabel="Subsystems, in order of their requirement", ylabel=quantity, yscale=scale
            )

    caption = (
        f"What each subsystem could be asked for, within the evidence. The ranges are {basis}."
    )
    return Chart(caption, draw, 1.3 + 0.34 * len(names) if is_named else 3.6)
