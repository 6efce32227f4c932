"""Carries the parts' hazards up to the system as formulas, one labelled step a row.

The steps are those of ``systems``: hazards add up in series, a group has a closed form or a
Markov chain, and a structure is a decision diagram.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from relmoo.systems.internal import TOP, Gate, System, modules_of
from relmoo.workbooks._expressions import (
    Expression,
    call,
    exp,
    failure_probability,
    hazard_of,
    larger,
    literal,
    log_of_one_plus,
    total,
)
from relmoo.workbooks._grid import Grid

#: More cells than this on one sheet make a workbook slow to write, to open and to edit.
MOST_CELLS = 60_000
_TINY = 1e-300


class NoFormulaError(Exception):
    """The system's figure cannot be written as formulas. The message says why."""


class Steps:
    """Fills one column of a sheet from the top down, with each row's label in the first."""

    def __init__(self, grid: Grid, row: int, column: int = 1, is_limited: bool = True) -> None:
        self.grid, self.row, self._column, self._is_limited = grid, row, column, is_limited

    def add(self, label: str, formula: Expression | float) -> Expression:
        if self._is_limited and len(self.grid.cells) > MOST_CELLS:
            raise NoFormulaError(f"it would take more than {MOST_CELLS:,} cells")
        self.grid.put(self.row, 0, label)
        self.row += 1
        return self.grid.put(self.row - 1, self._column, formula)

    def summed(self, label: str, terms: Sequence[tuple[str, Expression]]) -> Expression:
        """Set the terms one below the other, as a formula can name only so many cells."""
        if len(terms) == 1:
            return self.add(label, terms[0][1])
        return self.add(label, total([self.add(*term) for term in terms]))


class Flow(NamedTuple):
    """A hazard, -ln R or -ln A; and where they are needed, the failures in an hour of uptime."""

    hazard: Expression
    failures: Expression | None = None


class _Odds(NamedTuple):
    """The chances of working and of failing, and how often working turns into failing."""

    works: Expression
    fails: Expression
    frequency: Expression


