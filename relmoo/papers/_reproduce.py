"""Recomputes each paper from its inputs, and compares the result with what it prints."""

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import TYPE_CHECKING

from relmoo.common import choice, watched
from relmoo.papers._ledger import Ledger
from relmoo.papers._report import report_of
from relmoo.reports import Report

if TYPE_CHECKING:
    import pandas as pd

PAPERS = ("hong2017", "ren2019", "feng2017", "liu2013", "wang2013")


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

    Parameters
    ----------
    *papers : str
        Any of "hong2017", "ren2019", "feng2017", "liu2013" and "wang2013".
    seed : int, default 0
        The seed of the papers' searches and networks.

    Returns
    -------
    pandas.DataFrame
        The columns are paper, where, quantity, basis, printed, ours, tolerance, verdict, note,
        cause, like_for_like and relative_difference. The last is against the printed value, or
        for a value that is improved on, against ``like_for_like``.

    Raises
    ------
    InputError
        If a name is not that of a paper.

    Examples
    --------
    >>> reproduce("feng2017")["verdict"].iloc[-1]
    'agrees'
    """
    import pandas as pd

    with watched("Recomputing") as progress:
        ledgers = _ledgers(papers, seed, progress)
    return pd.DataFrame([row for ledger in ledgers for row in ledger.rows()])


def reproduction_report(
    papers: Iterable[str], seed: int, progress: Callable[[float], None]
) -> Report:
    return report_of(_ledgers(papers, seed, progress))
