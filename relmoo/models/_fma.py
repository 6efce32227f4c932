"""Model files of the kind "fuzzy-fma" (Ren and Chen 2019)."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from relmoo.common import POSITIVE, Array, at, number, one_of, unique
from relmoo.formats import Name, Rows, Schema
from relmoo.models._fields import Fuzzy, Hours, Opinions, Rate, all_or_none
from relmoo.models._model import SubsystemsModel, Sweep
from relmoo.problems import Design, FuzzyFMA
from relmoo.problems.internal import crisp_ratings, records
from relmoo.solving import Solution
from relmoo.uncertainty import SEVEN_TERMS, LinguisticScale, Triangular
from relmoo.weighting import kim_shares, rpn_shares, traditional_shares, yadav_rates

UNIT_RATINGS = ("state_of_the_art", "environment", "intricacy")
MODE_RATINGS = ("severity", "occurrence")
_SWEEP_POINTS = 40
#: A sweep keeps the effort coefficient off 0 and 1, where the cost rating has no value.
_SWEEP_LIMITS = (1e-6, 1 - 1e-12)
#: It goes past each end of the valid range by this factor in the coefficient's logarithm.
_SWEEP_MARGIN = 2


class _Unit(Schema):
    name: Name
    function: str = ""
    motion: str = ""
    state_of_the_art: Opinions
    environment: Opinions
    intricacy: Opinions
    failure_rate: Rate | None = None
    difficulty: float | None = None


class _Mode(Schema):
    subsystem: Name
    name: str = ""
    severity: Opinions
    occurrence: Opinions

    def place(self, position: int) -> str:
        return f"subsystem {self.subsystem!r}, failure mode {self.name or position!r}"


class _Term(Schema):
    term: Name
    name: str = ""
    value: Fuzzy


class FuzzyFMAModel(SubsystemsModel):
    KIND = "fuzzy-fma"
    REPORT = "fma"

    target_failure_rate: Rate | None = None
    target_mtbf: Hours | None = None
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
        """The experts' average ratings, as keywords for ``FuzzyFMA``."""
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
                [mean(mode, key, mode.place(k)) for k, mode in enumerate(modes, 1)]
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
        # This refuses a wrong input of the compared methods now, and not only in the report.
        self.comparison(problem)
        return problem

    def comparison(self, problem: FuzzyFMA) -> dict[str, Array]:
        """Return the failure rates by each other method whose inputs are given."""
        score, severity, occurrence = crisp_ratings(problem, problem.stated)
        target, alpha = problem.target_failure_rate, self.severity_coefficient
        number("severity_coefficient", alpha, POSITIVE)
        rates = {"traditional": target * traditional_shares(score)} if score.all() else {}
        rates["rpn"] = target * rpn_shares(severity, occurrence, proportional=self.proportional_rpn)
        rates["kim"] = target * kim_shares(severity, occurrence, alpha=alpha)
        present, difficulty = (
            all_or_none(self.subsystems, key) for key in ("failure_rate", "difficulty")
        )
        if present and difficulty:
            rates["yadav"] = yadav_rates(
                severity, present, difficulty, target, alpha=alpha, names=self.names
            )
        return rates

    def all_rates(self, problem: FuzzyFMA) -> dict[str, Any]:
        return {"fuzzy_fma": rates_at(problem), **self.comparison(problem)}

    def sweep(self, solution: Solution) -> Sweep:
        return effort_sweep(solution.problem)

    def tables(self, solution: Solution) -> dict[str, list[dict[str, Any]]]:
        rates = self.all_rates(solution.problem)
        found = {"comparison": records(self.names, **rates)}
        sums: dict[tuple[str, str], float] = defaultdict(float)
        for unit, rate in zip(self.subsystems, rates["fuzzy_fma"], strict=True):
            # A unit counts toward its function as a whole, and toward its motion within that.
            for branch in {(unit.function, ""), (unit.function, unit.motion)} - {("", "")}:
                sums[branch] += rate
        if sums:
            found["tree"] = [
                {"function": function, "motion": motion, "failure_rate": rate}
                for (function, motion), rate in sorted(sums.items())
            ]
        return found


def _design_at(problem: FuzzyFMA, effort_coefficient: float) -> Design:
    risk_weight, risk_coefficient, _, *ratings = problem.stated
    return problem.describe([risk_weight, risk_coefficient, effort_coefficient, *ratings])


def rates_at(problem: FuzzyFMA, effort_coefficient: float | None = None) -> list[float]:
    """Return the method's failure rates at an effort coefficient, by default the stated one."""
    design = _design_at(problem, effort_coefficient or problem.stated[2])
    return [row["failure_rate"] for row in design.subsystems]


def effort_sweep(problem: FuzzyFMA) -> Sweep:
    """Allocate at effort coefficients from below their valid range to above it."""
    stated = problem.stated[2]
    low, high = problem.effort_range or (stated, stated)
    low, high = np.clip([min(low, stated), max(high, stated)], *_SWEEP_LIMITS)
    start, end = -np.log(low) * _SWEEP_MARGIN, -np.log(high) / _SWEEP_MARGIN
    values = np.exp(-np.geomspace(start, end, _SWEEP_POINTS)).tolist()
    return Sweep("effort_coefficient", {value: _design_at(problem, value) for value in values})