class Carrier:
    """``unit`` gives the flow of one unit of a part. With ``is_repaired``, hazards are -ln A.

    ``merged`` may give the nodes that a parent holds as fewer terms, and the nodes that are left.
    """

    def __init__(
        self,
        system: System,
        steps: Steps,
        unit: Callable[[int], Flow],
        is_repaired: bool = False,
        merged: Callable[[int, list[int]], tuple[list[Flow], list[int]]] | None = None,
    ) -> None:
        self._system, self._steps, self._unit_of_part = system, steps, unit
        self._is_repaired, self._merged = is_repaired, merged
        self._children: dict[int, list[int]] = defaultdict(list)
        for node, parent in enumerate(system.tree.parent.tolist()):
            self._children[parent].append(node)

    def whole(self) -> Flow:
        structure = self._system.structure
        if structure is None:
            return self.unit(TOP)
        parts = self._system.tree.is_part.nonzero()[0].tolist()
        flows = {position: self._all_units(node) for position, node in enumerate(parts)}
        gates, factors = modules_of(structure)
        needed = [ref for ref in factors if ref < 0]
        for ref in needed:
            needed += [inner for inner in gates[~ref].inputs if inner < 0]

        def name(ref: int) -> str:
            return self._name(parts[ref]) if ref >= 0 else f"Block {-ref}"

        for ref in sorted(needed, reverse=True):
            inputs = [(name(inner), flows[inner]) for inner in gates[~ref].inputs]
            if gates[~ref].in_series:
                flows[ref] = self._series(name(ref), inputs)
            else:
                flows[ref] = self._diagram(name(ref), gates[~ref], inputs)
        return self._series("The system", [(name(ref), flows[ref]) for ref in factors])

    def _name(self, node: int) -> str:
        return "The system" if node == TOP else self._system.tree.labels[node]

    def unit(self, node: int) -> Flow:
        """Return the flow of one unit of a node."""
        if node not in self._children:
            return self._unit_of_part(node)
        sums: list[Flow] = []
        children = self._children[node]
        if self._merged:
            sums, children = self._merged(node, children)
        terms = [(f"{self._name(node)}, parts in series", flow) for flow in sums]
        terms += [(f"{self._name(own)}, all units", self._all_units(own)) for own in children]
        return self._series(self._name(node), terms)

    def _series(self, name: str, terms: Sequence[tuple[str, Flow]]) -> Flow:
        hazards = [(f"{label}: hazard", flow.hazard) for label, flow in terms]
        hazard = self._steps.summed(f"{name}: hazard", hazards)
        rates = [
            (f"{label}: failures an hour", own.failures) for label, own in terms if own.failures
        ]
        return Flow(
            hazard, self._steps.summed(f"{name}: failures an hour", rates) if rates else None
        )

    def _all_units(self, node: int) -> Flow:
        unit, quantity = self.unit(node), float(self._system.tree.quantity[node])
        if not self._system.groups.spares[node]:
            return Flow(quantity * unit.hazard, unit.failures and quantity * unit.failures)
        if self._is_repaired:
            return self._repaired_group(node, unit)
        return Flow(self._group(node, unit.hazard))

    def _rules(self, node: int) -> tuple[int, int, float]:
        groups = self._system.groups
        spares = int(groups.spares[node])
        needed = int(self._system.tree.quantity[node]) - spares
        return needed, spares, float(groups.common_cause[node])

    def _group(self, node: int, unit: Expression) -> Expression:
        """The binomial tail of active units, or the Poisson tail of cold ones."""
        from scipy.special import betainc, gammainc, gammaincc

        name, add = self._name(node), self._steps.add
        needed, spares, beta = self._rules(node)
        alone = add(f"{name}: hazard of one unit on its own", (1 - beta) * unit)
        if not self._system.groups.is_cold[node]:

            def tail(x: Expression, a: int, b: int) -> Expression:
                return call("BETADIST", lambda x, a, b: betainc(a, b, x), x, a, b)

            one = add(f"{name}: chance that one unit fails", failure_probability(alone))
            fails, works = tail(one, spares + 1, needed), tail(exp(-alone), needed, spares + 1)
        elif self._system.blocks.is_exponential[node]:
            shocks = needed * alone
            fails = call("GAMMADIST", lambda x, a, *_: gammainc(a, x), shocks, spares + 1, 1, 1)
            works = call("POISSON", lambda k, x, _: gammaincc(k + 1, x), spares, shocks, 1)
        else:
            raise NoFormulaError(
                "standby units that wear out, or that hold spares of their own, have no closed form"
            )
        hazard = hazard_of(add(f"{name}: chance that too many fail", fails), works)
        return beta * unit + hazard if beta else hazard

    def _repaired_group(self, node: int, unit: Flow) -> Flow:
        """The weights of the chain's states, as in ``systems/_repair.py``."""
        name, add = self._name(node), self._steps.add
        needed, spares, beta = self._rules(node)
        hazard = add(f"{name}: hazard of one unit", unit.hazard)
        ratio = add(f"{name}: MTTR / MTBF of one unit", failure_probability(hazard) * exp(hazard))
        weights, flows = [add(f"{name}: weight of the state with 0 failed", 1)], []
        for failed in range(needed + spares):
            left = needed + spares - failed
            running = min(needed, left) if self._system.groups.is_cold[node] else left
            flow = running * (1 - beta) * weights[-1]
            flows.append(flow + beta * total(weights) if beta else flow)
            label = f"{name}: weight of the state with {failed + 1} failed"
            weights.append(add(label, ratio * flows[-1] / (failed + 1)))
        up = add(f"{name}: weight of the states that work", total(weights[: spares + 1]))
        down = add(f"{name}: downtime over uptime", total(weights[spares + 1 :]) / up)
        return Flow(log_of_one_plus(down), unit.failures and unit.failures * flows[spares] / up)

    def _diagram(self, name: str, gate: Gate, inputs: Sequence[tuple[str, Flow]]) -> Flow:
        add, zero, one = self._steps.add, literal(0), literal(1)
        counts_failures = inputs[0][1].failures is not None
        tested = []
        for label, flow in inputs:
            hazard = add(f"{label}: hazard", flow.hazard)
            works = add(f"{label}: chance that it works", exp(-hazard))
            fails = add(f"{label}: chance that it fails", failure_probability(hazard))
            tested.append(_Odds(works, fails, works * flow.failures if flow.failures else zero))
        nodes = [_Odds(zero, one, zero), _Odds(one, zero, zero)]
        for case, row in enumerate(gate.as_diagram().nodes, 1):
            position, if_works, if_fails = row.tolist()
            test, good, bad = tested[position], nodes[if_works], nodes[if_fails]
            label, frequency = f"{name}, case {case}", zero
            works = add(f"{label}: works", test.works * good.works + test.fails * bad.works)
            fails = add(f"{label}: fails", test.works * good.fails + test.fails * bad.fails)
            if counts_failures:
                later = test.works * good.frequency + test.fails * bad.frequency
                frequency = test.frequency * (bad.fails - good.fails) + later
                frequency = add(f"{label}: failures an hour", frequency)
            nodes.append(_Odds(works, fails, frequency))
        top = nodes[-1]
        failures = top.frequency / larger(top.works, _TINY) if counts_failures else None
        return Flow(hazard_of(top.fails, top.works), failures)
