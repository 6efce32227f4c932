"""Recomputes each paper from its inputs, and compares the result with what it prints."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from importlib import import_module
from typing import TYPE_CHECKING

from relmoo.common import choice
from relmoo.papers._ledger import VERDICTS, Ledger
from relmoo.papers._searches import comparison_table
from relmoo.reports import Report, Section, TextTable, records_file

if TYPE_CHECKING:
    import pandas as pd

PAPERS = ("hong2017", "ren2019", "feng2017", "liu2013", "wang2013")
_HEADER = ["Where", "Quantity", "Computed from", "Verdict", "Printed", "Ours", "Note"]
_RULE = (
    "A value agrees if ours rounds or truncates to it, allowing for the rounding of any printed "
    "inputs. It is improved on if ours is better in the sense that the paper optimises."
)
_FORMS = (
    "The plain form of an algorithm has the paper's parameters and only the steps that it "
    "describes. The default adds this project's own moves."
)


def _ledgers(papers: Iterable[str], seed: int, progress: Callable[[float], None]) -> list[Ledger]:
    names = [choice("paper", name, PAPERS) for name in dict.fromkeys(papers)] or list(PAPERS)
    ledgers = []
    for name in names:
        ledgers.append(Ledger(name))
        import_module(f"{__package__}._{name}").recompute(ledgers[-1], seed)
        progress(len(ledgers) / len(names))
    return ledgers


def reproduce(*papers: str, seed: int = 0) -> "pd.DataFrame":
    """Return a row for every printed result of the named ``PAPERS``, or of all five.

    The columns are paper, where, quantity, basis, printed, ours, tolerance, verdict and note.
    """
    import pandas as pd

    ledgers = _ledgers(papers, seed, lambda share: None)
    return pd.DataFrame([row for ledger in ledgers for row in ledger.rows()])


def reproduction_report(
    papers: Iterable[str], seed: int, progress: Callable[[float], None]
) -> Report:
    ledgers = _ledgers(papers, seed, progress)
    rows = {ledger.name: ledger.rows() for ledger in ledgers}
    counts = {name: Counter(row["verdict"] for row in own) for name, own in rows.items()}
    tally = [[name, *(str(own[verdict]) for verdict in VERDICTS)] for name, own in counts.items()]
    summary: list[str | TextTable] = [
        TextTable("Comparisons by verdict", ["Paper", *map(str.capitalize, VERDICTS)], tally),
        _RULE,
    ]
    if searches := [own for ledger in ledgers for own in ledger.searches]:
        summary += [comparison_table(searches), _FORMS]
    for ledger in ledgers:
        summary.append(
            TextTable(
                f"Main results of {ledger.name}",
                _HEADER[1:6],
                [row[1:6] for row in ledger.cells(main=True)],
                3,
            )
        )

    def details() -> Iterator[Section]:
        for ledger in ledgers:
            notes = [f"Note {k}: {text}" for k, text in enumerate(ledger.notes(), 1)]
            table = TextTable("Every printed result", _HEADER, ledger.cells(), 4)
            yield Section(ledger.name, [ledger.citation, *ledger.charts, table, *notes])

    every = [row for own in rows.values() for row in own]
    json = {"counts": {name: dict(own) for name, own in counts.items()}, "results": every}
    json["algorithms"] = list(map(asdict, searches))
    return Report(
        "The papers, recomputed",
        summary,
        json,
        details=details,
        files=lambda: {"results.csv": records_file(every)},
    )
