"""What is known of basic events beside their probabilities, from a table that names them."""

from collections.abc import Callable, Sequence

import numpy as np

from relmoo.common import Array, Messages, at, complements, first, listed, shown, unknown
from relmoo.errors import InputError
from relmoo.formats import Estimate, FaultTreeModel, NameMatcher
from relmoo.models._sheets._data import RANGES, SHEET_FIELDS, SheetData
from relmoo.systems.internal import PRESENT
from relmoo.tables import SYNONYMS, Sheet, TableOptions, find_table

#: What the tree itself settles, so that the table has no say in it.
_OF_THE_TREE = (*PRESENT, "quantity", "redundancy", "common_cause", "weibull_shape", "duty_cycle")
_UNUSED = (*_OF_THE_TREE, "parent", "level", "mttr", "max_availability", "mode_share")
_FIELDS = ("event", *(field for field in SHEET_FIELDS if field not in _UNUSED), "min_unreliability")


class EventTable:
    """A table's rows, by the estimate that each names: an event, a group or one of its members."""

    def __init__(self, sheets: list[Sheet], reading: TableOptions, model: FaultTreeModel) -> None:
        self.table = table = find_table(
            sheets, _FIELDS, reading, lambda own: "event" in own or "name" in own
        )
        key = "event" if "event" in table and "name" not in reading.columns else "name"
        if key not in table:
            raise InputError(
                f"{table.place(table.top)}: a column with the events' names is needed. If there is "
                "one, say so, as in --column name=HEADER"
            )
        owners = [(own, *members) for own, members in model.members.items()]
        names = [[own.name for own in definitions] for definitions in owners]
        labels = [[own.element.label for own in definitions] for definitions in owners]
        matchers = NameMatcher(names), NameMatcher(labels)
        elsewhere, rows = [], [list[int]() for _ in owners]
        for row in table.rows:
            name = table.text(row, table.column(key))
            found = (own.position(name) for own in matchers)
            position = next((own for own in found if own is not None), None)
            other = model.definitions.find("event", name, ())
            if other and other.kind == "basic-event" and other not in model.logic.events:
                elsewhere.append(shown(name))
            elif position is None:
                known = dict.fromkeys(own for spellings in names for own in spellings)
                place = table.place(row, table.column(key))
                if any(own.is_ambiguous(name) for own in matchers):
                    raise InputError(f"{place}: several events or groups are called {shown(name)}")
                raise InputError(f"{place}: {unknown('basic event', name, known)}")
            else:
                rows[position].append(row)
        if elsewhere:
            table.messages.note(f"These events are not below the top gate: {listed(elsewhere)}.")
        self.data = SheetData(table, rows)
        self.fixed = np.zeros(len(owners), dtype=bool)
        if "fixed" in table:
            flags = np.array(table.flags("fixed"), dtype=float)
            is_blank = [not table.text(row, table.column("fixed")) for row in table.rows]
            self.fixed = self.data.one_each("fixed", np.where(is_blank, np.nan, flags)) == 1

    def ceilings(self, present: Array) -> Array:
        """Return the highest reliabilities, which may be given as the least unreliabilities."""
        found = np.full(len(self.fixed), np.nan)
        if "max_reliability" in self.table:
            found = self.data.values("max_reliability")
        if "min_unreliability" in self.table:
            cells = self.table.numbers("min_unreliability", RANGES["unreliability"], set())
            floors = self.data.one_each("min_unreliability", np.array(cells, dtype=float))
            if (node := first((floors > present) & ~self.fixed)) is not None:
                raise InputError(
                    f"{self.data.place(node, 'min_unreliability')}: {floors[node]:.9g} is above "
                    f"the event's present probability, {present[node]:.9g}"
                )
            found = np.fmin(found, complements(floors))
        return found

    def messages(self) -> Messages:
        table = self.table
        for column in (own for field in _OF_THE_TREE for own in table.headed(SYNONYMS[field])):
            table.messages.warn(
                f"In the table of parts, {table.title(column)} is not used. The tree gives each "
                "event's probability and how the events combine."
            )
        return Messages(table.messages.warnings, table.reading())


class EventData:
    """``PartData`` of a fault tree's events. Without a table, it has only their probabilities."""

    def __init__(
        self, estimates: Sequence[Estimate], table: EventTable | None = None, file: str = ""
    ) -> None:
        self._estimates, self._table, self._file = estimates, table, file

    def __contains__(self, field: object) -> bool:
        if self._table is None or field == "unreliability":
            return field == "unreliability"
        table = self._table.table
        return field in table or (field == "max_reliability" and "min_unreliability" in table)

    def values(self, field: str) -> Array:
        if self._table is None or field == "unreliability":
            return np.array([estimate.probability for estimate in self._estimates])
        with at(self._file):
            if field == "max_reliability":
                return self._table.ceilings(self.values("unreliability"))
            return self._table.data.values(field)

    def _has_row(self, node: int) -> bool:
        return self._table is not None and bool(self._table.data.rows[node])

    def by_mode(self, field: str, nodes: Array, check: Callable[[float], None]) -> list[Array]:
        lacking = [node for node in np.flatnonzero(nodes).tolist() if not self._has_row(node)]
        if lacking or self._table is None:
            raise InputError(self.gap(lacking[0], field))
        with at(self._file):
            return self._table.data.by_mode(field, nodes, check)

    def place(self, node: int, field: str) -> str:
        if self._table is not None and self._has_row(node) and field not in PRESENT:
            return f"{self._file}: {self._table.data.place(node, field)}"
        return self._estimates[node].definition.element.place

    def gap(self, node: int, field: str) -> str:
        start = f"{self.place(node, field)}: the event {shown(self._estimates[node].name)} has no"
        if field in PRESENT:
            return f"{start} probability. If another file gives it, list that file too"
        default = ", or for all the others with --feasibility" if field == "feasibility" else ""
        return f"{start} {field}. Give it in a table with --parts{default}"
