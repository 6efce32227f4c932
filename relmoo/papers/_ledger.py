"""A paper's printed values beside ours. Every verdict is computed here, and none is stored."""

from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import Array
from relmoo.formats import read_toml
from relmoo.papers._conclusions import Conclusion, judged
from relmoo.papers._searches import SearchComparison
from relmoo.reports import Chart

VERDICTS = ("agrees", "differs", "improved on", "cannot be checked")
RAW = "raw tables"
_UNKNOWN = "No cause is known."


def verdict(printed: float, ours: float, unit: float, slack: float, better: str | None) -> str:
    """Judge one value, given the unit of its last digit and what its inputs' rounding explains."""
    if -unit / 2 - slack - 1e-9 * unit <= ours - printed < unit * (1 - 1e-9) + slack:
        return "agrees"
    return "improved on" if better == ("lower" if ours < printed else "higher") else "differs"


class _Found(NamedTuple):
    """Our values for an entry. ``stage`` picks the note and the cause that explain a difference."""

    basis: str
    ours: Array
    slack: Array
    stage: int


class _Rival(NamedTuple):
    """The paper's own design or model, valued by the formula and the inputs that give ours."""

    value: float
    doubt: float


class Result(NamedTuple):
    """One entry's rows. ``decimals`` is given where the printed ones are not all real."""

    what: str
    is_main: bool
    decimals: int | None
    rows: list[dict[str, Any]]


