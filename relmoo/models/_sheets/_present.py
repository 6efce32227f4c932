"""Reads each part's present life, for one unit and all its failure modes."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property

import numpy as np

from relmoo.common import MAGNITUDE, Array, first, listed
from relmoo.errors import InputError
from relmoo.models._sheets._columns import other_rate_columns, rate_field, unreliability_factor
from relmoo.models._sheets._data import SheetData
from relmoo.models._sheets._entries import is_fmea
from relmoo.models._sheets._line_rates import LineRates, Relation
from relmoo.models._sheets._mode_rates import ModeRates
from relmoo.models._sheets._plausible import warn_of_unit
from relmoo.models._sheets._second_side import second_side, warn_of_lost_nines
from relmoo.models._sheets._totals import StatedTotals
from relmoo.systems.internal import ConstantRate, Life, MissionReliability, Tree
from relmoo.tables import (
    PROBABILITIES,
    hours_covered,
    hours_in,
    measure_of,
    per_hour,
    roles_of,
    rounding_of,
    split_header,
    words,
)

#: An MTBF and a rate in one row may differ by this factor.
_AGREEMENT = 1.5
_ROUNDING = 0.02
_MEANINGS = {
    "unit": "one unit",
    "line": "a line's whole quantity",
    "system": "all such units in the system",
}


def _units(tree: Tree, rate_per: str) -> Array:
    """Return the number of units that each node's rate is for."""
    units = {"unit": np.ones(len(tree)), "line": tree.quantity, "system": tree.copies}
    return np.asarray(units[rate_per])


