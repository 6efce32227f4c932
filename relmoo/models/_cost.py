"""Model files of the kind "cost-reliability" (Hong et al. 2017)."""

from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field

from relmoo.common import (
    FRACTION,
    RELIABILITY,
    Array,
    at,
    choice,
    column,
    number,
    unique,
)
from relmoo.errors import InputError
from relmoo.formats import Name, Names, Rows, Schema, read_structure
from relmoo.models._fields import Score, all_or_none
from relmoo.models._model import Sweep
from relmoo.models._system_model import Member, SystemModel
from relmoo.problems import CostReliability, RobustCostReliability
from relmoo.problems.internal import cost_problem
from relmoo.solving import Solution, caution_sweep
from relmoo.solving.internal import CAUTIONS
from relmoo.systems import Structure
from relmoo.systems.internal import (
    Life,
    Mission,
    MissionReliability,
    RecordData,
    Target,
    required_target,
)
from relmoo.uncertainty import Interval
from relmoo.weighting import (
    SIX_FACTORS,
    PetriNet,
    Reasoning,
    Rule,
    six_factor_score,
    six_factor_weights,
)


class _Subsystem(Member):
    r_min: float
    r_max: float
    feasibility: float
    purchase_cost: float
    maintenance_difficulty: float
    development_weight: float | None = None
    complexity: Score | None = None
    state_of_the_art: Score | None = None
    criticality: Score | None = None
    operating_time: Score | None = None
    maintainability: Score | None = None
    environment: Score | None = None
    failure_weight: float | None = None
    failure_place: Name | None = None


class _Place(Schema):
    name: Name
    truth: float | None = None
    description: str = ""


class _Rule(Schema):
    name: str = ""
    inputs: Names = Field(alias="if")
    outputs: Names = Field(alias="then")
    confidence: float = 1.0
    gate: str = "and"


class _Gate(Schema):
    name: Name
    gate: str
    inputs: Names
    confidence: float = 1.0


def _truths(places: list[_Place], noun: str) -> dict[str, float | None]:
    unique((place.name for place in places), noun)
    return {place.name: place.truth for place in places}


class _PetriNet(Schema):
    places: Rows[_Place]
    rules: list[_Rule] = Field(default_factory=list)

    def net(self) -> PetriNet:
        unique((rule.name for rule in self.rules if rule.name), "rule")
        return PetriNet(_truths(self.places, "place"), [Rule(**dict(rule)) for rule in self.rules])


class _FaultTree(Schema):
    events: Rows[_Place]
    gates: Rows[_Gate]

    def net(self) -> PetriNet:
        unique((gate.name for gate in self.gates), "gate")
        return PetriNet.from_fault_tree(
            _truths(self.events, "event"),
            {gate.name: (gate.gate, gate.inputs) for gate in self.gates},
            confidence={gate.name: gate.confidence for gate in self.gates},
        )