class Ledger:
    """Entries of ``printed/NAME.toml`` hold values as text, which keeps their precision."""

    def __init__(self, name: str) -> None:
        self._entries = read_toml(Path(__file__).parent / "printed" / f"{name}.toml")
        self.name, self.citation = name, self._entries.pop("citation")
        self._axes: dict[str, list[str]] = self._entries.pop("axes")
        self.authors: str = self._entries.pop("authors")
        #: The slips and gaps that make values differ, in the order of the paper's steps.
        self.causes: list[str] = list(self._entries["causes"].values())
        self._causes: dict[str, str] = self._entries.pop("causes")
        self._claims: dict[str, dict[str, Any]] = self._entries.pop("conclusions")
        self._concluded: dict[str, Conclusion] = {}
        self._rivals: dict[tuple[str, str], _Rival] = {}
        self._found: dict[str, list[_Found]] = {}
        self.charts: list[Chart] = []
        self.searches: list[SearchComparison] = []

    def labels(self, key: str) -> list[list[str]]:
        return [self._axes[axis] for axis in self._entries[key].get("by", [])]

    def __getitem__(self, key: str) -> Array:
        values = np.array(self._entries[key]["values"].split(), dtype=float)
        return values.reshape([len(labels) for labels in self.labels(key)])

    def _decimals(self, key: str) -> list[int]:
        """Some tables pad with zeros, and their entry says how many decimals are real."""
        entry = self._entries[key]
        return [
            entry.get("decimals", len(text.partition(".")[2])) for text in entry["values"].split()
        ]

    def add(self, basis: str = RAW, /, **values: ArrayLike) -> None:
        """Record our values for entries, computed from exact inputs."""
        for key, ours in values.items():
            flat = np.asarray(ours, dtype=float).reshape(self[key].size)
            self._record(key, basis, flat, 0 * flat)

    def add_beside(self, basis: str, /, **values: ArrayLike) -> None:
        """Record other values for entries, whose difference has the same cause as the last."""
        for key, ours in values.items():
            last = self._found[key][-1]
            flat = np.asarray(ours, dtype=float).reshape(last.ours.shape)
            self._found[key].append(last._replace(basis=basis, ours=flat))

    def _record(self, key: str, basis: str, ours: Array, slack: Array) -> None:
        earlier = self._found.setdefault(key, [])
        stage = earlier[-1].stage + 1 if earlier else 0
        earlier.append(_Found(basis, ours, slack, stage))

    def derive(self, key: str, basis: str, function: Callable[..., Any], *inputs: str) -> None:
        """Recompute an entry from other printed ones, and track what their rounding can explain."""
        arguments = [self[name] for name in inputs]
        ours = np.asarray(function(*arguments), dtype=float).reshape(self[key].size)
        slack = 0 * ours
        for position, name in enumerate(inputs):
            for k, decimals in enumerate(self._decimals(name)):
                moved = [argument.copy() for argument in arguments]
                moved[position].flat[k] += 10.0**-decimals / 2
                slack += np.abs(np.ravel(function(*moved)) - ours)
        self._record(key, basis, ours, slack)

    def set_against(self, key: str, bases: Sequence[str], theirs: float, doubt: float) -> None:
        """Give the like of an entry's single value, without which it is never improved on.

        ``theirs`` is the paper's own design or model, valued as ours are on these ``bases``. Ours
        must beat it by more than the ``doubt``.
        """
        self._rivals |= {(key, basis): _Rival(float(theirs), float(doubt)) for basis in bases}

    def named_in(self, conclusion: str) -> list[str]:
        """Return the subsystems that a conclusion speaks of."""
        return list(self._claims[conclusion]["names"])

    def conclude(self, key: str, checks: Sequence[object], finding: str) -> None:
        """Judge a conclusion by a check for each of its parts; with none, it cannot be checked."""
        where, claim = self._claims[key]["where"], self._claims[key]["claim"]
        self._concluded[key] = Conclusion(self.name, where, claim, judged(checks), finding)

    @property
    def conclusions(self) -> list[Conclusion]:
        return [self._concluded[key] for key in self._claims]

    def _compared(self, key: str, found: _Found, k: int) -> dict[str, Any]:
        """Judge the k-th value of an entry."""
        printed, ours = float(self[key].flat[k]), float(found.ours[k])
        unit, slack = 10.0 ** -self._decimals(key)[k], float(found.slack[k])
        rival, better = self._rivals.get((key, found.basis)), self._entries[key].get("better")
        sign = -1 if better == "lower" else 1
        is_ahead = rival is not None and sign * (ours - rival.value) > rival.doubt
        judgement = verdict(printed, ours, unit, slack, better if is_ahead else None)
        like = rival.value if rival and judgement == "improved on" else None
        reference = printed if like is None else like
        return {
            "basis": found.basis,
            "ours": ours,
            "tolerance": unit / 2 + slack,
            "verdict": judgement,
            "like_for_like": like,
            "relative_difference": ours / reference - 1 if reference else None,
        }

    def _explained(self, key: str, stage: int, labels: str, is_checked: bool) -> dict[str, str]:
        entry = self._entries[key]
        notes, causes = entry.get("notes") or [""], entry.get("causes") or [""]
        cause = causes[min(stage, len(causes) - 1)]
        for start, own in entry.get("cause_of", {}).items():
            cause = own if labels.startswith(start) else cause
        return {
            "note": notes[min(stage, len(notes) - 1)] or _UNKNOWN,
            "cause": self._causes.get(cause, _UNKNOWN) if is_checked else "",
        }

    def _rows(self, key: str) -> list[dict[str, Any]]:
        entry, rows = self._entries[key], []
        cells = list(zip(product(*self.labels(key)), entry["values"].split(), strict=True))
        versions: list[_Found | None] = [*self._found.get(key, ())]
        for found in versions or [None]:
            for k, (labels, printed) in enumerate(cells):
                name = ", ".join([entry["what"], *labels])
                row = {"paper": self.name, "where": entry["where"], "quantity": name}
                row |= {"basis": "", "printed": printed, "ours": None, "tolerance": None}
                row |= {"verdict": "cannot be checked", "note": "", "cause": ""}
                row |= {"like_for_like": None, "relative_difference": None}
                if found is not None:
                    row |= self._compared(key, found, k)
                if row["verdict"] != "agrees":
                    stage = found.stage if found else 0
                    row |= self._explained(key, stage, ", ".join(labels), found is not None)
                rows.append(row)
        return rows

    def rows(self) -> list[dict[str, Any]]:
        return [row for key in self._entries for row in self._rows(key)]

    def results(self) -> list[Result]:
        """Return the rows by the paper's results, such as a table's column."""
        return [
            Result(entry["what"], entry.get("main", False), entry.get("decimals"), self._rows(key))
            for key, entry in self._entries.items()
        ]
