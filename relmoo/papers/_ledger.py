"""A paper's printed values beside ours. Every verdict is computed here, and none is stored."""

from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import Array
from relmoo.formats import read_toml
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
    """Our values for an entry. ``stage`` picks the entry's note that explains a difference."""

    basis: str
    ours: Array
    slack: Array
    can_improve: bool
    stage: int


class Ledger:
    """Entries of ``printed/NAME.toml`` hold values as text, which keeps their precision."""

    def __init__(self, name: str) -> None:
        self._entries = read_toml(Path(__file__).parent / "printed" / f"{name}.toml")
        self.name, self.citation = name, self._entries.pop("citation")
        self._axes: dict[str, list[str]] = self._entries.pop("axes")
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
            self._record(key, basis, flat, 0 * flat, can_improve=True)

    def add_beside(self, basis: str, /, can_improve: bool = True, **values: ArrayLike) -> None:
        """Record other values for entries, whose difference has the same cause as the last."""
        for key, ours in values.items():
            last = self._found[key][-1]
            flat = np.asarray(ours, dtype=float).reshape(last.ours.shape)
            self._found[key].append(last._replace(basis=basis, ours=flat, can_improve=can_improve))

    def _record(self, key: str, basis: str, ours: Array, slack: Array, can_improve: bool) -> None:
        earlier = self._found.setdefault(key, [])
        stage = earlier[-1].stage + 1 if earlier else 0
        earlier.append(_Found(basis, ours, slack, can_improve, stage))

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
        self._record(key, basis, ours, slack, can_improve=False)

    def _rows(self, key: str) -> list[dict[str, Any]]:
        entry, rows = self._entries[key], []
        names = [", ".join([entry["what"], *labels]) for labels in product(*self.labels(key))]
        cells = list(zip(names, entry["values"].split(), self._decimals(key), strict=True))
        versions: list[_Found | None] = [*self._found.get(key, ())]
        for found in versions or [None]:
            for k, (name, printed, decimals) in enumerate(cells):
                row = {"paper": self.name, "where": entry["where"], "quantity": name}
                row |= {"basis": "", "printed": printed, "ours": None, "tolerance": None}
                row["verdict"] = "cannot be checked"
                stage = 0
                if found is not None:
                    basis, ours, slack, improves, stage = found
                    unit, better = 10.0**-decimals, entry.get("better") if improves else None
                    row |= {
                        "basis": basis,
                        "ours": float(ours[k]),
                        "tolerance": float(unit / 2 + slack[k]),
                    }
                    row["verdict"] = verdict(float(printed), ours[k], unit, slack[k], better)
                notes = entry.get("notes") or [""]
                note = notes[min(stage, len(notes) - 1)] or _UNKNOWN
                rows.append(row | {"note": "" if row["verdict"] == "agrees" else note})
        return rows

    def rows(self) -> list[dict[str, Any]]:
        return [row for key in self._entries for row in self._rows(key)]

    def notes(self) -> list[str]:
        return list(dict.fromkeys(row["note"] for row in self.rows() if row["note"]))

    def cells(self, main: bool = False) -> list[list[str]]:
        """Return the rows as text, with notes by number; with ``main``, the headline ones only."""
        numbers = {note: str(k) for k, note in enumerate(self.notes(), 1)} | {"": ""}
        cells = []
        for key, entry in self._entries.items():
            for row in self._rows(key) if entry.get("main") or not main else ():
                decimals = entry.get("decimals", len(row["printed"].partition(".")[2]))
                ours = (
                    "–" if row["ours"] is None else f"{row['ours']:.{decimals + bool(decimals)}f}"
                )
                words = [row[name] for name in ("where", "quantity", "basis", "verdict", "printed")]
                cells.append([*words, ours, numbers[row["note"]]])
        return cells
