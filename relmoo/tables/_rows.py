"""Tells rows of data from totals, banners, remarks, signatures and repeated headers."""

import re
from itertools import groupby

from relmoo.common import listed, shown
from relmoo.errors import InputError
from relmoo.tables._headers import words
from relmoo.tables._layout import TEXT_FIELDS, Layout
from relmoo.tables._numbers import is_number, written
from relmoo.tables._total_rows import TotalFinder

_REMARK = re.compile(r"(notes?|sources?|remarks?|comments?)\b ?\d*:|[*#] |page \d", re.IGNORECASE)
_SIGNED = (
    "prepared|checked|approved|reviewed|verified|compiled|issued|released|authori[sz]ed|signed"
    "|created|drawn|written|accepted|updated|analy[sz]ed|erstellt|geprüft|freigegeben"
)
_SIGN_OFF = re.compile(
    rf"({_SIGNED})( (by|von)\b.*|( on)? ?(:.*)?)"
    r"|(author|analyst|approver|reviewer|approval|signature|date|datum|revision|rev\.?) ?(:.*)?"
    r"|_{3,}",
    re.IGNORECASE | re.DOTALL,
)
#: Figures of the whole analysis, which stand among or below the parts but are none.
_SUMMARY = re.compile(
    r"(target|goal|margin|requirement|spfm|lfm|pmhf|sff|pfd|pfh|ambient|(ambient )?temperature"
    r"|mission time|operating time|(carried|brought) forward|übertrag) ?([(\[].*)?:?",
    re.IGNORECASE,
)
_DITTO = {'"', "''", "〃", "”", '-"-', "ditto", "dito"}
_ORNAMENT = re.compile(r"^(?:[-=*#~—]{2,}|\[) *|(?: *(?:[-=*#~—]{2,}|\])|:)$")
_SECTION = re.compile(r"section\b[ \w.]{0,8}[:–-]", re.IGNORECASE)


