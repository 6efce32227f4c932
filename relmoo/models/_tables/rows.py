"""Tells rows of data from totals, remarks and repeated headers."""

import math
import re
from typing import TYPE_CHECKING

from relmoo.errors import InputError
from relmoo.models._tables.grid import text_of
from relmoo.models._tables.headers import is_known, words
from relmoo.models._tables.numbers import written

if TYPE_CHECKING:
    from relmoo.models._tables.layout import Layout

_HINT = re.compile("total|sum|gesamt|σ|system|all|mtbf|mttf|rate|reliab")
_TOTAL = re.compile(
    r"((grand|system|overall) ?)?totals?( system| sum)?|(.* )?sub ?total( .*)?|sum|σ"
    r"|(gesamt|zwischen)?summe|gesamt"
)
_MAYBE_TOTAL = re.compile(r"|system|overall|all|(totals?|summe?|system) .*|.* total")
_REMARK = re.compile(r"(notes?|sources?|remarks?|comments?)\b ?\d*:|[*#] ", re.IGNORECASE)
_MEASURES = ("failure_rate", "mtbf", "reliability")
# Adding up is linear in the rows, so it is tried on only so many that could be totals.
_SUMS = 100


class Sorter:
    def __init__(self, layout: "Layout") -> None:
        self.layout, found = layout, layout.candidates
        self.data: list[int] = []
        self.skipped: dict[str, list[int]] = {}
        self._mapped = sorted({k for own in found.values() for k in own})
        self._named = [
            found[field][0] for field in ("name", "parent", "subsystem") if field in found
        ]
        lines = range(layout.first, len(layout.sheet.rows))
        self._parents = {
            words(text) for text in {layout.text(r, k) for k in self._named[1:] for r in lines}
        } - {""}
        self._since, self._tries = 0, _SUMS
        for row in lines:
            texts = list(map(text_of, layout.sheet.rows[row]))
            if reason := self._reason(row, texts):
                self.skipped.setdefault(reason, []).append(row + 1)
                self._since = len(self.data) if reason == "totals" else self._since
            elif layout.sheet.delimiter == "," and any(texts[len(layout.headers) :]):
                raise InputError(
                    f"{layout.place(row)}: it has more cells than the header; "
                    "put quotation marks around a number or name that has a comma"
                )
            else:
                self.data.append(row)
        if not self.data:
            raise InputError(f"{layout.place(layout.top)}: there are no rows under the header")

    def _reason(self, row: int, texts: list[str]) -> str:
        filled = [text for text in texts if text]
        own = {k: texts[k] for k in self._mapped if k < len(texts) and texts[k]}
        if not filled:
            return "empty"
        if own and all(text == self.layout.headers[k] for k, text in own.items()):
            return "repeated header"
        if len(filled) == 1 and _REMARK.match(filled[0]):
            return "remark"
        name = next((own[k] for k in self._named if k in own), "")
        first = "" if written(filled[0]) else filled[0]
        if (not name or _HINT.search(f"{name} {first}".casefold())) and self._is_total(
            row, name, first, own
        ):
            return "totals"
        return "" if own else "remark"

    def _is_total(self, row: int, name: str, first: str, own: dict[int, str]) -> bool:
        label = words(name or first)
        if _TOTAL.fullmatch(label) or _TOTAL.fullmatch(words(first)):
            return True
        if "total" in label and words(re.sub("totals?", "", label)) in self._parents:
            return True
        # A footer that turns the total into another measure.
        if (
            any(is_known(re.sub("(?i)^(system|total) ", "", name), field) for field in _MEASURES)
            and len(name) > 3
        ):
            return True
        rated = any(k in own for k in self.layout.candidates.get("severity", ()))
        if rated or label in self._parents or not _MAYBE_TOTAL.fullmatch(label) or not self._tries:
            return False
        self._tries -= 1
        groups = (self.data, self.data[self._since :]) if label else (self.data,)
        return any(self._adds_up(row, own, lines, mark) for lines in groups for mark in ".,")

    def _adds_up(self, row: int, own: dict[int, str], lines: list[int], mark: str) -> bool:
        def rough(line: int, column: int) -> float:
            found = written(self.layout.text(line, column))
            return found.values.get(mark, max(found.values.values())) if found else 0

        ones, quantity = [1.0] * len(lines), self.layout.candidates.get("quantity", [])
        counts = [rough(line, quantity[0]) or 1 for line in lines] if quantity else ones
        for column in own.keys() - set(quantity) or own:
            values, claimed = [rough(line, column) for line in lines], rough(row, column)
            for times in (counts, ones) if claimed else ():
                pairs = [(v, n) for v, n in zip(values, times, strict=True) if v > 0 and n > 0]
                sums = [
                    sum(v * n for v, n in pairs),
                    1 / (sum(n / v for v, n in pairs) or math.inf),
                ]
                sums.append(math.prod(min(v, 1) ** n for v, n in pairs) if claimed < 1 else 0)
                if len(pairs) > 1 and any(math.isclose(s, claimed, rel_tol=2e-3) for s in sums):
                    return True
        return False