class PresentState:
    """``lives`` is the result. ``explained`` has the columns that the sheet's arithmetic covers."""

    def __init__(self, tree: Tree, data: SheetData) -> None:
        self._tree, self._data, self._table = tree, data, data.table
        self._may_lack = tree.is_assembly | self._table.options.skip_unrated
        self.explained: set[int] = set()
        self._field = rate_field(self._table) or ""
        self.lives: tuple[Life, ...] = ()
        if self._field in PROBABILITIES:
            self._with_probabilities(np.full(len(tree), np.nan))
        elif self._field:
            self._with_probabilities(self._rates())

    def _rates(self) -> Array:
        tree = self._tree
        relation = self._choose_column()
        cells = self._unmerged(self._data.by_row(self._field, self._may_lack))
        totals = StatedTotals(tree, self._data, self._total_columns(relation))

        def misses(rates: Array) -> int:
            if not totals.statements:
                return 0
            filled = np.where(np.isnan(rates), self._inverse_mtbfs, rates)
            return len(totals.differences(filled, self._rounding))

        if self._field == "mtbf":
            rates = 1 / self._data.one_each("mtbf", cells)
        else:
            modes = ModeRates(tree, self._data, cells)
            reading = modes.reading(lambda own: min(misses(own), misses(own / tree.quantity)))
            rates = modes.by_node(reading)
        units = _units(
            tree, self._rate_per(relation, lambda own: misses(rates / _units(tree, own)), rates)
        )
        rates = self._with_mtbfs(rates, units)
        warn_of_unit(self._table, self._field, tree, rates)
        self._reconcile(totals, rates)
        return rates

    def _choose_column(self) -> Relation | None:
        """Let the sheet's arithmetic choose among several columns of rates."""
        table, columns = self._table, self._table.candidates[self._field]
        if self._field == "failure_rate" and "failure_rate" not in table.options.columns:
            is_base = all("base" in roles_of(table.headers[column]) for column in columns)
            if is_base and "mtbf" in table and "rate" not in words(table.headers[columns[0]]):
                table.choose("failure_rate", None)
                self._field, columns = "mtbf", table.candidates["mtbf"]
        lines = LineRates(self._tree, self._data, self._field)
        for column in columns if len(columns) > 1 else ():
            found = lines.relation(column)
            if found and found.result == column and set(columns) <= {column, *found.factors}:
                table.choose(self._field, column)
        relation = lines.relation(table.column(self._field))
        if self._field == "failure_rate" and self._field not in table.options.columns:
            relation = self._final_total(lines, relation)
        if relation:
            self.explained.update(relation.factors)
            lines.warn_of_odd_rows(relation)
        return relation

    def _final_total(self, lines: LineRates, relation: Relation | None) -> Relation | None:
        """A column of line totals may take in further factors, and then it holds the rates."""
        table, own = self._table, self._table.column("failure_rate")
        for column in other_rate_columns(table, "line")[:1]:
            if (relation and relation.result == column) or is_fmea(table):
                break
            found = lines.relation(column)
            if found and found.result == column and own in found.factors and len(found.factors) > 1:
                table.choose("failure_rate", column)
                return found
            if self._tree.quantity.max() > 1 and not found:
                return Relation("unit", (own,), column, self._scale_to(column))
        return relation

    def _scale_to(self, column: int) -> float:
        unit = split_header(self._table.headers[column])[1]
        own = self._table.factor("failure_rate", self._table.unit("failure_rate"))
        return (per_hour(unit) or own) / own

    def _unmerged(self, cells: Array) -> Array:
        """Count a merged cell once for each part, and share it if it spans several."""
        table, owner = self._table, self._data.owner
        merged, column = table.sheet.formatting.merged_from, table.column(self._field)
        ranges: dict[int, list[int]] = defaultdict(list)
        for line, row in enumerate(table.rows if merged else ()):
            ranges[merged.get((row, column), row)].append(line)
        cells, spanning = cells.copy(), []
        for lines in (own for own in ranges.values() if len(own) > 1):
            firsts = {
                owner[line]: line for line in reversed(lines) if self._tree.is_part[owner[line]]
            }
            value, cells[lines] = cells[lines[0]], np.nan
            if len(firsts) > 1 and not np.isnan(value):
                spanning.append(f"{table.rows[lines[0]] + 1} to {table.rows[lines[-1]] + 1}")
                if table.options.merged_rates != "each":
                    value *= len(firsts) if self._field == "mtbf" else 1 / len(firsts)
            cells[list(firsts.values())] = value
        if spanning and table.options.merged_rates is None:
            table.messages.warn(
                f"One rate is merged over several parts in rows {listed(spanning)}. It counts "
                "once, in equal shares. Confirm that with --merged-rates shared, or give it to "
                "every part with --merged-rates each"
            )
        return cells

    def _total_columns(self, relation: Relation | None) -> dict[int, tuple[str, float, str]]:
        table, field = self._table, self._field
        unit = table.unit(field) or ("h" if field == "mtbf" else "")
        if field in table.unit_columns and not table.unit(field):
            units = set(table.sample(table.unit_columns[field]))
            if len(units) != 1:
                return {}
            unit = units.pop()
        factor, columns = table.factor(field, unit), {}
        result = relation.result if relation and field == "failure_rate" else None
        if relation and result is not None and measure_of(table.headers[result]) != "mtbf":
            columns[result] = field, factor * relation.scale, unit if relation.scale == 1 else ""
        for column in other_rate_columns(table) if field == "failure_rate" else ():
            if roles_of(table.headers[column]) & {"line", "mode"} and column not in columns:
                own = split_header(table.headers[column])[1] or unit
                columns[column] = field, per_hour(own) or factor, own
        columns[table.column(field)] = field, factor, unit
        if field != "mtbf" and "mtbf" in table:
            columns[table.column("mtbf")] = (
                "mtbf",
                table.factor("mtbf", table.unit("mtbf")),
                table.unit("mtbf"),
            )
        return columns

    @cached_property
    def _rounding(self) -> Array:
        """The share by which each node's rate may have been rounded."""
        column, rounding = self._table.column(self._field), np.zeros(len(self._tree))
        cells = [self._table.cell(row, column) for row in self._table.rows]
        np.maximum.at(rounding, self._data.owner, [rounding_of(cell) for cell in cells])
        return rounding

    def _rate_per(
        self, relation: Relation | None, misses: Callable[[str], int], rates: Array
    ) -> str:
        """Return "unit", "line" or "system". ``misses`` counts the totals that a reading misses."""
        table = self._table
        if table.options.rate_per or (self._tree.copies[self._tree.is_part] == 1).all():
            return table.options.rate_per or "unit"
        column = table.column(self._field)
        said = roles_of(table.headers[column]) & {"line", "unit"}
        by_header = said.pop() if len(said) == 1 else None
        gain = 0 if relation else misses("unit") - misses("line")
        if relation:
            reading, reason = relation.reading, "the other columns show"
        elif by_header == "unit" or (by_header and not gain):
            reading, reason = by_header, "the header says"
        elif gain:
            reading, reason = "line" if gain > 0 else "unit", "the stated totals show"
        else:
            return "unit"
        is_contradicted = by_header not in (None, reading)
        if reading == "line" and not relation:
            reading = self._line_or_system(misses, rates)
        text = f"Each value in {table.title(column)} is for {_MEANINGS[reading]}, as {reason}"
        if is_contradicted:
            table.messages.warn(
                f"{text}, against its header. Settle it with --rate-per unit or --rate-per line"
            )
        else:
            table.messages.note(f"{text}.")
        return reading

    def _line_or_system(self, misses: Callable[[str], int], rates: Array) -> str:
        """A line's total may also take in the quantities of the assemblies above it."""
        tree, gain = self._tree, misses("line") - misses("system")
        repeated_assemblies = tree.is_assembly & (tree.quantity > 1)
        plain_sums = tree.sum_of_parts(rates, counted=False)
        if (
            gain
            or not np.isclose(rates, plain_sums, rtol=_ROUNDING, atol=0)[repeated_assemblies].any()
        ):
            return "system" if gain > 0 else "line"
        self._table.messages.warn(
            "An assembly of several units has the plain sum of its lines as its total, so those "
            "are read as covering all its units. Settle it with --rate-per system or --rate-per "
            "line"
        )
        return "system"

    @cached_property
    def _inverse_mtbfs(self) -> Array:
        if self._field == "mtbf" or "mtbf" not in self._table:
            return np.full(len(self._tree), np.nan)
        return 1 / self._data.one_each(
            "mtbf", self._data.by_row("mtbf", np.ones(len(self._tree), bool))
        )

    def _with_mtbfs(self, rates: Array, units: Array) -> Array:
        """Return the rates of one unit, given the ``units`` that each is for.

        A column of MTBFs fills their gaps, and must agree with them.
        """
        inverse, quantity = self._inverse_mtbfs, self._tree.quantity

        def differs(other: Array) -> Array:
            return np.asarray((other > _AGREEMENT * inverse) | (inverse > _AGREEMENT * other))

        odd = differs(rates) & differs(rates / units) & differs(rates / units * quantity)
        odd &= self._tree.is_part
        if (node := first(odd)) is not None:
            raise InputError(
                f"{self._data.place(node, 'mtbf')}: this MTBF means a failure rate of "
                f"{inverse[node]:.3g} an hour, but the row gives {rates[node]:.3g}. Check the "
                "units, or leave one column out, as in --column mtbf="
            )
        return np.where(np.isnan(rates), inverse, rates / units)

    def _reconcile(self, totals: StatedTotals, rates: Array) -> None:
        is_complete = (
            self._table.options.skip_unrated or not np.isnan(rates[self._tree.is_part]).any()
        )
        if not totals.statements or not is_complete:
            return
        if differences := totals.differences(rates, self._rounding):
            self._table.messages.warn(
                f"The sheet's totals differ from its parts: {listed(differences, '; ')}. The "
                "parts' own figures are used."
            )
        else:
            self._table.messages.note("The totals that the sheet states agree with its parts.")

    def _with_probabilities(self, rates: Array) -> None:
        """Let reliabilities, and then unreliabilities, stand in for the rates that are missing."""
        table, parts = self._table, self._tree.is_part
        works = np.full(len(rates), np.nan)
        if "reliability" in table and np.isnan(rates[parts]).any():
            works = self._probabilities("reliability")
        fails = self._unreliabilities(works, parts & np.isnan(rates))
        if np.isnan(works).all() and np.isnan(fails).all():
            self.lives = (ConstantRate(rates),)
            return
        stated = MissionReliability(works, fails)
        hazards = stated.relative_hazard(rates)
        if self._field in PROBABILITIES:
            self._reconcile_probabilities(hazards)
        # "Reliability (1 year)" holds for that time, not for the mission.
        for field, read_hours, noun, nodes in (
            ("unreliability", hours_covered, "unreliabilities", np.isnan(works)),
            ("reliability", hours_in, "reliabilities", ~np.isnan(works)),
        ):
            if field in table.used and (hours := read_hours(table.unit(field))):
                table.messages.note(f"The present {noun} are for {hours:g} h.")
                rates = np.where(np.isnan(rates) & nodes, hazards / hours, rates)
        self.lives = (ConstantRate(rates), stated)

    def _probabilities(self, field: str) -> Array:
        return self._data.one_each(field, self._data.by_row(field, self._may_lack))

    def _unreliabilities(self, works: Array, unrated: Array) -> Array:
        """Return the unreliabilities that count, given the parts that have no rate."""
        if self._field == "unreliability":
            return self._probabilities("unreliability")
        heads = [rows[0] if rows else self._table.top for rows in self._data.rows]
        fails = second_side(
            self._table, heads, works, unrated, lambda: self._probabilities("unreliability")
        )
        if "reliability" in self._table.used:
            warn_of_lost_nines(self._table, np.array(heads)[unrated & np.isnan(fails)].tolist())
        return fails

    def _reconcile_probabilities(self, hazards: Array) -> None:
        column, factor = self._table.column(self._field), 1.0
        if self._field == "reliability":
            self._rounding *= 1 / np.maximum(np.nan_to_num(hazards), MAGNITUDE.low)
        else:
            factor = unreliability_factor(self._table, column)
        columns = {column: (self._field, factor, "" if factor == 1 else "%")}
        self._reconcile(StatedTotals(self._tree, self._data, columns), hazards)
