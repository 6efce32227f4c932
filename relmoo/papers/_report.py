"""The report of `relmoo reproduce`: conclusions first, then causes, and every value folded."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from statistics import median
from typing import Any

from relmoo.papers._conclusions import tally
from relmoo.papers._ledger import VERDICTS, Ledger, Result
from relmoo.papers._searches import comparison_table
from relmoo.reports import Block, Report, Section, TextTable, records_file

_HEADER = [
    "Quantity, and what ours is computed from",
    "Verdict",
    "Printed",
    "Ours",
    "Difference",
    "Note",
]
_RULES = [
    "A conclusion holds if the recomputed values bear out each of its parts.",
    "A value agrees if ours rounds or truncates to it, allowing for the rounding of any printed "
    "inputs. A difference is ours over the printed value, less 1.",
    "A value is improved on only if ours also beats the paper's own design or model, valued by "
    "the same formula on the same inputs. That value stands in brackets, and the difference is "
    "against it.",
]
_FORMS = (
    "The plain form of an algorithm has the paper's parameters and only the steps that it "
    "describes. The default adds this project's own moves."
)
_GROUPING = (
    "Each difference stands under the first slip or gap that causes it. A value that is recomputed "
    "both from the raw tables and from the printed step before it can have two."
)
#: Smaller relative differences are not told apart.
_LEAST_SHOWN = 1e-5


def _percent(share: float | None, sign: str = "+") -> str:
    if share is None:
        return "–"
    if abs(share) < _LEAST_SHOWN:
        return f"<{_LEAST_SHOWN:.3%}"
    decimals = 1 + (abs(share) < 1e-2) + (abs(share) < 1e-3)
    return f"{share:{sign}.{decimals}%}"


def _number(value: float | None, result: Result, row: dict[str, Any]) -> str:
    """Show one more decimal than the paper does."""
    decimals = result.decimals or len(row["printed"].partition(".")[2])
    return "–" if value is None else f"{value:.{decimals + bool(decimals)}f}"


def _has_other_like(row: dict[str, Any]) -> bool:
    """Tell whether the paper's own result, as we compute it, is not the value that it gives."""
    like = row["like_for_like"]
    return like is not None and bool(abs(like - float(row["printed"])) > row["tolerance"])


def _figures(result: Result, row: dict[str, Any]) -> list[str]:
    """Return the printed value, ours and their difference. An improvement shows its like."""
    printed = row["printed"]
    if _has_other_like(row):
        printed += f" ({_number(row['like_for_like'], result, row)})"
    share = None if row["verdict"] == "agrees" else row["relative_difference"]
    return [printed, _number(row["ours"], result, row), _percent(share)]


def _named(row: dict[str, Any]) -> str:
    """One cell can wrap, where three would run off a printed page."""
    return f"{row['where']}: {row['quantity']}" + (f"; {row['basis']}" if row["basis"] else "")


def _size(row: dict[str, Any]) -> float:
    """Against a printed 0 there is no relative size, and such a row is never the example."""
    return -1 if row["relative_difference"] is None else float(abs(row["relative_difference"]))


def _by_cause(ledger: Ledger) -> dict[str, list[Result]]:
    """Return each cause's differing values, each printed value once, by its first basis."""
    groups: dict[str, list[Result]] = {cause: [] for cause in ledger.causes}
    for result in ledger.results():
        firsts: dict[str, dict[str, dict[str, Any]]] = {}
        for row in (row for row in result.rows if row["verdict"] == "differs"):
            firsts.setdefault(row["cause"], {}).setdefault(row["quantity"], row)
        for cause, rows in firsts.items():
            groups.setdefault(cause, []).append(result._replace(rows=list(rows.values())))
    return {cause: results for cause, results in groups.items() if results}


def _cause_records(ledger: Ledger) -> Iterator[dict[str, Any]]:
    for cause, results in _by_cause(ledger).items():
        rows = [row for result in results for row in result.rows]
        sizes = [size for size in map(_size, rows) if size >= 0]
        yield {
            "paper": ledger.name,
            "cause": cause,
            "values": len(rows),
            "median_difference": median(sizes) if sizes else None,
            "largest_difference": max(sizes, default=None),
        }


def _causes(ledger: Ledger) -> Iterator[Block]:
    header = ["Result", "Values", "Largest difference", "Printed", "Ours"]
    groups = zip(_cause_records(ledger), _by_cause(ledger).values(), strict=True)
    for number, (record, results) in enumerate(groups, 1):
        rows = []
        for result in results:
            largest = max(result.rows, key=_size)
            printed, ours, share = _figures(result, largest)
            name = f"{largest['where']}: {result.what}"
            rows.append([name, str(len(result.rows)), share, printed, ours])
        caption = f"Cause {number}. {record['cause']}"
        if record["values"] > 1:
            typical = _percent(record["median_difference"], "")
            caption += f" The median of {record['values']} differences is {typical}."
        yield TextTable(caption, header, rows)


