"""Model files of the kind "fuzzy-fma" (Ren and Chen 2019)."""

from functools import cached_property
from typing import Any

from relmoo._checks import POSITIVE, Array, at, number, unique
from relmoo.models._model import SubsystemsModel
from relmoo.models._schema import Fuzzy, Name, Opinions, Rows, Schema, gathered, one_of
from relmoo.problems import FuzzyFMA
from relmoo.uncertainty import SEVEN_TERMS, LinguisticScale, Triangular
from relmoo.weighting import kim_shares, rpn_shares, traditional_shares, yadav_rates

UNIT_RATINGS = ("state_of_the_art", "environment", "intricacy")
MODE_RATINGS = ("severity", "occurrence")


class _Unit(Schema):
    name: Name
    function: str = ""
    motion: str = ""
    state_of_the_art: Opinions
    environment: Opinions
    intricacy: Opinions
    failure_rate: float | None = None
    difficulty: float | None = None


class _Mode(Schema):
    subsystem: Name
    name: str = ""
    severity: Opinions
    occurrence: Opinions


class _Term(Schema):
    term: Name
    name: str = ""
    value: Fuzzy


class FuzzyFMAModel(SubsystemsModel):
    KIND = "fuzzy-fma"

    target_failure_rate: float | None = None
    target_mtbf: float | None = None
    risk_weight: float = 0.5
    risk_coefficient: float = 1.5
    effort_coefficient: float = 0.996
    cost_ceiling: float | None = None
    severity_coefficient: float = 0.8
    proportional_rpn: bool = False
    scale: Rows[_Term] | None = None
    subsystems: Rows[_Unit]
    failure_modes: Rows[_Mode]

    @cached_property
    def terms(self) -> LinguisticScale:
        if self.scale is None:
            return SEVEN_TERMS
        with at("scale"):
            unique((row.term for row in self.scale), "term")
            values = {row.term: row.value for row in self.scale}
            return LinguisticScale(values, {row.term: row.name for row in self.scale})

    @cached_property
    def modes(self) -> list[list[_Mode]]:
        return self.by_subsystem(self.failure_modes, "failure mode")

    @cached_property
    def ratings(self) -> dict[str, Any]:
        """The experts' averages, as FuzzyFMA takes them."""
        lists = [getattr(row, key) for row in self.subsystems for key in UNIT_RATINGS]
        lists += [getattr(row, key) for row in self.failure_modes for key in MODE_RATINGS]
        experts = max(map(len, lists))

        def mean(row: Any, key: str, place: str) -> Triangular:
            given = getattr(row, key)
            return self.terms.average(given + [None] * (experts - len(given)), f"{place}, {key}")

        found: dict[str, Any] = {
            key: [mean(unit, key, f"subsystem {unit.name!r}") for unit in self.subsystems]
            for key in UNIT_RATINGS
        }
        for key in MODE_RATINGS:
            found[key] = [
                [
                    mean(
                        mode, key, f"subsystem {mode.subsystem!r}, failure mode {mode.name or k!r}"
                    )
                    for k, mode in enumerate(modes, 1)
                ]
                for modes in self.modes
            ]
        return found

    def problem(self) -> FuzzyFMA:
        key, value = one_of(
            target_failure_rate=self.target_failure_rate, target_mtbf=self.target_mtbf
        )
        problem = FuzzyFMA(
            **self.ratings,
            target_failure_rate=1 / number(key, value, POSITIVE) if key == "target_mtbf" else value,
            risk_weight=self.risk_weight,
            risk_coefficient=self.risk_coefficient,
            effort_coefficient=self.effort_coefficient,
            cost_ceiling=self.terms.high**3 if self.cost_ceiling is None else self.cost_ceiling,
            names=self.names,
        )
        # So that a wrong input of the other methods is refused with the rest.
        self.comparison(problem)
        return problem

    def comparison(self, problem: FuzzyFMA) -> dict[str, Array]:
        """Return the failure rates by each other method whose inputs are given."""
        score, severity, occurrence = problem._crisp(problem.stated)
        target, alpha = problem.target_failure_rate, self.severity_coefficient
        number("severity_coefficient", alpha, POSITIVE)
        rates = {"traditional": target * traditional_shares(score)} if score.all() else {}
        rates["rpn"] = target * rpn_shares(severity, occurrence, proportional=self.proportional_rpn)
        rates["kim"] = target * kim_shares(severity, occurrence, alpha=alpha)
        present, hard = (gathered(self.subsystems, key) for key in ("failure_rate", "difficulty"))
        if present and hard:
            rates["yadav"] = yadav_rates(
                severity, present, hard, target, alpha=alpha, names=self.names
            )
        return rates
