"""Finds a sheet's header, each field's column, and the rows that hold data."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from relmoo._checks import choice, count, is_blank, shown, unknown
from relmoo.errors import InputError
from relmoo.models._tables.headers import SYNONYMS, hours_in, per_hour, split_header, words
from relmoo.models._tables.numbers import written
from relmoo.models._tables.sheets import Options, Sheet

_SEARCHED = 100
UNITS = {"failure_rate": per_hour, "mtbf": hours_in, "operating_time": hours_in}
TEXTS = ("name", "parent", "subsystem", "failure_mode")
_TOTAL = re.compile(r"((grand|system|sub|overall) ?)?totals?( system| sum)?|sum|summe|gesamt|σ")
_MAYBE_TOTAL = re.compile(r"|system|overall|all|(sub ?)?(totals?|sum|system) .*|.* (sub ?)?total")
_REMARK = re.compile(r"(notes?|sources?|remarks?|comments?)\b ?\d*:|[*#] ", re.IGNORECASE)
_MASSES = {("weight", unit) for unit in ("kg", "g", "t", "lb", "lbs")}


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def text_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if is_blank(cell) else str(cell).strip()


def _names_of(field: str) -> list[str]:
    return SYNONYMS.get(field) or [words(field)]


class Layout:
    """``columns`` gives each found field's column, and ``rows`` the indices of the data rows."""

    def __init__(self, sheet: Sheet, fields: Sequence[str], options: Options) -> None:
        self.sheet, self.fields, self.options = sheet, fields, options
        self.used: dict[str, None] = {}
        rows = sheet.rows
        if options.header_row is None:
            self.top = max(range(min(len(rows), _SEARCHED)), key=self._merit)
        else:
            self.top = count("header_row", options.header_row, most=len(rows)) - 1
        self.headers = [text_of(cell) for cell in rows[self.top]]
        self.first = self.top + 1
        self._join_unit_row()

    def _merit(self, row: int) -> tuple[int, bool]:
        cells = [cell for cell in self.sheet.rows[row][:1000] if isinstance(cell, str)]
        names = {split_header(cell)[0] for cell in cells}
        asked = {words(header) for header in self.options.columns.values()} & set(map(words, cells))
        found = sum(any(name in names for name in _names_of(field)) for field in self.fields)
        return min(found, len(names - {""})) + len(asked - {""}), any(names)

    def _join_unit_row(self) -> None:
        """Units may stand in a row of their own, under the header."""
        if self.first >= len(self.sheet.rows):
            return
        below = [self.text(self.first, k) for k in range(len(self.headers))]
        own = {k: t.strip("()[]") for k, t in enumerate(below) if t and t != self.headers[k]}
        measured = [k for k, t in own.items() if t == "%" or per_hour(t) or hours_in(t)]
        # A row of data has a name, which a row of units has not.
        first = next((k for k, header in enumerate(self.headers) if header), 0)
        if (
            measured
            and first not in own
            and not any(re.fullmatch(r"[\d.,]+", t) for t in own.values())
        ):
            for k, text in own.items():
                self.headers[k] += f" ({text})" * (split_header(self.headers[k])[1] != text.lower())
            self.first += 1

    def cell(self, row: int, column: int) -> Any:
        cells = self.sheet.rows[row]
        return cells[column] if column < len(cells) else ""

    def text(self, row: int, column: int) -> str:
        return text_of(self.cell(row, column))

    def place(self, row: int, column: int | None = None) -> str:
        sheet = f"sheet {self.sheet.name!r}, " if self.sheet.name else ""
        if column is None:
            return f"{sheet}row {row + 1}"
        header = self.headers[column] if column < len(self.headers) else ""
        return f"{sheet}row {row + 1}, column {letter(column)} ({shown(header)})"

    def _asked(self, header: str) -> int:
        for same in (str.strip, words, lambda text: split_header(text)[0]):
            found = [k for k, own in enumerate(self.headers) if own and same(own) == same(header)]
            if len(found) == 1:
                return found[0]
        letters = [letter(k) for k in range(len(self.headers))]
        if header in letters:
            return letters.index(header)
        if found:
            raise InputError(f"several columns are headed {header!r}; give the column's letter")
        raise InputError(unknown("column", header, [own for own in self.headers if own]))

    @cached_property
    def candidates(self) -> dict[str, list[int]]:
        """Each field's possible columns. More than one is an error only if the field is used."""
        given = {
            choice("field", key, self.fields): own for key, own in self.options.columns.items()
        }
        found = {field: [self._asked(header)] for field, header in given.items() if header}
        taken = {own[0] for own in found.values()}
        split = [split_header(header) for header in self.headers]
        for field in (field for field in self.fields if field not in given):
            names = _names_of(field)
            own = [k for k, (name, _) in enumerate(split) if name in names]
            if field in TEXTS:
                own = [k for k in own if k not in taken and k != self._unit_column]
                own = sorted(own, key=lambda k: (self._is_numbered(k), names.index(split[k][0])))[
                    :1
                ]
                taken.update(own)
            else:
                # "Weight (kg)" is a mass.
                own = [k for k in own if k not in taken and (field, split[k][1]) not in _MASSES]
                exact = [k for k in own if split[k][0] == names[0]]
                own = exact if exact and field not in UNITS else own
            if own:
                found[field] = own
        return found

    def _sample(self, column: int) -> list[str]:
        rows = range(self.first, min(self.first + 50, len(self.sheet.rows)))
        return [text for row in rows if (text := self.text(row, column))]

    def _is_numbered(self, column: int) -> bool:
        return all(re.fullmatch(r"[\d.]+|.*total.*", text.lower()) for text in self._sample(column))

    @cached_property
    def _unit_column(self) -> int | None:
        for k, header in enumerate(self.headers):
            if re.fullmatch(r"(.* )?units?|uom", words(header)) and (sample := self._sample(k)):
                if all(not written(t) or "/" in t for t in sample) and any(map(per_hour, sample)):
                    return k
                if all(hours_in(text) for text in sample) and sample[0] not in "Dd":
                    return k
        return None

    def __contains__(self, field: str) -> bool:
        return field in self.candidates

    def column(self, field: str) -> int:
        own = self.candidates[field]
        if len(own) > 1:
            which = " and ".join(f"{letter(k)} ({self.headers[k]!r})" for k in own[:5])
            raise InputError(
                f"{self.place(self.top)}: the columns {which} could each be {field}; "
                f"choose one, as in --column {field}={letter(own[0])}"
            )
        self.used[field] = None
        return own[0]

    @cached_property
    def _sorted_rows(self) -> tuple[list[int], dict[str, list[int]]]:
        data: list[int] = []
        skipped: dict[str, list[int]] = {}
        mapped = sorted({k for own in self.candidates.values() for k in own})
        named = [self.candidates[field][0] for field in TEXTS[:3] if field in self]
        width = max((k + 1 for k, header in enumerate(self.headers) if header), default=0)
        parents = {self.text(row, k) for k in named[1:] for row in range(len(self.sheet.rows))}
        for row in range(self.first, len(self.sheet.rows)):
            texts = [text_of(cell) for cell in self.sheet.rows[row]]
            if reason := self._reason_to_skip(row, texts, mapped, named, data, parents):
                skipped.setdefault(reason, []).append(row + 1)
                continue
            if self.sheet.delimiter == "," and any(texts[len(self.headers) :]):
                raise InputError(
                    f"{self.place(row)}: it has more cells than the header's {width}; "
                    "put quotation marks around a number or name that has a comma"
                )
            data.append(row)
        if not data:
            raise InputError(f"{self.place(self.top)}: there are no rows under the header")
        return data, skipped

    def _reason_to_skip(
        self,
        row: int,
        texts: list[str],
        mapped: list[int],
        named: list[int],
        data: list[int],
        parents: set[str],
    ) -> str:
        filled = [text for text in texts if text]
        if not filled:
            return "empty"
        own = {k: texts[k] for k in mapped if k < len(texts) and texts[k]}
        if own and all(text == self.headers[k] for k, text in own.items()):
            return "repeated header"
        if len(filled) == 1 and _REMARK.match(filled[0]):
            return "remark"
        name = next((own[k] for k in named if k in own), "")
        label = (name or (filled[0] if not written(filled[0]) else "")).casefold()
        if label and not re.search("total|sum|gesamt|σ|system|all", label):
            return "" if own else "remark"
        plain = words(label)
        if _TOTAL.fullmatch(plain):
            return "totals"
        if "total" in plain and any(
            words(re.sub("(sub)?totals?", "", plain)) == words(p) != "" for p in parents
        ):
            return "totals"
        if (
            _MAYBE_TOTAL.fullmatch(plain)
            and name not in parents - {""}
            and self._sums_up(row, own, data)
        ):
            return "totals"
        return "" if own else "remark"

    def _sums_up(self, row: int, own: Mapping[int, str], data: list[int]) -> bool:
        """Tell whether one of the last rows holds what the rows above come to."""
        if (
            len(data) < 2
            or "severity" in self
            or any(any(map(text_of, cells)) for cells in self.sheet.rows[row + 3 :])
        ):
            return False

        return any(self._adds_up(row, own, data, mark) for mark in ".,")

    def _adds_up(self, row: int, own: Mapping[int, str], data: list[int], mark: str) -> bool:
        def rough(line: int, column: int) -> float:
            found = written(self.text(line, column))
            return found.values.get(mark, max(found.values.values())) if found else 0

        counts = [1.0] * len(data)
        if "quantity" in self:
            counts = [rough(line, self.candidates["quantity"][0]) or 1 for line in data]
        for column in own:
            values, claimed = [rough(line, column) for line in data], rough(row, column)
            for times in (counts, [1.0] * len(data)) if claimed else ():
                pairs = [(v, n) for v, n in zip(values, times, strict=True) if v > 0]
                sums = [
                    sum(v * n for v, n in pairs),
                    1 / (sum(n / v for v, n in pairs) or math.inf),
                ]
                sums.append(math.prod(min(v, 1) ** n for v, n in pairs) if claimed < 1 else 0)
                if len(pairs) > 1 and any(math.isclose(s, claimed, rel_tol=2e-3) for s in sums):
                    return True
        return False

    @property
    def rows(self) -> list[int]:
        return self._sorted_rows[0]