def _opening(ledger: Ledger) -> list[str | TextTable]:
    """Return a paper's conclusions with their verdicts, and what is improved on."""
    rows = [
        [own.verdict.capitalize(), f"{own.claim[:-1]} ({own.where}). {own.finding}"]
        for own in ledger.conclusions
    ]
    header = ["Verdict", "What the paper concludes, and what we find"]
    bold = frozenset((row, 0) for row in range(len(rows)))
    blocks: list[str | TextTable] = [
        TextTable(f"The conclusions of {ledger.authors}", header, rows, 2, bold=bold)
    ]
    for result in (result for result in ledger.results() if result.is_main):
        if row := next((row for row in result.rows if row["verdict"] == "improved on"), None):
            ours, like = (_number(row[key], result, row) for key in ("ours", "like_for_like"))
            printed = f"; it prints {row['printed']}" if _has_other_like(row) else ""
            blocks.append(
                f"Improved on, by {_percent(abs(row['relative_difference']), '')}: {result.what}. "
                f"Ours is {ours}, from the {row['basis']}. Computed in the same way, the paper's "
                f"own result is {like}{printed}."
            )
    return blocks


def _main_results(ledger: Ledger) -> TextTable:
    rows = [
        [_named(row), row["verdict"], *_figures(result, row)]
        for result in ledger.results()
        for row in (result.rows if result.is_main else ())
    ]
    return TextTable(f"Main results of {ledger.name}", _HEADER[:-1], rows, 2)


def _every_result(ledger: Ledger) -> list[Block]:
    results = ledger.results()
    notes = dict.fromkeys(row["note"] for own in results for row in own.rows if row["note"])
    numbers = {note: str(k) for k, note in enumerate(notes, 1)}
    rows = [
        [
            _named(row),
            row["verdict"],
            *_figures(result, row),
            numbers.get(row["note"], ""),
        ]
        for result in results
        for row in result.rows
    ]
    table = TextTable("Every printed result", _HEADER, rows, 2)
    return [_main_results(ledger), table, *(f"Note {k}: {note}" for note, k in numbers.items())]


def _verdict(ledger: Ledger) -> str:
    conclusions = ledger.conclusions
    claim = conclusions[0].claim
    return (
        f"{ledger.authors} conclude that {claim[0].lower()}{claim[1:]} That "
        f"{conclusions[0].verdict}. Of {len(conclusions)} conclusions in all, {tally(conclusions)}."
    )


def _overview(ledgers: Sequence[Ledger]) -> TextTable:
    rows = [
        [own.verdict.capitalize(), f"{ledger.name}: {own.claim}"]
        for ledger in ledgers
        for own in ledger.conclusions
    ]
    return TextTable("The conclusions at a glance", ["Verdict", "Conclusion"], rows, 2)


def report_of(ledgers: Sequence[Ledger]) -> Report:
    """With one paper, its conclusions are the summary. With more, they open each one's section."""
    is_single = len(ledgers) == 1
    rows = {ledger.name: ledger.rows() for ledger in ledgers}
    counts = {name: Counter(row["verdict"] for row in own) for name, own in rows.items()}
    summary: list[str | TextTable] = _opening(ledgers[0]) if is_single else [_overview(ledgers)]
    if searches := [own for ledger in ledgers for own in ledger.searches]:
        summary.append(comparison_table(searches))

    def details() -> Iterator[Section]:
        for ledger in ledgers:
            opening = [] if is_single else _opening(ledger)
            yield Section(ledger.authors, [f"{ledger.citation}.", *opening])
            yield Section(f"{ledger.authors}: why values differ", list(_causes(ledger)))
            yield Section(f"{ledger.authors}: the figures, redrawn", ledger.charts, folded=True)
            yield Section(f"{ledger.authors}: every value", _every_result(ledger), folded=True)
        header = ["Paper", *map(str.capitalize, VERDICTS)]
        cells = [[name, *(str(own[key]) for key in VERDICTS)] for name, own in counts.items()]
        yield Section("Counts", [TextTable("Comparisons by verdict", header, cells)], folded=True)

    every = [row for own in rows.values() for row in own]
    conclusions = [asdict(own) for ledger in ledgers for own in ledger.conclusions]
    json = {
        "counts": {name: dict(own) for name, own in counts.items()},
        "results": every,
        "algorithms": list(map(asdict, searches)),
        "conclusions": conclusions,
        "causes": [record for ledger in ledgers for record in _cause_records(ledger)],
    }
    return Report(
        f"{ledgers[0].authors}, recomputed" if is_single else "The papers, recomputed",
        summary,
        json,
        details=details,
        files=lambda: {
            "results.csv": records_file(every),
            "conclusions.csv": records_file(conclusions),
        },
        verdict=list(map(_verdict, ledgers)),
        notes=[*_RULES, _GROUPING, *([_FORMS] if searches else [])],
    )
