"""The fuzzy reasoning Petri net (Hong et al. 2017, Section 3.2)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from relmoo.common import FRACTION, Array, at, choice, number
from relmoo.errors import InputError


@dataclass(frozen=True)
class Rule:
    """If all the inputs hold (or any, with ``gate="or"``), every output does.

    The outputs get the least (or largest) truth degree of the inputs times the confidence.
    """

    inputs: Sequence[str]
    outputs: Sequence[str]
    confidence: float = 1.0
    gate: str = "and"
    name: str = ""

    def __post_init__(self) -> None:
        for side in ("inputs", "outputs"):
            places = getattr(self, side)
            object.__setattr__(self, side, (places,) if isinstance(places, str) else tuple(places))


class Firing(NamedTuple):
    """One rise of a place's truth degree."""

    step: int
    rule: str
    place: str
    truth: float


@dataclass(frozen=True)
class Reasoning:
    """The final truth degree of every place, and each rise on the way there."""

    truth: Mapping[str, float]
    trace: tuple[Firing, ...]

    def weights(self, places: Iterable[str]) -> Array:
        """Return the places' truth degrees, scaled to sum to 1 (Eq. 8)."""
        degrees = np.array([self.truth[choice("place", place, self.truth)] for place in places])
        if not degrees.any():
            raise InputError(
                "no failure reaches any subsystem: all their truth degrees are 0, "
                "so they give no weights"
            )
        weights: Array = degrees / degrees.sum()
        return weights


class PetriNet:
    """Places with truth degrees, and rules that carry them on. Cycles are allowed.

    ``places`` maps every place to its starting truth degree; ``None`` counts as 0.

    Examples
    --------
    >>> places = {"leak": 0.8, "dust": 0.5, "stop": None}
    >>> net = PetriNet(places, [Rule(["leak", "dust"], ["stop"], confidence=0.9)])
    >>> net.reason().truth["stop"]
    0.45
    """

    def __init__(self, places: Mapping[str, float | None], rules: Iterable[Rule]) -> None:
        self.places: dict[str, float] = {}
        for place, truth in places.items():
            with at(f"place {place!r}"):
                self.places[place] = 0.0 if truth is None else number("truth", truth, FRACTION)
        self.rules = tuple(self._checked(rule, k) for k, rule in enumerate(rules, 1))

    def _checked(self, rule: Rule, position: int) -> Rule:
        with at(f"rule {rule.name!r}" if rule.name else f"rule {position}"):
            if not rule.inputs or not rule.outputs:
                raise InputError("a rule needs at least one input and one output")
            for place in (*rule.inputs, *rule.outputs):
                choice("place", place, self.places)
            return Rule(
                rule.inputs,
                rule.outputs,
                number("confidence", rule.confidence, FRACTION),
                choice("gate", rule.gate, ("and", "or")),
                rule.name or f"rule {position}",
            )

    @classmethod
    def from_fault_tree(
        cls,
        events: Mapping[str, float | None],
        gates: Mapping[str, tuple[str, Sequence[str]]],
        *,
        confidence: Mapping[str, float] | None = None,
    ) -> "PetriNet":
        """Convert a fault tree: an AND gate is one rule, and an OR gate one rule an input.

        ``events`` maps basic events to truth degrees, and ``gates`` maps each other event to
        ``("and" or "or", inputs)``. A gate that ``confidence`` leaves out has confidence 1.
        """
        confidence = confidence or {}
        for name in confidence:
            choice("gate", name, gates)
        places = {**dict.fromkeys(gates), **events}
        rules = []
        for name, (gate, inputs) in gates.items():
            with at(f"gate {name!r}"):
                if name in events:
                    raise InputError("this name is also a basic event")
                if not inputs:
                    raise InputError("a gate needs at least one input")
                causes = [choice("event", event, places) for event in inputs]
                is_and = choice("gate type", gate, ("and", "or")) == "and"
                trust = number("confidence", confidence.get(name, 1.0), FRACTION)
            for group in [causes] if is_and else [[cause] for cause in causes]:
                rules.append(Rule(group, [name], trust, name=name))
        try:
            TopologicalSorter({name: gate[1] for name, gate in gates.items()}).prepare()
        except CycleError as error:
            raise InputError(f"the fault tree has a cycle: {' -> '.join(error.args[1])}") from None
        return cls(places, rules)

    def reason(self) -> Reasoning:
        """Fire all rules at once, step after step, until nothing rises (Eq. 7).

        No confidence exceeds 1, so going round a cycle gains nothing, and there are at most as
        many steps as places.
        """
        readers = defaultdict(list)
        for k, rule in enumerate(self.rules):
            for place in rule.inputs:
                readers[place].append(k)
        truth = dict(self.places)
        trace: list[Firing] = []
        due = set(range(len(self.rules)))
        step = 0
        while due:
            step += 1
            rises: dict[str, Firing] = {}
            for rule in (self.rules[k] for k in sorted(due)):
                combine = min if rule.gate == "and" else max
                degree = combine(truth[place] for place in rule.inputs) * rule.confidence
                for place in rule.outputs:
                    if degree > (rises[place].truth if place in rises else truth[place]):
                        rises[place] = Firing(step, rule.name, place, degree)
            truth.update({place: firing.truth for place, firing in rises.items()})
            trace.extend(rises.values())
            due = {k for place in rises for k in readers[place]}
        return Reasoning(truth, tuple(trace))