class CostReliabilityModel(SystemModel):
    KIND = "cost-reliability"
    REPORT = "cost"

    target: float | None = None
    target_unreliability: float | None = None
    time_limit: float = 60.0
    budget: float | None = None
    caution: float = 0.5
    robust: bool = False
    cost_unit: str = ""
    objectives: Names = Field(default_factory=lambda: ["cost", "unreliability"])
    subsystems: Rows[_Subsystem]
    assemblies: list[Member] = Field(default_factory=list)
    structure: dict[str, Any] | None = None
    petri_net: _PetriNet | None = None
    fault_tree: _FaultTree | None = None

    @cached_property
    def scores(self) -> list[dict[str, Any]] | None:
        """Each subsystem's six scores, unless development weights are given directly."""
        rows = [
            {key: getattr(row, key) for key in SIX_FACTORS if getattr(row, key) is not None}
            for row in self.subsystems
        ]
        self._require_one_source(
            "development_weight", any(rows), f"the scores {', '.join(SIX_FACTORS)}"
        )
        return rows if any(rows) else None

    @cached_property
    def reasoning(self) -> Reasoning | None:
        """The net's result, unless failure weights are given directly."""
        if self.petri_net and self.fault_tree:
            raise InputError("give petri_net or fault_tree, not both")
        logic = self.petri_net or self.fault_tree
        self._require_one_source("failure_weight", logic is not None, "a petri_net or fault_tree")
        if logic is None:
            return None
        with at("petri_net" if self.petri_net else "fault_tree"):
            return logic.net().reason()

    @cached_property
    def failure_places(self) -> list[str]:
        return [row.failure_place or row.name for row in self.subsystems]

    def _require_one_source(self, key: str, has_evidence: bool, evidence: str) -> None:
        """Require a weight either to be given for every subsystem, or to follow from evidence."""
        for row in self.subsystems:
            if has_evidence and getattr(row, key) is not None:
                raise InputError(
                    f"subsystem {row.name!r}: {key} is given, and the model also has {evidence}; "
                    "use one of the two ways for all subsystems"
                )
        if not has_evidence and all_or_none(self.subsystems, key) is None:
            raise InputError(f"subsystem {self.names[0]!r}: give {key}, or {evidence}")

    def _column(self, key: str) -> Array:
        return np.array([getattr(row, key) for row in self.subsystems])

    def _failure_weights(self) -> Array:
        if self.reasoning is None:
            return self._column("failure_weight")
        for name, place in zip(self.names, self.failure_places, strict=True):
            with at(f"subsystem {name!r}, failure_place"):
                choice("place", place, self.reasoning.truth)
        return self.reasoning.weights(self.failure_places)

    @cached_property
    def combined_scores(self) -> list[Interval]:
        """Each subsystem's six scores as one interval."""
        return [six_factor_score(scores) for scores in self.scores or ()]

    @property
    def report_name(self) -> str:
        return "robust" if self.robust else "cost"

    def sweep(self, solution: Solution) -> Sweep | None:
        if self.scores is None:
            return None
        if self.robust:
            # No caution moves a robust design, so compare it with the plain one at its own.
            plain = self.model_copy(update={"robust": False, "budget": solution.problem.budget})
            return Sweep.of("caution", caution_sweep(plain.problem_at, [self.caution]))
        cautions = sorted({*CAUTIONS, self.caution})
        if not any(score.low for score in self.combined_scores):
            # At caution 0 every subsystem would score 0, which gives no weights.
            cautions.remove(0.0)
        return Sweep.of("caution", caution_sweep(self.problem_at, cautions))

    @property
    def system_target(self) -> Target:
        return required_target(self.target, self.target_unreliability)

    def _lives(self, data: RecordData) -> tuple[Life, ...]:
        column("r_min", self._column("r_min"), RELIABILITY, self.names)
        return (MissionReliability(data.values("r_min")),)

    def _structure(self) -> Structure | None:
        return read_structure(self.structure, self.names)

    def problem(self) -> CostReliability:
        return self.problem_at(self.caution)

    def development_weights(self, caution: float) -> Array:
        number("caution", caution, FRACTION)
        if self.scores is None:
            return self._column("development_weight")
        return six_factor_weights(self.scores, caution=caution, names=self.names)

    def _robust_arguments(self) -> dict[str, Any]:
        if self.scores is None:
            raise InputError(
                "robust = true takes the worst cost over the experts' intervals, but this model "
                "gives each development_weight as one number. Give the six scores instead, as "
                "[low, high] where they are vague"
            )
        return {"kind": RobustCostReliability, "scores": self.combined_scores}

    def problem_at(self, caution: float) -> CostReliability:
        self._refuse_redundancy()
        weights = self.development_weights(caution)
        return cost_problem(
            Mission(self.system, self.system_target),
            r_max=self._column("r_max"),
            feasibility=self._column("feasibility"),
            purchase_cost=self._column("purchase_cost"),
            maintenance_difficulty=self._column("maintenance_difficulty"),
            development_weight=weights,
            failure_weight=self._failure_weights(),
            budget=self.budget,
            objectives=self.objectives,
            time_limit=self.time_limit,
            **(self._robust_arguments() if self.robust else {}),
        )