class ClassifiedRows:
    """``data`` and ``totals`` hold rows, and ``banners`` the title of each section by its row.

    ``skipped`` has the numbers of all the rows that are no data, by the reason.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout, found = layout, layout.candidates
        self.data: list[int] = []
        self.totals: list[int] = []
        self.banners: dict[int, str] = {}
        self.skipped: dict[str, list[int]] = {}
        self._field_columns = sorted({k for own in found.values() for k in own})
        self._numeric = sorted(
            {k for field, own in found.items() if field not in TEXT_FIELDS for k in own}
        )
        self._rows = layout.rows_below_header
        self._end_of_numbers = next(
            (row for row in reversed(self._rows) if self._has_number(row)), self._rows.stop
        )
        self._total_finder = TotalFinder(layout, self._rows, self._end_of_numbers)
        self._concealed = _concealed_rows(layout, self._rows)
        self._sort()
        self._warn_of_concealed()
        if layout.options.last_row is None:
            self._warn_of_rows_below_the_total()

    def _has_number(self, row: int) -> bool:
        texts = [self._layout.text(row, column) for column in self._numeric]
        has_number = any(
            written(text) and not re.search(r"\d[-/]\d+[-/]\d", text) for text in texts
        )
        label = next(filter(None, self._layout.sheet.texts(row)), "") if has_number else ""
        return has_number and not _SIGN_OFF.fullmatch(label)

    def _sort(self) -> None:
        layout = self._layout
        since_data: set[str] = set()
        for row in self._rows:
            texts = layout.sheet.texts(row)
            if self.data and not _DITTO.isdisjoint(texts):
                texts = self._without_dittos(row, texts)
            if reason := self._reason(row, texts, since_data):
                self.skipped.setdefault(reason, []).append(row + 1)
                since_data.add(reason)
            elif layout.sheet.delimiter == "," and any(texts[len(layout.headers) :]):
                raise InputError(
                    f"{layout.place(row)}: it has more cells than the header; "
                    "put quotation marks around a number or name that has a comma"
                )
            else:
                self.data.append(row)
                since_data.clear()
        if not self.data:
            raise InputError(f"{layout.place(layout.top)}: there are no rows under the header")

    def _without_dittos(self, row: int, texts: list[str]) -> list[str]:
        """A ditto mark repeats the cell above it."""
        sheet, above = self._layout.sheet, self.data[-1]
        for column in (column for column, text in enumerate(texts) if text in _DITTO):
            sheet.rows[row][column] = sheet.cell(above, column)
        return sheet.texts(row)

    def _warn_of_rows_below_the_total(self) -> None:
        last = self.totals[-1] if self.totals else self._rows.stop
        below = [row + 1 for row in self.data if row > last]
        is_only_total = len(self.totals) == 1 and self.data[0] < last
        if below and is_only_total and "total" in map(words, self._layout.sheet.texts(last)):
            self._layout.messages.warn(
                f"Rows {listed(below)} stand below the total, and count as parts. If they are "
                f"not parts, end the table with --last-row {last + 1}; otherwise confirm them "
                f"with --last-row {below[-1]}"
            )

    def _reason(self, row: int, texts: list[str], since_data: set[str]) -> str:
        """Say why a row is no data, given the reasons of the rows since the last that was."""
        layout = self._layout
        filled = {column: text for column, text in enumerate(texts) if text}
        if not filled:
            return "empty"
        own = {column: filled[column] for column in self._field_columns if column in filled}
        label = next(iter(filled.values()))
        if self._repeats_header(row, texts, own):
            return "repeated header"
        if _SIGN_OFF.fullmatch(label):
            return "sign-off"
        if (len(filled) == 1 and _REMARK.match(label)) or (
            len(filled) == 2 and _SUMMARY.fullmatch(label)
        ):
            return "remark"
        if "totals" in since_data and self._total_finder.is_breakdown(label):
            return "footer"
        if row in self._concealed and layout.options.hidden_rows == "skip":
            return "hidden"
        if self._total_finder.is_total(row, filled, self.data, self.banners.values()):
            self.totals.append(row)
            return "totals"
        if row > self._end_of_numbers and self._is_footer(row, filled, since_data):
            return "footer"
        if len(filled) == 1 and self._is_banner(row, *next(iter(filled.items()))):
            self.banners[row] = _ORNAMENT.sub("", label) or label
            return "section banner"
        return "" if own else "remark"

    def _repeats_header(self, row: int, texts: list[str], own: dict[int, str]) -> bool:
        layout = self._layout
        if own and all(text == layout.headers[column] for column, text in own.items()):
            return True
        return any(
            own and all(text == layout.text(above, column) for column, text in own.items())
            for above in range(layout.top, layout.first_data_row)
        )

    def _is_footer(self, row: int, filled: dict[int, str], since_data: set[str]) -> bool:
        """Text below the last number is no part if a total or a signature stands between them."""
        if since_data & {"totals", "sign-off", "footer"}:
            return True
        if len(filled) > 1 or "empty" not in since_data:
            return False
        ((column, text),) = filled.items()
        if [column] == self._layout.candidates.get("name"):
            self._layout.messages.warn(
                f"Row {row + 1}, {shown(text)}, stands alone below the data, and is not read as a "
                "part. To confirm that, end the table with "
                f"--last-row {self._end_of_numbers + 1}"
            )
        return True

    def _is_banner(self, row: int, column: int, text: str) -> bool:
        """A title is merged across the table, has ornaments, or stands left of the names."""
        found = self._layout.candidates
        if is_number(text) or words(text) in self._total_finder.parents:
            return False
        last = self._layout.sheet.formatting.merged_to.get((row, column), column)
        if sum(column <= other <= last for other in self._field_columns) > 1:
            return True
        holds_names = any(
            [column] == found.get(key) for key in ("parent", "subsystem", "failure_mode")
        )
        if holds_names or "name" not in found or column > found["name"][0]:
            return False
        if column < found["name"][0]:
            return not re.fullmatch(r"\S*\d\S*", text)
        is_ornate = _ORNAMENT.search(text) and text.endswith((":", "]", *"-=*#~—"))
        return bool(self._numeric and ((is_ornate and "[" not in text[1:]) or _SECTION.match(text)))

    def _warn_of_concealed(self) -> None:
        rows = [row + 1 for row in self.data if row in self._concealed]
        if rows and self._layout.options.hidden_rows is None:
            self._layout.messages.warn(
                f"Hidden or struck-out rows are counted (row {listed(rows)}). Leave them out "
                "with --hidden-rows skip, or confirm them with --hidden-rows include"
            )


def _concealed_rows(layout: Layout, rows: range) -> set[int]:
    """Return the hidden and struck-out rows. A folded group of an outline hides nothing."""
    formatting = layout.sheet.formatting
    hidden, levels = formatting.hidden_rows, formatting.outline_levels
    names = layout.candidates.get("name", [0])[0]
    concealed = {row for row, column in formatting.struck_out if column == names} | hidden
    for level in set(levels.values()) if hidden else ():
        for is_inside, run in groupby(rows, lambda row: levels.get(row, 0) >= level):  # noqa: B023
            if is_inside and hidden >= (group := set(run)):
                concealed -= group
    return concealed
