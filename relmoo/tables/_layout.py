"""Which column of a sheet holds each field."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

from relmoo.common import Messages, choice, count, shown, unknown
from relmoo.errors import InputError
from relmoo.tables._grid import Sheet, letter
from relmoo.tables._header_rows import find_header
from relmoo.tables._headers import (
    MEASURES,
    is_known,
    names_of,
    resource_name,
    roles_of,
    split_header,
    words,
)
from relmoo.tables._name_column import DESCRIPTION_HEADERS, GROUP_HEADERS, groups_the_parts
from relmoo.tables._numbers import is_number, written
from relmoo.tables._options import TableOptions
from relmoo.tables._probabilities import Probabilities, find_probabilities
from relmoo.tables._synonyms import (
    EXTENDED_QUANTITIES,
    RATING_FIELDS,
    SYNONYMS,
    WEAKER_SYNONYMS,
    WEIBULL_NAMES,
)
from relmoo.tables._units import SECONDARY_TIMES, UNITS

TEXT_FIELDS = ("name", "parent", "subsystem", "failure_mode", "reference", "level", "redundancy")
_MASSES = {("weight", unit) for unit in ("kg", "g", "t", "lb", "lbs")}
#: Kinds of column that only get a warning, which leaving them out silences.
_NEVER_READ = ("fitted", "life", "beta", "factors", "assembly_quantity")
_SAMPLE = 50
#: Of several rates, one with such a role gives way to one without, in this order.
_LESSER_ROLES = ("base", "mode", "line", "observed")


class Layout:
    """``top`` is the header's main row, and ``headers`` has each column's text."""

    def __init__(self, sheet: Sheet, fields: Sequence[str], options: TableOptions) -> None:
        self.sheet, self.fields, self.options = sheet, fields, options
        header = find_header(sheet, fields, options)
        self.top, self.first_data_row = header.top, header.first_data_row
        self.headers = header.texts
        self.cell, self.text = sheet.cell, sheet.text
        self.messages = Messages()
        #: The column of each field that has been read.
        self.used: dict[str, int] = {}

    @property
    def rows_below_header(self) -> range:
        end = len(self.sheet.rows)
        if self.options.last_row is not None:
            end = min(end, count("last_row", self.options.last_row, least=self.first_data_row + 1))
        return range(self.first_data_row, end)

    def place(self, row: int, column: int | None = None) -> str:
        sheet = f"sheet {self.sheet.name!r}, " if self.sheet.name else ""
        return f"{sheet}row {row + 1}" + ("" if column is None else f", {self.title(column)}")

    def title(self, column: int) -> str:
        header = self.headers[column] if column < len(self.headers) else ""
        return f"column {letter(column)} ({shown(header)})"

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
        found = dict(self._by_header)
        if self.options.columns.get("unreliability"):
            # The column that the user names is the present state, whatever stands beside it.
            unasked = set(MEASURES) - set(self.options.columns)
            return {field: own for field, own in found.items() if field not in unasked}
        if self.probabilities.columns and found.keys().isdisjoint(MEASURES):
            found["unreliability"] = self.probabilities.columns
        return found

    @cached_property
    def probabilities(self) -> Probabilities:
        """The columns that their headers and cells show to hold unreliabilities."""
        if "unreliability" not in self.fields or "unreliability" in self.options.columns:
            return Probabilities()
        taken = {column for own in self._by_header.values() for column in own}
        headed = [
            column for column in self.headed(names_of("unreliability")) if column not in taken
        ]
        headers = {column: self.headers[column] for column in headed}
        found = find_probabilities(self.sheet, self.rows_below_header, headers, self._by_header)
        return replace(found, columns=self._best_numbers("unreliability", found.columns))

    @cached_property
    def _by_header(self) -> dict[str, list[int]]:
        """The columns of the fields that an option or a header alone settles."""
        given = self.options.columns
        for field, header in given.items():
            choice(
                "field", field, self.fields if header else [*self.fields, *SYNONYMS, *_NEVER_READ]
            )
        found = {field: [self._asked(header)] for field, header in given.items() if header}
        taken = {own[0] for own in found.values()}
        for field in (field for field in self.fields if field not in (*given, "unreliability")):
            own = self.headed(names_of(field)) or self.headed(WEAKER_SYNONYMS.get(field, ()))
            own = [column for column in own if column not in taken]
            if field in TEXT_FIELDS:
                own = self._best_text(field, own)
                taken.update(own)
            else:
                own = self._best_numbers(field, own)
            if own:
                found[field] = own
        return found | self._weibull_columns(found)

    def _weibull_columns(self, found: dict[str, list[int]]) -> dict[str, list[int]]:
        """Take vague headers for the parameters that are missing, if that completes the pair."""
        vague = {
            field: [k for k in self.headed(names) if any(map(written, self.sample(k)))][:1]
            for field, names in WEIBULL_NAMES.items()
            if field not in found
        }
        is_wanted = all(
            field in self.fields and field not in self.options.columns for field in vague
        )
        return vague if is_wanted and all(vague.values()) else {}

    def headed(self, names: Collection[str]) -> list[int]:
        """Return the columns whose header has one of the names."""
        spellings = ((split_header(own)[0], resource_name(own)) for own in self.headers)
        return [k for k, (name, whole) in enumerate(spellings) if name in names or whole in names]

    def _best_text(self, field: str, columns: list[int]) -> list[int]:
        names = [*names_of(field), *WEAKER_SYNONYMS.get(field, ())]

        def rank(column: int) -> tuple[bool, int]:
            is_numbered = field != "level" and self._is_numbered(column)
            return is_numbered, names.index(split_header(self.headers[column])[0])

        ranked = sorted(set(columns) - set(self.unit_columns.values()), key=lambda k: (rank(k), k))
        if field == "name" and ranked:
            for other in ranked[1:]:
                if self._describes_parts_of(other, ranked[0]):
                    return [other]
        return ranked[:1]

    def _describes_parts_of(self, column: int, group_column: int) -> bool:
        """Tell whether a column of descriptions names the parts of another column's assemblies."""
        if "parent" not in self.fields or "parent" in self.options.columns:
            return False
        if column not in self.headed(DESCRIPTION_HEADERS):
            return False
        if group_column not in self.headed(GROUP_HEADERS):
            return False
        # Rows may also share a name as its failure modes, or be told apart by their designators.
        if self.headed([*names_of("failure_mode"), *names_of("reference")]):
            return False
        # A row without a number only continues a description.
        rows = [row for row in self.rows_below_header if any(map(is_number, self.sheet.texts(row)))]
        groups = [self.text(row, group_column) for row in rows]
        return groups_the_parts(groups, [self.text(row, column) for row in rows])

    def _best_numbers(self, field: str, columns: list[int]) -> list[int]:
        split = {column: split_header(self.headers[column]) for column in columns}
        # "Weight (kg)" is a mass.
        columns = [k for k in columns if (field, split[k][1]) not in _MASSES]
        if len(columns) < 2:
            return columns
        columns = [k for k in columns if any(map(written, self.sample(k)))] or columns
        if field in UNITS:
            columns = [
                k for k in columns if not split[k][1] or UNITS[field](split[k][1])
            ] or columns
        else:
            columns = [k for k in columns if split[k][0] == names_of(field)[0]] or columns
        columns = [k for k in columns if split[k][0] not in EXTENDED_QUANTITIES] or columns
        actions = [k for k, header in enumerate(self.headers) if "action" in words(header)]
        if field in RATING_FIELDS and actions:
            # An FMEA rates each mode again after its recommended actions.
            columns = [k for k in columns if k < actions[0]] or columns
        for role in _LESSER_ROLES if field in MEASURES else ():
            columns = [k for k in columns if role not in roles_of(self.headers[k])] or columns
        return columns

    def sample(self, column: int) -> list[str]:
        """Return the first few texts under a header."""
        rows = range(self.first_data_row, min(self.first_data_row + _SAMPLE, len(self.sheet.rows)))
        return [text for row in rows if (text := self.text(row, column))]

    def _is_numbered(self, column: int) -> bool:
        """A column of running numbers may also hold the labels of totals and signatures."""
        texts = self.sample(column)
        numbers = sum(bool(re.fullmatch(r"\d[\d.,-]*", text)) for text in texts)
        return 2 * numbers >= len(texts)

    @cached_property
    def unit_columns(self) -> dict[str, int]:
        """The columns that give each row's unit, such as "MTBF unit" or just "Unit"."""
        fields = [next((f for f in UNITS if is_known(header, f)), None) for header in self.headers]
        main = [field for field in fields if field and field not in SECONDARY_TIMES]
        found: dict[str, int] = {}
        for k, header in enumerate(map(words, self.headers)):
            if not (match := re.fullmatch(r"(?:(.*) )?(?:units?|uom)(?: of measure)?", header)):
                continue
            owners = [f for f in UNITS if is_known(match[1], f)]
            if not match[1]:
                owners = [own] if k and (own := fields[k - 1]) else []
                # Behind "MTBF" and "MTTR", one column of units serves both.
                if not owners or (owners[0] in SECONDARY_TIMES and not found):
                    owners += main[:1]
            for field in owners:
                units = (text for text in self.sample(k) if len(text) > 1 or text == "h")
                if any(map(UNITS[field], units)):
                    found[field] = k
        return found

    def __contains__(self, field: object) -> bool:
        return field in self.candidates

    def column(self, field: str) -> int:
        """Return a field's one column, which thereby counts as used."""
        own = self.candidates[field]
        if len(own) > 1:
            which = " and ".join(f"{letter(k)} ({self.headers[k]!r})" for k in own[:5])
            raise InputError(
                f"{self.place(self.top)}: the columns {which} could each be {field}; "
                f"choose one, as in --column {field}={letter(own[0])}"
            )
        if field not in self.used:
            self.used[field] = own[0]
            self._warn_of_observed(field, own[0])
            if own[0] in self.sheet.formatting.hidden_columns and field not in self.options.columns:
                self.messages.warn(
                    f"{field} is read from {self.title(own[0])}, which is hidden. Confirm that "
                    f"with --column {field}={letter(own[0])}, or name another column"
                )
        return own[0]

    def _warn_of_observed(self, field: str, column: int) -> None:
        if field not in MEASURES or field in self.options.columns:
            return
        for other in self.unassigned(names_of(field)):
            if "observed" in roles_of(self.headers[other]) - roles_of(self.headers[column]):
                self.messages.warn(
                    f"The present state is read from {self.title(column)}, and not from "
                    f"{self.title(other)}. Choose with --column {field}={letter(column)} or "
                    f"--column {field}={letter(other)}"
                )

    def choose(self, field: str, column: int | None) -> None:
        """Settle a field's column by evidence that its header does not give; None drops it."""
        self.used.pop(field, None)
        self.candidates.pop(field, None)
        if column is not None:
            self.candidates[field] = [column]

    def unassigned(self, names: Collection[str]) -> list[int]:
        """Return the columns with such headers that no field has taken."""
        taken = {k for own in self.candidates.values() for k in own}
        return [column for column in self.headed(names) if column not in taken]
