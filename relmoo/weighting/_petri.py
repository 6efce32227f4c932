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
    """A rule of a fuzzy Petri net: if its inputs hold, then so do all of its outputs.

    The outputs get the least truth degree of the inputs, or for an OR rule the largest, times the
    rule's confidence. Each parameter is also an attribute. :class:`PetriNet` checks the values.

    Parameters
    ----------
    inputs : sequence of str or str
        The places that are the causes, at least one. They are kept as a tuple.
    outputs : sequence of str or str
        The places that are the effects, at least one. They are kept as a tuple.
    confidence : float, default 1.0
        How far the rule is trusted, from 0 to 1.
    gate : {"and", "or"}, default "and"
        Whether all inputs must hold, or any one of them.
    name : str, default ""
        The rule's name in messages and traces. A net numbers the rules that have none.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), *Reliability-Based and Cost-Oriented Product Optimization
    Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and Cultural-Based DMOPSO
    Using Crowding Distance Sorting*, Section 3.2.

    Examples
    --------
    >>> Rule(["leak", "dust"], "stop", confidence=0.9).outputs
    ('stop',)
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
    """The truth degrees that a fuzzy Petri net reaches, and how it reached them.

    :meth:`PetriNet.reason` returns it. Each parameter is also an attribute.

    Parameters
    ----------
    truth : mapping of str to float
        The final truth degree of every place, from 0 to 1.
    trace : tuple of named tuples
        Each rise of a truth degree, in order: its ``step``, counted from 1, the name of the
        ``rule``, the ``place``, and the new ``truth`` degree.

    Examples
    --------
    >>> net = PetriNet({"leak": 0.8, "stop": None}, [Rule("leak", "stop", confidence=0.5)])
    >>> net.reason().trace
    (Firing(step=1, rule='rule 1', place='stop', truth=0.4),)
    """

    truth: Mapping[str, float]
    trace: tuple[Firing, ...]

    def weights(self, places: Iterable[str]) -> Array:
        """Return failure weights: the truth degrees of some places, scaled to sum to 1.

        Parameters
        ----------
        places : iterable of str
            The place that stands for each subsystem's failure.

        Returns
        -------
        numpy.ndarray
            One weight for each of the places, in their order.

        Raises
        ------
        InputError
            If a place is unknown, or all their truth degrees are 0.

        References
        ----------
        Hong, Feng, Li, Tian and Tan (2017), *Reliability-Based and Cost-Oriented Product
        Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
        Cultural-Based DMOPSO Using Crowding Distance Sorting*, Eq. 8.

        Examples
        --------
        >>> reasoning = PetriNet({"pump": 0.75, "valve": 0.25, "dust": 0.9}, []).reason()
        >>> reasoning.weights(["pump", "valve"]).tolist()
        [0.75, 0.25]
        """
        degrees = np.array([self.truth[choice("place", place, self.truth)] for place in places])
        if not degrees.any():
            raise InputError(
                "no failure reaches any subsystem: all their truth degrees are 0, "
                "so they give no weights"
            )
        weights: Array = degrees / degrees.sum()
        return weights


class PetriNet:
    """A fuzzy reasoning Petri net, which carries truth degrees from causes to their effects.

    A place is an event, such as a failure, and its truth degree says how far it is believed to
    occur. Rules lead from places to other places, and may form cycles.

    Parameters
    ----------
    places : mapping of str to float or None
        Every place's truth degree at the start, from 0 to 1. None counts as 0.
    rules : iterable of Rule
        The rules between those places.

    Attributes
    ----------
    places : dict of str to float
        The truth degrees at the start.
    rules : tuple of Rule
        The rules, each with a name.

    Raises
    ------
    InputError
        If a number is out of range, or a rule has no input, no output, an unknown place or an
        unknown gate.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), *Reliability-Based and Cost-Oriented Product Optimization
    Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and Cultural-Based DMOPSO
    Using Crowding Distance Sorting*, Section 3.2.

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
        """Convert a fault tree to a net.

        An AND gate becomes one rule, and an OR gate becomes one rule for each of its inputs.

        Parameters
        ----------
        events : mapping of str to float or None
            Each basic event's truth degree, from 0 to 1. None counts as 0.
        gates : mapping of str to tuple
            For each other event, its gate's type, ``"and"`` or ``"or"``, and a list of its inputs.
        confidence : mapping of str to float, optional
            Each gate's confidence, from 0 to 1. A gate that is left out has a confidence of 1.

        Returns
        -------
        PetriNet
            A net with one place for each event and each gate.

        Raises
        ------
        InputError
            If a name is unknown or is both an event and a gate, a gate has no input, a number is
            out of range, or the tree has a cycle.

        Examples
        --------
        >>> gates = {"stop": ("or", ["leak", "dust"])}
        >>> PetriNet.from_fault_tree({"leak": 0.8, "dust": 0.5}, gates).reason().truth["stop"]
        0.8
        """
        confidence = confidence or {}
        for name in confidence:
            choice("gate", name, gates)
        places = {**dict.fromkeys(gates), **events}
        rules: list[Rule] = []
        for name, (gate, inputs) in gates.items():
            with at(f"gate {name!r}"):
                if name in events:
                    raise InputError("this name is also a basic event")
                if not inputs:
                    raise InputError("a gate needs at least one input")
                causes = [choice("event", event, places) for event in inputs]
                is_and = choice("gate type", gate, ("and", "or")) == "and"
                gate_confidence = number("confidence", confidence.get(name, 1.0), FRACTION)
            groups = [causes] if is_and else [[cause] for cause in causes]
            rules += [Rule(group, [name], gate_confidence, name=name) for group in groups]
        try:
            TopologicalSorter({name: gate[1] for name, gate in gates.items()}).prepare()
        except CycleError as error:
            raise InputError(f"the fault tree has a cycle: {' -> '.join(error.args[1])}") from None
        return cls(places, rules)

    def reason(self) -> Reasoning:
        """Fire all rules at once, step after step, until no truth degree rises.

        No confidence exceeds 1, so going round a cycle gains nothing, and there are at most as
        many steps as places. The net itself is not changed.

        Returns
        -------
        Reasoning
            The final truth degrees, and each rise on the way to them.

        References
        ----------
        Hong, Feng, Li, Tian and Tan (2017), *Reliability-Based and Cost-Oriented Product
        Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
        Cultural-Based DMOPSO Using Crowding Distance Sorting*, Eq. 7.

        Examples
        --------
        >>> rules = [Rule("leak", "heat", 0.5), Rule("heat", "stop", 0.5)]
        >>> PetriNet({"leak": 0.8, "heat": None, "stop": None}, rules).reason().truth
        {'leak': 0.8, 'heat': 0.4, 'stop': 0.2}
        """
        rules_reading = defaultdict(list)
        for k, rule in enumerate(self.rules):
            for place in rule.inputs:
                rules_reading[place].append(k)
        truth = dict(self.places)
        trace: list[Firing] = []
        # Only a rule with an input that has just risen can raise anything further.
        due = set(range(len(self.rules)))
        step = 0
        while due:
            step += 1
            rises: dict[str, Firing] = {}
            for rule in (self.rules[k] for k in sorted(due)):
                combine = min if rule.gate == "and" else max
                degree = combine(truth[place] for place in rule.inputs) * rule.confidence
                for place in rule.outputs:
                    highest = rises[place].truth if place in rises else truth[place]
                    if degree > highest:
                        rises[place] = Firing(step, rule.name, place, degree)
            truth.update({place: firing.truth for place, firing in rises.items()})
            trace.extend(rises.values())
            due = {k for place in rises for k in rules_reading[place]}
        return Reasoning(truth, tuple(trace))
