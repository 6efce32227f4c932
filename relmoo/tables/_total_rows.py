"""Recognises a row that totals others, by its label or by its arithmetic."""

import math
import re
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from relmoo.common import shown
from relmoo.tables._headers import MEASURES, measure_of, split_header, words
from relmoo.tables._layout import Layout
from relmoo.tables._numbers import written

_HINT = re.compile(
    "result|total|sum|gesamt|σ|system|all|mtbf|mttf|rate|reliab|probab|fit|fpmh|λ|lambda"
)
_TOTAL = re.compile(
    r"((grand|system|overall) ?)?totals?( system| sum)?|(.* )?sub ?total( .*)?|sum|σ"
    r"|(gesamt|zwischen)?summe|gesamt"
)
_ENDS_IN_TOTAL = re.compile(r".* totals?")
_WHOLE = re.compile(r"system|overall|result|all (parts|items|components)")
_MAYBE_TOTAL = re.compile(r"all|(totals?|summe?|system) .*")
_BREAKDOWN = re.compile(r"total .*(safe|safety|related|dangerous|detected|residual|latent|point).*")
#: How near to the sum a row must come, to pass for a total: unlabelled, and with a vague label.
_NEAR, _EXACT = 0.05, 2e-3
#: Adding up is linear in the rows, so it is tried on only so many that could be totals.
_MOST_TRIES = 100


def measure_in_label(label: str) -> tuple[str, str] | None:
    """Return the measure and the unit of a label such as "System MTBF (h):", if it is one."""
    header = re.sub(
        r"(?i)\b(system|overall|grand|equipment)\b|(?<=λ)(equip|sys)\w*",
        "",
        re.split("[:=]", label)[0],
    ).strip()
    name, unit = split_header(header)
    field = measure_of(name.removeprefix("required "))
    # In a list of parts, "POF" is a plastic optical fibre.
    return (field, unit) if field and len(label) > 3 and name != "pof" else None


class TotalFinder:
    """``last`` is the last of the rows that has a number."""

    def __init__(self, layout: Layout, rows: range, last: int) -> None:
        self._layout, self._last_row_with_number, found = layout, last, layout.candidates
        self._name_columns = [
            found[key][0] for key in ("name", "parent", "subsystem") if key in found
        ]
        self._mode_columns = {
            column
            for key in ("failure_mode", "severity", "occurrence")
            for column in found.get(key, ())
        }
        self._measure_columns = {column for key in MEASURES for column in found.get(key, ())}
        self._field_columns = {column for own in found.values() for column in own}
        self._rows, self._tries_left, self._section_start = rows, _MOST_TRIES, 0
        self.parents = self._words_in(self._name_columns[1:])

    def _words_in(self, columns: list[int]) -> set[str]:
        texts = {self._layout.text(row, column) for column in columns for row in self._rows}
        return set(map(words, texts)) - {""}

    @cached_property
    def _names(self) -> set[str]:
        return self._words_in(self._name_columns)

    def is_total(
        self, row: int, filled: dict[int, str], data: list[int], banners: Iterable[str]
    ) -> bool:
        """Judge a row by its filled cells, given the rows of data and the banners above it."""
        name = next((filled[column] for column in self._name_columns if column in filled), "")
        texts = [text for text in filled.values() if not written(text)] if not name else []
        leading = next(iter(filled.values()))
        if name and not _HINT.search(f"{name} {leading}".casefold()):
            return False
        if name or texts:
            found = self._is_labelled_total(row, filled, name or texts[0], data, banners)
            found = found or bool(_TOTAL.fullmatch(words(leading)))
        else:
            found = self._is_nameless_total(row, filled, data)
        if found:
            self._section_start = len(data)
        return found

    def is_breakdown(self, label: str) -> bool:
        """Tell whether a label, just below a total, is that of a share of it, as in an FMEDA."""
        return bool(_BREAKDOWN.fullmatch(words(label)))

    def _is_labelled_total(
        self, row: int, filled: dict[int, str], text: str, data: list[int], banners: Iterable[str]
    ) -> bool:
        label = words(text)
        if _TOTAL.fullmatch(label):
            return True
        is_named = bool(self._name_columns) and self._name_columns[0] in filled
        if label in self.parents and (is_named or "total" not in label):
            return False
        is_mode = any(filled.get(column) for column in self._mode_columns)
        subject = words(re.sub(r"^totals?( for| of)?\b|\btotals?$", "", label))
        if subject != label and (subject in self._names or subject in map(words, banners)):
            return len(self._mode_columns & filled.keys()) < 2
        if is_mode:
            return False
        if measure_in_label(text) or _ENDS_IN_TOTAL.fullmatch(label):
            return True
        if _WHOLE.fullmatch(label):
            return bool(data) and (
                row >= self._last_row_with_number or self._adds_up(row, filled, data, _EXACT)
            )
        if not _MAYBE_TOTAL.fullmatch(label) or not self._adds_up(row, filled, data, _EXACT):
            return label.startswith("total") and self._nearly_adds_up(row, filled, text, data)
        if label.startswith("system"):
            self._warn(row, text)
        return True

    def _nearly_adds_up(self, row: int, filled: dict[int, str], text: str, data: list[int]) -> bool:
        if found := self._adds_up(row, filled, data, _NEAR):
            self._warn(row, text)
        return found

    def _warn(self, row: int, text: str) -> None:
        self._layout.messages.warn(
            f"Row {row + 1}, {shown(text)}, is about the sum of the rows above it, and is read as "
            "their total. If it is a part, start its name with another word."
        )

    def _is_nameless_total(self, row: int, filled: dict[int, str], data: list[int]) -> bool:
        if not data or self._mode_columns & filled.keys():
            return False
        if not self._field_columns & filled.keys():
            return True
        has_modes = "failure_mode" in self._layout
        if self._measure_columns & filled.keys() and (
            has_modes or row >= self._last_row_with_number
        ):
            return True
        return self._adds_up(row, filled, data, _NEAR)

    def _adds_up(self, row: int, filled: dict[int, str], data: list[int], within: float) -> bool:
        if not self._tries_left:
            return False
        self._tries_left -= 1
        quantity = self._layout.candidates.get("quantity", [])[:1]
        own = self._field_columns & filled.keys()
        return any(
            math.isclose(total, self._value(row, column, mark), rel_tol=within)
            for rows in (data, data[self._section_start :])
            for mark in ".,"
            for column in own - set(quantity) or own
            for total in self._sums(rows, column, quantity, mark)
        )

    def _value(self, row: int, column: int, mark: str) -> float:
        found = written(self._layout.text(row, column))
        return found.values.get(mark, max(found.values.values())) if found else 0

    def _sums(
        self, rows: list[int], column: int, quantity: list[int], mark: str
    ) -> Iterator[float]:
        """Yield the total of a column as rates, as MTBFs and as probabilities."""
        values = np.array([self._value(row, column, mark) for row in rows])
        counts = [np.ones(len(rows))]
        counts += [np.array([self._value(row, k, mark) or 1 for row in rows]) for k in quantity]
        for units in counts:
            kept = (values > 0) & (units > 0) & np.isfinite(values * units)
            if kept.sum() > 1:
                yield float((values * units)[kept].sum())
                yield float(1 / (units[kept] / values[kept]).sum())
                if values[kept].max() <= 1:
                    yield float((values[kept] ** units[kept]).prod())
                    if column in self._layout.candidates.get("unreliability", ()):
                        yield float(1 - ((1 - values[kept]) ** units[kept]).prod())
